"""The operator's record as a claim that a visit tests, and how the evidence is put to a reader."""

import io
import json

import pytest
from django.core.management import call_command
from django.template import Context, Template

from agency.core.roles import Role
from agency.lib.clock import parse_time
from agency.models import Observation
from contracts.findings.refresh import check_month
from contracts.findings.review import review
from contracts.findings.wording import why
from contracts.models.contract import Contract
from contracts.models.findings import Finding
from contracts.records.importing import import_record
from contracts.statements.issuing import issue
from tests.contracts.records.operator import tables, whole_day
from tests.contracts.street import NOVEMBER, hide_a_run, report, tap, visit

pytestmark = pytest.mark.usefixtures("network")

HALF_AN_HOUR_LATE = "A 8:41, B 8:46, C 8:51"


@pytest.fixture
def record(tmp_path):
    def record(vehicles=None, **changes):
        files = tables(whole_day(**changes), vehicles=vehicles)
        for name, text in files.items():
            (tmp_path / name).write_text(text)
        import_record([(tmp_path / name, name) for name in files])

    return record


def standing():
    check_month(NOVEMBER)
    return list(Finding.objects.exclude(state=Finding.State.LAPSED))


def test_a_bus_that_the_record_has_late_is_not_missing(record):
    hide_a_run()
    record(at_0810=HALF_AN_HOUR_LATE)
    assert standing() == []


@pytest.mark.parametrize(
    ("calls", "traces"),
    [("A skipped, B skipped, C skipped", ["cancelled"]), ("A skipped, B 8:16, C 8:21", []), ("A skipped", [])],
)
def test_a_skipped_stop_is_never_suspected_unless_the_whole_run_is_skipped(record, calls, traces):
    hide_a_run()
    record(at_0810=calls)
    assert [due["trace"] for each in standing() for due in each.evidence[0]["due"] if due["in_question"]] == traces


def test_a_late_time_is_tested_like_any_other(record):
    report("2026-11-17,1-0-0900,staff")
    record(at_0810="A 8:45, B 8:50, C 8:55")
    visit("A", "8:36", "8:56", "8:41", "8:51")
    [finding] = standing()
    assert (finding.runs, finding.firm) == ([["1-0-0810", parse_time("8:10")]], True)
    assert why(finding.evidence, finding.count, finding.chance).startswith(
        "A controller watched Stop A from 08:36 to 08:56 and saw 2 buses of this line. "
        "The run due at 08:10 is left without a bus, and was not reported cancelled. "
        "The operator's own record has the 08:10 run pass here at 08:45."
    )


@pytest.mark.parametrize(("read", "missing"), [("71", "1-0-0820"), ("072", "1-0-0810")])
def test_a_vehicle_number_tells_which_of_two_runs_came(record, read, missing):
    report("2026-11-17,1-0-0900,staff")
    record({"1-0-0810": "y71", "1-0-0820": "y72"}, at_0810="A 8:21, B 8:26, C 8:31")
    made = visit("A", "8:15", "8:28", "8:21")
    assert [trip for trip, _start in standing()[0].runs] == ["1-0-0810", "1-0-0820"]
    made.observations.update(vehicle=read)
    assert [[trip for trip, _start in each.runs] for each in standing()] == [[missing]]


def test_a_run_without_a_trace_is_no_finding_by_itself(record):
    report("2026-11-17,1-0-0900,staff")
    record(at_0800="", at_0810="", at_0940="")
    visit("A", "8:15", "8:36", "8:21", "8:31")
    assert standing() == []


@pytest.mark.parametrize("is_confirmed", [False, True])
def test_a_record_that_comes_after_the_statement_clears_nothing(record, is_confirmed):
    _made, finding = hide_a_run()
    if is_confirmed:
        review(finding, Finding.Decision.CONFIRMED, "No bus came.", None)
    else:
        Contract.objects.update(firm_chance=0.99)
    issue(NOVEMBER, None)
    before = [(each.pk, each.state, each.chance, each.fingerprint) for each in standing()]
    record(at_0810=HALF_AN_HOUR_LATE)
    visit("A", "9:15", "9:26", "9:21")  # so that the month is compared again
    [after] = standing()
    assert [(after.pk, after.state, pytest.approx(after.chance, abs=0.02), after.fingerprint)] == before


