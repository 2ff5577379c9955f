"""The comparisons with a release notice each kind of break, and let additions pass."""

import copy

import pytest

from tests.release import RELEASES, breaks, interface, load

RELEASED = load(RELEASES[0] / "interface.json.gz")


def pin(api):
    return api["components"]["schemas"]["Pin"]


def listing(api):
    return api["paths"]["/api/v1/pins/"]["get"]


@pytest.mark.parametrize(
    ("change", "line"),
    [
        (lambda api: api["paths"].pop("/api/v1/pins/"), "GET /api/v1/pins/ is gone"),
        (lambda api: listing(api)["parameters"].clear(), "parameter page is gone"),
        (lambda api: listing(api)["parameters"][0].update(required=True), "is newly required"),
        (lambda api: pin(api)["properties"].pop("least_stay"), "results[] least_stay is gone"),
        (lambda api: pin(api)["properties"]["least_stay"].update(type="string"), "least_stay has another type"),
        (lambda api: pin(api)["properties"]["least_stay"].update(nullable=True), "least_stay may now be null"),
        (lambda api: pin(api)["properties"]["least_stay"].update(readOnly=True), "least_stay is gone"),
        (lambda api: pin(api)["properties"].update(kind={"type": "string", "enum": ["pin"]}), "kind has fewer choices"),
        (lambda api: pin(api)["required"].append("least_stay"), "least_stay is newly required"),
        (lambda api: pin(api)["required"].remove("id"), "id may now be left out"),
    ],
)
def test_a_break_in_the_api_is_named(change, line):
    change(changed := copy.deepcopy(RELEASED["api"]))
    assert any(line in found for found in breaks.in_api(RELEASED["api"], changed))


def test_the_api_may_gain_fields():
    changed = copy.deepcopy(RELEASED["api"])
    pin(changed)["properties"] |= {"note": {"type": "string"}, "made_at": {"type": "string", "readOnly": True}}
    pin(changed)["required"].append("made_at")
    assert list(breaks.in_api(RELEASED["api"], changed)) == []


@pytest.mark.parametrize(
    ("today", "lines"),
    [
        (lambda day, seconds=1, extra=0, *, seed=0, more=0: None, []),
        (lambda day, seconds=1: None, ["plan: seed is gone"]),
        (lambda day, extra=0, seconds=1, *, seed=0: None, ["plan: seconds has lost its position"]),
        (lambda day, /, seconds=1, *, seed=0: None, ["plan: day cannot be given by name"]),
        (lambda day, seconds, *, seed=0: None, ["plan: seconds is newly required"]),
    ],
)
def test_a_break_in_a_signature_is_named(today, lines):
    released = interface.describe(lambda day, seconds=1, *, seed=0: None)
    assert list(breaks.in_python(released, interface.describe(today), "plan")) == lines


def test_a_lost_field_of_a_dataclass_is_named():
    released = RELEASED["python"]["routing.cdp:Solution"]
    changed = copy.deepcopy(released)
    del changed["members"]["routes"]
    assert list(breaks.in_python(released, changed, "Solution")) == ["Solution routes is gone"]


def test_breaks_in_the_commands_are_named():
    changed = copy.deepcopy(RELEASED["commands"])
    del changed["backup"], changed["plan"]["--seed"]
    changed["plan"]["--date"]["required"] = True
    changed["solve"]["--method"]["choices"] = ["auto"]
    assert list(breaks.in_commands(RELEASED["commands"], changed)) == [
        "stopcheck backup is gone",
        "stopcheck plan --seed is gone",
        "stopcheck plan --date is newly required",
        "stopcheck solve --method has fewer choices",
    ]


def test_data_may_gain_a_column_but_not_lose_or_change_one():
    found = breaks.in_data({"1": {"a": 1, "b": [2], "c": None}}, {"1": {"a": 1, "b": [3], "d": 4}}, "row")
    assert list(found) == ["row 1 b[0] was 2, and is 3", "row 1 c is gone"]
