"""Line 9 leaves A on the hour, line 1 at 5, 15, 25... and B, over the road, has line 1 at 9:05."""

import datetime

import pytest

from agency.complaints import close, edit, record_planning, to_plan
from agency.complaints.replies import draft_reply
from agency.complaints.sightings import sightings_of
from agency.lib.clock import DAY, parse_time
from agency.models import Line, Observation, Visit
from agency.models.visits import NearbyStop
from agency.sightings.importing import import_sightings
from agency.spreadsheets import Choices
from tests.agency.complaints.helpers import complain, last_event, planned_visit, report, state_of
from tests.feeds import TUESDAY

at = datetime.time.fromisoformat


def made(stop, start, end, **fields):
    visit = planned_visit(stop, start, end)
    for name, value in fields.items():
        setattr(visit, name, value)
    return report(visit, "made", start, end)


def run_at(visit, time):
    run = next(run for run in visit.expected if run["time"] == parse_time(time))
    return [run["trip_id"], run["trip_start"]]


@pytest.mark.parametrize(
    ("timing", "stay", "state"),
    [
        ({"time_from": at("09:00")}, ("8:55", "9:15"), "checked"),
        ({"time_from": at("09:20")}, ("8:55", "9:15"), "checked"),
        ({"time_from": at("10:00")}, ("8:55", "9:15"), "open"),
        ({"time_from": at("22:30")}, ("9:55", "10:15"), "open"),
        ({"time_from": at("09:00")}, ("9:00", "9:30"), "open"),
        ({"time_from": at("09:00")}, ("8:30", "9:04"), "open"),
        ({"time_from": at("08:30"), "time_to": at("10:30")}, ("9:55", "10:15"), "checked"),
        ({"time_from": at("07:00"), "time_to": at("09:45")}, ("9:55", "10:15"), "open"),
        ({"time_from": at("09:00"), "weekdays": [1]}, ("8:55", "9:15"), "checked"),
        ({"time_from": at("09:00"), "weekdays": [0, 2]}, ("8:55", "9:15"), "open"),
        ({"weekdays": [5]}, ("8:55", "9:15"), "open"),
        ({"time_from": at("23:00"), "time_to": at("09:10"), "weekdays": [0]}, ("8:55", "9:15"), "checked"),
    ],
)
def test_only_a_stay_around_its_run_on_such_a_day_checks_it(timing, stay, state):
    complaint = complain("A", "r9", **timing)
    made("A", *stay)
    assert state_of(complaint) == state


def test_the_next_bus_of_a_frequent_line_is_not_the_one_complained_of():
    complaint = complain("A", "1", time_from=at("08:15"))
    made("A", "8:20", "8:50")
    assert state_of(complaint) == "open"


def test_a_controller_may_leave_once_the_bus_has_been_seen():
    complaint, visit = complain("A", "r9", time_from=at("09:00")), planned_visit("A", "8:55", "9:15")
    trip_id, start = run_at(visit, "9:00")
    line = Line.objects.get(gtfs_id="r9")
    Observation.objects.create(visit=visit, line=line, trip_id=trip_id, trip_start=start, time=parse_time("9:02"))
    report(visit, "made", "8:55", "9:04")
    assert state_of(complaint) == "checked"


@pytest.mark.parametrize("timing", [{}, {"time_from": at("09:00")}])
def test_neither_the_controllers_own_bus_nor_an_incomplete_count_checks_it(timing):
    complaint, visit = complain("A", "r9", **timing), planned_visit("A", "8:55", "9:15")
    record_planning(TUESDAY, {complaint.pk: visit}, {})
    visit.own_runs = [run_at(visit, "9:00")]
    report(visit, "made", "8:55", "9:15")
    assert state_of(complaint) == "open"
    assert "own bus" in last_event(complaint)
    made("A", "8:55", "9:15", count_incomplete=True)
    assert state_of(complaint) == "open"


def test_a_visit_checks_the_stop_over_the_road_and_shows_only_its_buses():
    complaint, over_the_road = complain("B", "1", time_from=at("09:05")), planned_visit("B", "9:00", "9:20")
    visit = planned_visit("A", "9:00", "9:20")
    NearbyStop.objects.create(visit=visit, stop=over_the_road.stop, expected=over_the_road.expected)
    Observation.objects.create(visit=visit, line=complaint.line, time=parse_time("9:06"))
    report(visit, "made", "9:00", "9:20")
    assert (state_of(complaint), complaint.visit) == ("checked", visit)
    assert {(row.time, row.seen, row.unseen) for row in sightings_of(complaint)} == {
        (parse_time("9:05"), None, "not_ticked")
    }


