import datetime
import random

import pytest

from agency.lib.clock import HOUR, MINUTE
from routing.planner.inputs.day import Done
from routing.planner.inputs.duty import Duty
from routing.planner.inputs.requests import Reason
from tests.feeds import TUESDAY, Feed, town
from tests.routing.journeys.towns import at
from tests.routing.planner.days import TOWN, duty, lasting, line_ids, met, planned, reasons, span, stop_ids

SCHOOL_BUS = {"stop": "W1", "line": "school", "span": span("10:47")}


def test_two_neighbours_are_both_visited_and_a_least_stay_may_be_longer_than_any_other():
    visits = met(planned([{"stop": "W3"}, {"stop": "W4", "least_stay": 70}]))
    assert [TOWN.stops[visits[number].stop].id for number in (0, 1)] == ["W3", "W4"]
    assert visits[1].minutes == 70


@pytest.mark.parametrize(
    ("asked", "line"),
    [({"stop": "V"}, "9"), ({"line": "9"}, "9"), ({"stop": "W1", "line": "school"}, "school")],
)
def test_a_visit_is_timed_to_a_run_of_an_infrequent_line(asked, line):
    plan = planned([asked], lasting(360))
    assert line in line_ids(plan, set(met(plan)[0].watched) - set(met(plan)[0].own_runs))


def test_a_line_with_a_least_stay_gets_that_stay():
    assert met(planned([{"line": "1", "least_stay": 90}]))[0].minutes == 90


@pytest.mark.parametrize("times", [("10:47",), ("10:35",), ("10:00", "12:00")])
def test_a_timed_visit_holds_the_stop_from_5_minutes_before_the_run_until_15_after(times):
    stay = met(planned([{**SCHOOL_BUS, "span": span(*times)}]))[0]
    assert stay.start <= at("10:42")
    assert stay.end >= at("11:02")


def test_only_a_timed_request_gets_a_second_visit_to_a_stop():
    plan = planned([{"stop": "E2", "span": span("9:40")}, {"stop": "E2", "span": span("12:10")}, {"stop": "W4"}])
    assert stop_ids(plan).count("E2") >= 2
    assert stop_ids(plan).count("W4") == 1
    assert not plan.left_out

    later = planned([{"stop": "E2", "span": span("12:10")}, {"stop": "E2"}], done=Done(stops=frozenset({"E2"})))
    assert stop_ids(later).count("E2") == 1
    assert reasons(planned([{"stop": "E2"}], done=Done(stops=frozenset({"E2"})))) == {0: Reason.VISITED}


@pytest.mark.parametrize("time", ["6:40", "20:10"])
def test_a_start_window_moves_to_reach_a_request(time):
    plan = planned([{"stop": "E2", "span": span(time)}], (duty("6:00", "9:00", latest="18:00"),))
    [worked] = plan.duties
    assert worked.start < at(time) < worked.end == worked.start + 3 * HOUR
    assert not plan.left_out


def test_the_shift_that_is_named_does_reach_the_request():
    asked = [{"stop": "E4", "line": "1", "span": span("19:30")}]
    [why] = planned(asked).left_out.values()
    assert why.reason == Reason.OUTSIDE_SHIFTS
    assert at("18:30") < why.shift[0] < at("19:30") < why.shift[1] < at("21:00")
    assert not planned(asked, (Duty("", *why.shift),)).left_out


def loop_that_passes_twice():
    """The only bus to Far lays over there for ten minutes, and a later one of another line goes back."""
    feed = Feed().stop("X").stop("Near", 300, 0).stop("Far", 9000, 0).stop("End", 12_000, 0).stop("Yard", 9000, 100)
    feed.frequent("1", "X Near").trip("back", "3", "Far 10:40, X 11:00")
    return feed.trip("loop", "2", "X 9:10, Yard 9:30, End 9:40, Far 9:50")


def test_a_night_run_that_the_feed_lists_under_the_next_day_gets_its_shift_named():
    timetable = town().trip("owl", "night", "X 1:40, E1 1:45").read()
    [why] = planned([{"stop": "X", "line": "night", "span": span("25:40")}], timetable=timetable).left_out.values()
    assert why.reason is Reason.OUTSIDE_SHIFTS
    assert why.shift[0] <= at("25:35") < at("25:55") <= why.shift[1]


