import datetime
import json
import random

import pytest
from django.db import transaction

from agency.core.audit import trail_of
from agency.core.roles import Role
from agency.lib.clock import parse_time
from agency.models import AuditEntry, Observation
from agency.models.observations import Tap
from tests.feeds import TUESDAY
from tests.routing.street.days import at, listed, publish_routes, tap


@pytest.fixture
def listen(monkeypatch):
    """`listen(receiver)` has it called in place of the review of complaints that follows a change to a visit."""
    return lambda receiver: monkeypatch.setattr("routing.street.replay.review_visit", receiver)


def stay(visit):
    return visit.status, visit.actual_start, visit.actual_end


def test_taps_give_the_same_result_in_any_order_and_any_number_of_times(visits, send):
    visit = visits["E1"]
    bus, mistake = tap(visit, "bus", "9:04:30", **listed(visit, 0)), tap(visit, "bus", "9:05", **listed(visit, 1))
    other, too_soon = tap(visit, "bus", "9:12"), tap(visit, "end", "9:13")
    taps = [
        *(tap(visit, "start", "9:01"), bus, mistake, other, too_soon, tap(visit, "end", "9:31")),
        tap(visit, "amend", "9:06", target=bus["key"], vehicle="11", did_not_stop=True, cleanliness=2),
        tap(visit, "amend", "9:07", target=bus["key"], vehicle="12"),
        tap(visit, "undo", "9:08", target=mistake["key"]),
        tap(visit, "amend", "9:12:05", target=other["key"], line="4", direction=1),
        tap(visit, "undo", "9:13:05", target=too_soon["key"]),
    ]
    for seed in range(4):
        with transaction.atomic():
            for one in random.Random(seed).sample(taps * 2, 2 * len(taps)):
                assert send(one) == ["stored"]
            assert stay(visit) == ("made", parse_time("9:01"), parse_time("9:31"))
            assert visit.lines.count() == 2
            seen = visit.observations.values_list("time", "line__gtfs_id", "vehicle", "cleanliness", "undone")
            assert list(seen) == [
                (parse_time("9:04:30"), visit.expected[0]["line"]["id"], "12", 2, False),
                (parse_time("9:05"), visit.expected[1]["line"]["id"], "", None, True),
                (parse_time("9:12"), "4", "", None, False),
            ]
            transaction.set_rollback(True)


def test_a_change_is_announced_and_audited_once(visits, send, listen):
    visit, heard = visits["E1"], []
    listen(lambda visit, user: heard.append((visit.status, user.username)))
    taps = [tap(visit, "start", "9:00"), tap(visit, "bus", "9:04", **listed(visit, 0))]
    send(*taps)
    entries = AuditEntry.objects.count()
    send(*taps)
    assert heard == [("started", "controller")]
    assert AuditEntry.objects.count() == entries
    assert [trail_of(record).get().action for record in (visit, Observation.objects.get())] == ["started", "recorded"]


def test_bad_taps_are_refused_and_kept_while_the_good_one_is_stored(visits, api):
    visit = visits["E1"]
    keyed = [
        tap(visit, "dance", "9:00"),
        tap(visit, "bus", "9:00", line="no such"),
        tap(visit, "bus", "9:00", trip_id="no such", trip_start=1),
        tap(visit, "bus", "9:00", cleanliness=9),
        tap(visit, "bus", "9:00", note="a\0b"),
        tap(visit, "bus", "9:00", note="\ud800"),
        tap(visit, "undo", "9:00"),
        tap(visit, "bus", "13:00"),
        tap(visit, "bus", "9:00", at="0001-01-01T00:00:00Z"),
        tap(visit, "bus", "9:00", at=at("9:00", TUESDAY - datetime.timedelta(days=1)).isoformat()),
        tap(visits["S4"], "start", "9:00"),
        tap(visit, "start", "9:00") | {"visit": 10**30},
        tap(visit, "start", "9:00") | {"visit": [1]},
    ]
    body = json.dumps({"taps": [None, "text", {"key": "x"}, *keyed, tap(visit, "bus", "9:10", line="1")]})
    for _attempt in range(2):
        answer = api(Role.CONTROLLER).post("/api/v1/street/taps/", body, content_type="application/json")
        *bad, good = answer.json()["receipts"]
        assert [(receipt["outcome"], bool(receipt["reason"])) for receipt in bad] == [("refused", True)] * 16
        assert good["outcome"] == "stored"
    assert Tap.objects.exclude(refusal="").count() == len(keyed)
    assert Observation.objects.count() == 1
    assert not visits["S4"].taps.exists()


