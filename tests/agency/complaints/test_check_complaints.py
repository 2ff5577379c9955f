import datetime

import pytest

from agency.complaints import close, edit, order_survey, record_planning, reopen, reopen_lapsed, to_plan
from agency.complaints.events import history_of
from agency.errors import InputError
from agency.models import Stop, Visit
from tests.agency.complaints.helpers import complain, last_event, planned_visit, report, state_of
from tests.feeds import TUESDAY

WEDNESDAY = TUESDAY + datetime.timedelta(1)


def scheduled(**fields):
    """A complaint about line 9 at A, and a visit around its run of 9:00."""
    complaint, visit = complain("A", "r9", **fields), planned_visit("A", "8:50", "9:20")
    record_planning(TUESDAY, {complaint.pk: visit}, {})
    return complaint, visit


def test_only_making_the_visit_checks_a_complaint():
    complaint, visit = scheduled(least_stay=30)
    assert state_of(complaint) == "scheduled"
    report(visit, "started", "8:50")
    assert state_of(complaint) == "scheduled"
    for _ in range(2):
        report(visit, "made", "8:50:20", "9:20")
    assert (state_of(complaint), complaint.visit) == ("checked", visit)
    assert [event.action for event in history_of(complaint)] == ["checked", "scheduled", "logged"]
    assert to_plan(TUESDAY) == to_plan(WEDNESDAY) == []


@pytest.mark.parametrize(
    ("outcome", "cause"),
    [
        (["skipped"], "skipped the visit"),
        (["withdrawn"], "taken out of the plan"),
        (["made", "8:55", "9:10"], "too short"),
        (["made", "9:02", "9:40"], "No run was due"),
    ],
)
def test_a_visit_that_comes_to_nothing_reopens_it_and_says_why(outcome, cause):
    complaint, visit = scheduled(least_stay=30)
    report(visit, *outcome)
    assert (state_of(complaint), complaint.visit) == ("open", None)
    assert cause in last_event(complaint)


def test_a_late_controller_checks_it_by_the_run_that_was_due_then():
    complaint, visit = scheduled()
    report(visit, "made", "9:50", "10:10")
    assert state_of(complaint) == "checked"


def test_a_visit_checks_every_complaint_that_it_meets_though_planned_for_none():
    met = [complain("A"), complain("A", "1"), complain(line="1")]
    unmet = [complain("B"), complain("A", "r9"), complain(line="r9"), complain("A", least_stay=45)]
    report(planned_visit("A", "8:10", "8:40"), "made", "8:10", "8:40")
    assert [state_of(complaint) for complaint in met + unmet] == ["checked"] * 3 + ["open"] * 4


def test_a_visit_from_before_the_complaint_or_its_reopening_does_not_check_it(clock):
    earlier, visit = scheduled()
    report(visit, "made", "8:50", "9:20")
    clock("9:30")
    later = complain("A", "r9")
    reopen(earlier, None)
    report(visit, "made", "8:50", "9:20")
    assert (state_of(earlier), state_of(later)) == ("open", "open")


def test_taking_back_the_report_of_a_visit_takes_back_the_check():
    complaint, visit = scheduled()
    report(visit, "made", "8:50", "9:20")
    report(visit, "started", "8:50")
    assert state_of(complaint) == "open"


def test_a_visit_that_passes_unreported_reopens_it_and_a_late_sheet_still_checks_it(clock):
    complaint, visit = scheduled()
    clock("9:45")
    reopen_lapsed()
    assert (state_of(complaint), to_plan(TUESDAY), to_plan(WEDNESDAY)) == ("scheduled", [complaint], [])
    clock("20:00")
    assert to_plan(WEDNESDAY) == [complaint]
    reopen_lapsed()
    assert state_of(complaint) == "open"
    assert "no report" in last_event(complaint)

    record_planning(WEDNESDAY, {complaint.pk: planned_visit("A", "8:50", "9:20", WEDNESDAY)}, {})
    report(visit, "made", "8:50", "9:20")
    assert (state_of(complaint), complaint.visit) == ("checked", visit)