@pytest.mark.parametrize("timing", [{}, {"span": span("9:50")}])
def test_the_controllers_own_bus_never_meets_a_request(timing):
    asked = [{"stop": "Far", "line": "2", **timing}]
    assert not met(planned(asked, timetable=loop_that_passes_twice().read()))
    with_another_way = loop_that_passes_twice().trip("early", "4", "X 9:10, Far 9:20")
    assert met(planned(asked, timetable=with_another_way.read()))


def test_each_request_left_out_says_why_and_the_plan_succeeds():
    cases = [
        ({"stop": "Idle"}, Reason.NO_SERVICE),
        ({"stop": "retired long ago"}, Reason.NO_SERVICE),
        ({"line": "retired long ago"}, Reason.NO_SERVICE),
        ({"stop": "X", "line": "retired long ago"}, Reason.NO_SERVICE),
        ({"stop": "S4", "line": "1"}, Reason.NO_SERVICE),
        ({**SCHOOL_BUS, "span": span("12:00")}, Reason.NO_SERVICE),
        ({"line": "night"}, Reason.OUTSIDE_SHIFTS),
        ({"stop": "Isle A"}, Reason.UNREACHABLE),
        ({"line": "ferry"}, Reason.UNREACHABLE),
        ({"stop": "E4", "least_stay": 235}, Reason.OUTSIDE_SHIFTS),
        ({"stop": "N2"}, Reason.BANNED),
    ]
    plan = planned([asked for asked, _reason in cases], banned_stops=frozenset({"N2", "unknown"}))
    assert reasons(plan) == {number: reason for number, (_asked, reason) in enumerate(cases)}
    assert "N2" not in stop_ids(plan)
    assert plan.itinerary.runs_watched > 0


def test_urgency_comes_before_the_due_date_and_the_due_date_before_age():
    long_stay = {"least_stay": 70}
    soon, late = TUESDAY, TUESDAY + datetime.timedelta(days=9)
    first, due = {"stop": "W1", "due_date": late, **long_stay}, {"stop": "E1", "due_date": soon, **long_stay}
    assert met(planned([first, due], lasting(120))).keys() == {1}
    assert met(planned([first, due, {"stop": "N1", "urgency": 2, **long_stay}], lasting(120))).keys() == {2}


def test_the_best_set_beats_taking_requests_in_turn():
    plan = planned([{"stop": "W1", "least_stay": 90}, *({"stop": stop} for stop in ("E1", "E2", "X"))], lasting(120))
    assert reasons(plan) == {0: Reason.NO_TIME}


@pytest.mark.parametrize(("seed", "method"), [(1, "search"), (2, "greedy")])
def test_of_forty_timed_requests_each_is_met_at_its_time_or_has_a_reason(seed, method):
    draw = random.Random(seed)
    stops = [stop.id for stop in TOWN.stops]
    times = [draw.randrange(6 * HOUR, 21 * HOUR, MINUTE) for _ in range(40)]
    requests = [{"stop": draw.choice(stops), "span": (time, time), "urgency": draw.randint(1, 3)} for time in times]
    plan = planned(requests, (duty("6:00", "13:00", latest="14:00"), duty()), method=method)
    assert 6 < len(met(plan)) < 40
    for number, stay in met(plan).items():
        assert TOWN.stops[stay.stop].id == requests[number]["stop"]
        assert stay.start - 30 * MINUTE <= times[number] <= stay.end + 30 * MINUTE
    assert all(bool(why.shift) == (why.reason == Reason.OUTSIDE_SHIFTS) for why in plan.left_out.values())


def test_a_line_is_checked_where_it_earns_most():
    plan = planned([{"line": "1"}, {"line": "2"}], lasting(90), own_values={"S1": 5000})
    assert len(met(plan)) == 2
    assert "S1" in stop_ids(plan)


def test_the_greedy_meets_the_same_requests_and_keeps_the_rest_of_its_day():
    plan = planned([SCHOOL_BUS], lasting(240))
    assert [stay.requests for stay in plan.greedy_itinerary.stays if stay.requests] == [(0,)]
    assert 0.6 * plan.itinerary.value < plan.greedy_itinerary.value <= plan.itinerary.value
