"""What the planner is told of the database."""

import datetime
from dataclasses import replace

import pytest

from agency.core.roles import Role
from agency.lib.clock import HOUR, MINUTE
from agency.models import AuditEntry, Line, Stop, Visit, WeeklyShift
from agency.models.complaints import Complaint
from agency.models.visits import NearbyStop
from agency.network.delays import Delay, store_delays
from agency.network.feeds import current_feed
from agency.network.identity import FeedIds
from contracts.models.contract import Contract
from routing.models import PartedStops, PlanningSettings
from routing.planner.inputs.history import History
from routing.plans.load_checks import in_other_ids
from routing.plans.load_inputs import gather_inputs, orders_for
from routing.plans.load_shifts import duties_on
from tests.feeds import TUESDAY
from tests.routing.plans.days import complain

MONDAY = TUESDAY - datetime.timedelta(days=1)
PARTED = "/settings/parted-stops/"

pytestmark = pytest.mark.usefixtures("site")


def inputs():
    feed = current_feed()
    return gather_inputs(TUESDAY, feed, PlanningSettings.load(), duties_on(TUESDAY), orders=orders_for(TUESDAY, feed))


def stop(gtfs_id):
    return Stop.objects.get(gtfs_id=gtfs_id)


def due(*minutes):
    """Runs of line 1, so many minutes after nine. Each is known by that number, as its start."""
    return [{"line": {"id": "1"}, "direction": 0, "trip_start": at, "time": 9 * HOUR + at * MINUTE} for at in minutes]


def visit(*minutes, date=MONDAY, **fields):
    span = {"start": 9 * HOUR, "end": 9.5 * HOUR}
    return Visit.objects.create(date=date, stop=stop("X"), expected=due(*minutes), **span | fields)


def watched():
    return sorted(start for runs in inputs().history.runs.values() for _line, _direction, start in runs)


def test_a_run_was_watched_if_its_whole_window_lay_in_a_visit_of_any_origin():
    NearbyStop.objects.create(visit=visit(1, 2, 25, 26), stop=stop("E1"), expected=due(3))
    visit(10, 20, status="made", origin="survey", actual_start=9 * HOUR, actual_end=9 * HOUR + 20 * MINUTE)
    visit(11, status="skipped")
    visit(12, status="withdrawn")
    visit(13, status="made", count_incomplete=True)
    visit(14, date=TUESDAY - datetime.timedelta(days=PlanningSettings.load().runs_days + 1))
    visit(15, date=TUESDAY)
    assert watched() == [2, 3, 10, 25]


def test_the_window_is_the_contracts():
    visit(1, 25)
    Contract(early_minutes=1, late_minutes=6).save()
    assert (watched(), inputs().tolerance) == ([1], (60, 360))


def test_history_follows_lines_and_stops_into_a_feed_with_other_ids():
    history = History({"A": MONDAY, "gone": MONDAY}, {"1": MONDAY}, {"A": MONDAY}, MONDAY, {MONDAY: {("1", 0, 60)}})
    old, new = FeedIds(line_pk={"1": 7}, stop_pk={"A": 8, "gone": 9}), FeedIds(line_id={7: "L1"}, stop_id={8: "gone"})
    stops = {"gone": MONDAY}
    wanted = replace(history, stops=stops, checks=stops, lines={"L1": MONDAY}, runs={MONDAY: {("L1", 0, 60)}})
    assert in_other_ids(history, old, new) == wanted


def test_a_complaint_brings_its_time_on_its_weekdays_alone():
    complain("X", time_from=datetime.time(7), time_to=datetime.time(9), weekdays=[1])
    complain("E1", time_from=datetime.time(7), weekdays=[5])
    assert [(request.stop, request.span) for request in inputs().requests] == [("X", (7 * HOUR, 9 * HOUR))]


def test_a_stop_that_the_feed_lacks_is_not_taken_for_the_one_that_has_its_id():
    old = Stop.objects.create(gtfs_id="X", name="Old", lat=44.6, lon=11.3, retired=True)
    Complaint.objects.create(stop=old, line=Line.objects.get(gtfs_id="1"))
    given = inputs()
    assert given.requests[0].stop not in [None, *given.timetable.stop_index]


def test_learnt_delays_and_a_shifts_own_break_reach_the_planner():
    store_delays(MONDAY.replace(day=1), {(Line.objects.get(gtfs_id="1").pk, 0): Delay(-30, 100, 400)})
    WeeklyShift.objects.filter(controller__name="Controller 2").update(break_minutes=20)
    assert inputs().delays == {("1", 0): 400}
    assert [duty.break_minutes for duty in inputs().duties] == [None, 20]


def test_a_planner_parts_two_stops_on_the_page_and_joins_them_again(signed_in):
    Stop.objects.filter(gtfs_id="N1").update(lat=stop("X").lat + 0.0002, lon=stop("X").lon)
    planner = signed_in(Role.PLANNER)
    assert "22 m" in planner.get(PARTED, {"stop": "X"}).text
    for first, second in [("X", "N1"), ("N1", "X")]:
        planner.post(PARTED, {"first": stop(first).pk, "second": stop(second).pk})
    assert [set(pair) for pair in inputs().parted_stops] == [{"X", "N1"}]
    planner.post(f"{PARTED}{PartedStops.objects.get().pk}/remove/")
    assert not inputs().parted_stops
    assert list(AuditEntry.objects.values_list("action", flat=True)[:2]) == ["joined again", "parted"]


def test_the_api_parts_only_two_stops_that_are_close(api):
    Stop.objects.filter(gtfs_id="N1").update(lat=stop("X").lat + 0.0002, lon=stop("X").lon)

    def part(second):
        return api(Role.PLANNER).post("/api/v1/parted-stops/", {"first": "X", "second": second})

    for second, cause in [("X", "two different"), ("E1", "m apart"), ("nowhere", "does not exist")]:
        assert (part(second).status_code, cause in part(second).text) == (400, True)
    assert part("N1").json() == part("N1").json()
    assert len(inputs().parted_stops) == 1