def test_a_fault_on_the_server_holds_up_only_its_own_visit(visits, send, listen):
    broken = {visits["E1"]}

    def receiver(visit, user):
        assert visit not in broken

    listen(receiver)
    taps = tap(visits["E1"], "start", "9:00"), tap(visits["N4"], "start", "10:00")
    assert send(*taps) == ["failed", "stored"]
    broken.clear()
    assert send(*taps) == ["stored", "stored"]
    assert visits["E1"].status == "started"


@pytest.mark.parametrize(
    ("tapped", "sent", "checked"), [("6:10", "9:00", False), ("14:10", "17:00", True), ("9:10", "15:00", True)]
)
def test_a_wrong_clock_is_corrected_for(visits, send, tapped, sent, checked):
    send(tap(visits["E1"], "start", tapped, clock_checked=checked), sent_at=at(sent).isoformat())
    assert visits["E1"].actual_start == parse_time("9:10")


def test_a_visit_ended_early_checks_only_the_lines_that_its_length_checks(visits, send):
    visit = visits["E1"]
    end = tap(visit, "end", "9:16")
    send(tap(visit, "start", "9:00"), end)
    assert [line.gtfs_id for line in visit.lines.all()] == ["1"]
    send(tap(visit, "undo", "9:17", target=end["key"]), tap(visit, "end", "9:29:45"))
    assert [line.gtfs_id for line in visit.lines.all()] == ["1", "4"]


def test_a_skip_keeps_its_reason_and_can_be_undone(visits, send):
    visit = visits["E1"]
    skip = tap(visit, "skip", "9:00", reason="Road works")
    send(skip)
    assert (visit.status, visit.skip_reason) == ("skipped", "Road works")
    send(tap(visit, "undo", "9:01", target=skip["key"]))
    assert (visit.status, visit.skip_reason) == ("planned", "")


def test_with_no_start_the_stay_counts_from_the_first_bus(visits, send):
    visit = visits["E1"]
    send(tap(visit, "bus", "9:12", line="1"), tap(visit, "end", "9:30"))
    assert stay(visit) == ("made", parse_time("9:12"), parse_time("9:30"))


def test_taps_for_a_withdrawn_visit_are_kept_and_it_returns_to_the_route(visits, send, api):
    def stops():
        day = api(Role.CONTROLLER).get("/api/v1/street/route/").json()["day"]
        names = {visit["id"]: visit["stop_name"] for visit in day["visits"]}
        return day["version"], [names[step["visit"]] for step in day["steps"] if step["kind"] == "visit"]

    visit = visits["E1"]
    publish_routes([("W1", "9:40", "10:00")])
    assert stops() == (2, ["Stop W1"])
    start = tap(visit, "start", "9:00")
    send(start)
    assert stops() == (2, ["Stop E1", "Stop W1"])
    send(tap(visit, "undo", "9:01", target=start["key"]))
    assert visit.status == "withdrawn"


def test_undoing_a_skip_does_not_bring_back_a_visit_that_a_replan_has_dropped(visits, send):
    visit = visits["E1"]
    send(skip := tap(visit, "skip", "9:00"))
    publish_routes([("W1", "9:40", "10:00")])
    send(skip)
    assert visit.status == "skipped"
    send(tap(visit, "undo", "9:01", target=skip["key"]))
    assert visit.status == "withdrawn"


def test_the_office_reads_what_was_seen_through_the_api(visits, send, api):
    visit = visits["E1"]
    send(tap(visit, "start", "9:00"), tap(visit, "bus", "9:04", line="4", note="Full"), tap(visit, "bus", "9:05"))
    manager = api(Role.MANAGER)
    buses = manager.get("/api/v1/observations/", {"visit": visit.pk}).json()["results"]
    assert [(bus["time"], bus["line"], bus["note"]) for bus in buses] == [
        ("09:04:00", "4", "Full"),
        ("09:05:00", None, ""),
    ]
    assert manager.get(f"/api/v1/visits/{visit.pk}/").json()["actual_start"] == "09:00:00"
    assert api(Role.CONTROLLER).get("/api/v1/observations/").status_code == 403
    assert manager.post("/api/v1/street/taps/", {"taps": []}, format="json").status_code == 403


def test_no_bus_passed_holds_while_its_end_tap_stands_and_no_bus_is_recorded(visits, send):
    visit = visits["E1"]
    end, bus = tap(visit, "end", "9:30", no_bus_passed=True), tap(visit, "bus", "9:10")
    for taps, holds in [
        ([tap(visit, "start", "9:00"), end], True),
        ([bus], False),
        ([tap(visit, "undo", "9:11", target=bus["key"])], True),
        ([tap(visit, "undo", "9:31", target=end["key"]), tap(visit, "end", "9:32")], False),
    ]:
        assert set(send(*taps)) == {"stored"}
        assert (visit.status, visit.no_bus_passed) == ("made", holds)