def test_a_complaint_that_a_replan_leaves_out_says_why_once_and_carries_over():
    complaint, _ = scheduled()
    Visit.objects.update(status="withdrawn")
    for _ in range(2):
        record_planning(TUESDAY, {}, {complaint.pk: "no_time"})
    assert [event.action for event in history_of(complaint)] == ["left out", "reopened", "scheduled", "logged"]
    assert last_event(complaint) == "Left out of the plan for Tue 17 Nov 2026 No time left in the shifts"
    assert to_plan(WEDNESDAY) == [complaint]
    record_planning(WEDNESDAY, {complaint.pk: planned_visit("A", "8:50", "9:20", WEDNESDAY)}, {})
    assert (state_of(complaint), complaint.left_out_reason) == ("scheduled", "")


def test_a_plan_does_not_schedule_what_was_closed_or_moved_while_it_was_made():
    closed, moved, untouched = complain("A"), complain("A"), complain("A")
    close(closed, None)
    edit(moved, None, stop=Stop.objects.get(gtfs_id="B"))
    visit = planned_visit("A", "8:50", "9:20")
    record_planning(TUESDAY, dict.fromkeys([closed.pk, moved.pk, untouched.pk], visit), {})
    assert [state_of(complaint) for complaint in (closed, moved, untouched)] == ["closed", "open", "scheduled"]


def test_an_edit_reopens_it_only_when_its_visit_no_longer_serves():
    complaint, _ = scheduled()
    assert edit(complaint, None, least_stay=30, urgency=3).state == "scheduled"
    assert last_event(complaint) == "Edited Least stay: – → 30 Urgency: Normal → Urgent"
    assert edit(complaint, None, least_stay=60).state == "open"


def test_a_closed_complaint_stays_closed_whatever_its_visit_does():
    complaint, visit = scheduled()
    close(complaint, None, "Withdrawn by the caller")
    report(visit, "made", "8:50", "9:20")
    assert state_of(complaint) == "closed"
    with pytest.raises(InputError, match="Reopen it"):
        edit(complaint, None, note="Later")


def test_a_survey_is_planned_like_a_complaint_after_more_pressing_ones():
    survey = order_survey(Stop.objects.get(gtfs_id="A"), None, 120, None)
    urgent, due = complain("B", urgency=3), complain("W", due_date=WEDNESDAY)
    assert (survey.title, survey.least_stay) == ("Survey", 120)
    assert to_plan(TUESDAY) == [urgent, due, survey]


def test_a_plan_for_a_later_day_does_not_hold_back_what_is_urgent_or_due_before_it():
    patient, urgent = complain("A", due_date=WEDNESDAY), complain("A", urgency=3)
    due = complain("A", due_date=TUESDAY)
    later = planned_visit("A", "8:50", "9:20", WEDNESDAY)
    record_planning(WEDNESDAY, dict.fromkeys([patient.pk, urgent.pk, due.pk], later), {})
    assert to_plan(TUESDAY) == [urgent, due]
    sooner = planned_visit("A", "8:50", "9:20")
    record_planning(TUESDAY, {urgent.pk: sooner}, {due.pk: "no_time"})
    assert [(state_of(own), own.visit) for own in (urgent, due)] == [("scheduled", sooner), ("scheduled", later)]


def test_a_visit_that_has_passed_or_no_longer_serves_schedules_nothing(clock):
    longer, passed = complain("A", least_stay=60), complain("A")
    clock("11:00")
    visits = {longer.pk: planned_visit("A", "10:30", "11:00"), passed.pk: planned_visit("A", "8:50", "9:20")}
    record_planning(TUESDAY, visits, {})
    assert [[event.action for event in history_of(own)] for own in (longer, passed)] == [["logged"]] * 2