def test_a_run_that_is_listed_and_tapped_at_one_of_two_stops_answers_for_both():
    complaint, visit = complain("E/1", "1", time_from=at("08:10")), planned_visit("A", "8:00", "8:12")
    NearbyStop.objects.create(visit=visit, stop=complaint.stop)
    trip_id, start = run_at(visit, "8:05")
    Observation.objects.create(visit=visit, trip_id=trip_id, trip_start=start, time=parse_time("8:09"))
    report(visit, "made", "8:01", "8:12")
    assert state_of(complaint) == "checked"
    assert [row.due.time for row in sightings_of(complaint) if row.seen] == [parse_time("8:10")]


def test_a_controller_who_waits_for_a_bus_checks_nothing():
    complaint = complain("A")
    made("A", "8:55", "9:15", origin=Visit.Origin.WAIT)
    assert state_of(complaint) == "open"


def test_an_imported_visit_needs_no_list_of_runs():
    complaint = complain("A", "r9", time_from=at("09:00"))
    made("A", "8:55", "9:15", origin=Visit.Origin.SURVEY, expected=[])
    assert state_of(complaint) == "checked"


def test_a_bus_that_the_controller_could_not_watch_is_not_shown_as_missing(staff):
    complaint, visit = complain("A", "1"), planned_visit("A", "8:00", "8:46")
    visit.own_runs, visit.no_bus_passed = [run_at(visit, "8:45")], True
    report(visit, "made", "8:14", "8:46")
    unseen = ["away", "edge", "not_ticked", "not_ticked", "own_bus"]
    complaint.refresh_from_db()
    assert [row.unseen for row in sightings_of(complaint)] == unseen
    assert "badge-error" not in staff.get(complaint.get_absolute_url()).text
    complaint.visit.no_bus_passed = False
    assert sightings_of(complaint)[2].unseen == "uncounted"


def test_it_is_planned_only_on_its_days_and_a_night_bus_on_the_day_before():
    tuesdays, _ = complain("A", weekdays=[1]), complain("A", weekdays=[2])
    night = complain("A", time_from=at("00:30"), weekdays=[2])
    assert to_plan(TUESDAY) == [tuesdays, night]
    assert night.service_span == (DAY + 1800, DAY + 1800)


def test_one_left_out_says_which_shift_would_reach_it_until_its_time_changes(staff):
    complaint = complain("A", time_from=at("22:30"), weekdays=[0, 1, 2, 5])
    shift = (parse_time("22:00"), parse_time("23:15"))
    record_planning(TUESDAY, {}, {complaint.pk: "outside_shifts"}, {complaint.pk: shift})
    page = staff.get(complaint.get_absolute_url()).text
    assert "A shift of 22:00–23:15 would reach it" in page
    assert "22:30, Mon–Wed, Sat" in page
    assert edit(complaint, None, time_from=at("09:00"), weekdays=[1]).left_out_shift is None
    assert last_event(complaint) == "Edited Time: 22:30 → 09:00 Days: Mon–Wed, Sat → Tue"


def test_the_form_and_the_api_take_a_span_and_refuse_half_of_one(staff, api):
    typed = {"stop": "A", "category": "late", "urgency": 1, "time_to": "09:00", "weekdays": [4, 0]}
    client = api("complaints")
    assert "span starts" in staff.post("/complaints/add/", typed).text
    assert "span starts" in client.post("/api/v1/complaints/", typed, "json").text
    staff.post("/complaints/add/", typed | {"time_from": "07:00"})
    client.post("/api/v1/complaints/", typed | {"time_from": "07:00"}, "json")
    assert [complaint.timing for complaint in to_plan(TUESDAY - datetime.timedelta(1))] == ["07:00–09:00, Mon, Fri"] * 2


def test_imported_sightings_check_the_complaint_whose_run_they_watched(clock):
    watched, later = (complain("A", "r9", time_from=at(time), weekdays=[1]) for time in ("09:00", "10:00"))
    rows = f"date,stop_id,controller,arrived,left,time,line\n{TUESDAY},A,Surveyor,08:50,09:20,09:01,9"
    clock("20:00")
    import_sightings(rows.encode(), "sightings.csv", Choices())
    assert (state_of(watched), state_of(later)) == ("checked", "open")
    assert [row.unseen for row in sightings_of(watched)] == ["unmatched", None]
    reply = draft_reply(close(watched, None), "en-gb", by_name=False).text
    assert ("We saw 1 bus." in reply, "not seen" in reply) == (True, False)