def test_the_reporting_deadline_does_not_shut_out_the_record(record):
    hide_a_run()
    Contract.objects.update(days_to_report=1)
    record(at_0810=HALF_AN_HOUR_LATE)
    assert standing() == []


@pytest.mark.parametrize(("firm", "query", "states"), [(0.9, 0.2, ["open"]), (0.99, 0.2, ["query"]), (0.995, 0.99, [])])
def test_the_terms_say_what_is_firm_and_what_is_a_query(firm, query, states):
    hide_a_run()
    Contract.objects.update(firm_chance=firm, query_chance=query)
    assert [finding.state for finding in standing()] == states


def test_a_run_that_the_controller_ticked_as_late_belongs_to_punctuality():
    made, _finding = hide_a_run()
    late = tap(made, "8:19")
    Observation.objects.filter(pk=late.pk).update(trip_id="1-0-0810", trip_start=parse_time("8:10"))
    assert standing() == []
    assert check_month(NOVEMBER).runs.get(trip_id="1-0-0810").verdict == "seen"


def test_the_evidence_shows_all_that_the_controller_recorded(record, signed_in):
    made, _finding = hide_a_run()
    record()
    made.observations.filter(time=parse_time("8:22")).update(vehicle="723", note="<Very> full", did_not_stop=True)
    page = signed_in(Role.MANAGER).get(standing()[0].get_absolute_url()).text
    for text in ("the chance that the run was not made is 9", "Vehicle 723", "&lt;Very&gt; full", "did not stop"):
        assert text in page
    assert (page.count('<svg class="timeline"'), "Operator's times" in page) == (1, True)


def test_a_line_that_never_came_is_shown_with_a_word_of_caution():
    report("2026-11-17,1-0-0900,staff")
    made = visit("A", "7:55", "8:39")
    made.no_bus_passed = True
    made.save()
    assert standing()
    assert all("diversion" in why(each.evidence, each.count, each.chance) for each in standing())


def test_evidence_as_the_first_release_stored_it_can_still_be_shown():
    due = {"trip_id": "t", "trip_start": 0, "headsign": "C", "time": 29400, "opens": 29280, "closes": 29700}
    due |= {"exact": True, "starts_here": True, "ends_here": False, "reported": False, "in_question": True}
    bus = {"time": 28860, "headsign": "", "vehicle": "", "did_not_stop": False}
    piece = {"visit": 1, "stop_id": "A", "stop_name": "Stop A", "controller": "", "start": 28500, "end": 30360}
    case = {"count": 1, "evidence": [{**piece, "due": [due], "buses": [bus], "all_buses": 1}]}
    shown = Template("{% load evidence %}{% why case %}{% evidence case.evidence.0 %}").render(Context({"case": case}))
    assert ("The run due at 08:10 is left without a bus" in shown, "08:01" in shown, "chance" in shown) == (1, 1, 0)


def test_the_command_lists_what_stands(monkeypatch):
    def listed():
        out = io.StringIO()
        call_command("findings", "--month", "2026-11", "--json", stdout=out, stderr=io.StringIO())
        return json.loads(out.getvalue())

    monkeypatch.setattr("agency.core.commands.migrate", lambda: None)
    assert listed() == {"findings": [], "hidden_share": None}
    _made, finding = hide_a_run()
    [found], share = listed().values()
    expected = {"date": "2026-11-17", "trip_ids": ["1-0-0810"], "trip_starts": ["08:10:00"], "count": 1, "firm": True}
    assert found.items() >= expected.items()
    assert 0 <= share["low"] < share["estimate"] < share["high"] <= 1
    review(finding, Finding.Decision.DISMISSED, "The street was closed.", None)
    assert listed()["findings"] == []
