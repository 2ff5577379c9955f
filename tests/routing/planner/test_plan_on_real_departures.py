import datetime
from dataclasses import replace

import pytest

from agency.lib.clock import HOUR, MINUTE
from routing import cdp
from routing.journeys import Ride, Stay, Walk
from routing.journeys.fitting.search import Search
from routing.planner.build import build_model
from routing.planner.inputs.day import DayInputs, Done
from routing.planner.inputs.duty import Duty
from routing.planner.inputs.rules import Objective, Rules
from routing.planner.instance.runs import run_keys
from routing.planner.sight import stops_within_sight
from routing.planner.solve import plan_day
from tests.feeds import CENTRE, TUESDAY, Feed, town
from tests.routing.journeys.towns import at
from tests.routing.planner.days import TOWN, duty, lasting, line_ids, met, planned, span, stop_ids


def street(every=10):
    """Line 1 goes out by A and comes back by the stop across the street."""
    feed = Feed().stop("A", 100, 0).stop("Across", 100, 25).stop("Corner", 100, -60).stop("End", 9000, 0)
    for line, stops in (("1", "A End"), ("2", "End Across"), ("3", "End Corner")):
        feed.frequent(line, stops, every=every, both_ways=False)
    return feed.read()


def in_sight(timetable, parted=(), **rules):
    found = stops_within_sight(timetable, timetable.day(TUESDAY), Rules(**rules), parted)
    return {timetable.stops[stop].id: [timetable.stops[other].id for other in own] for stop, own in found.items()}


def test_stops_within_sight_are_the_nearest_that_one_person_can_watch():
    assert in_sight(street()) == {"A": ["Across"], "Across": ["A"]}
    assert in_sight(street(), sight_metres=70)["A"] == ["Across", "Corner"]
    assert in_sight(street(), sight_metres=70, sight_calls_an_hour=17)["A"] == ["Across"]
    assert in_sight(street(), [("Across", "A")]) == {}
    assert in_sight(street(every=1)) == in_sight(street(), sight_metres=0) == {}


def test_a_visit_watches_the_runs_across_the_street_whose_whole_window_it_holds():
    plan = planned([{"stop": "A", "kind": "pin"}], lasting(50), timetable=street())
    stay, day = met(plan)[0], plan.model.day
    [across] = stay.nearby
    inside = [
        call for call in (*stay.calls, *across.calls) if stay.start + 120 <= day.call_departure[call] <= stay.end - 300
    ]
    assert sorted(stay.watched) == sorted(day.call_run[inside])
    assert line_ids(plan, stay.watched) == {"1", "2"}


def test_a_complaint_is_met_from_across_the_street_unless_the_stops_are_parted():
    asked = [{"stop": "A", "span": span("9:20")}, {"stop": "Across", "span": span("9:22")}]
    assert len(met(planned(asked, timetable=street()))) == 2
    assert len(met(planned(asked, timetable=street(), parted_stops=frozenset({("A", "Across")})))) == 1


@pytest.mark.parametrize("route_type", [3, 0])
def test_a_town_with_hourly_buses_or_only_trams_gets_a_plan(route_type):
    feed = Feed().stop("X").stop("A", 700, 0).stop("B", 5000, 0).line("1", route_type=route_type)
    plan = planned(timetable=feed.frequent("1", "X A B", every=70, hop=10).read())
    assert plan.model.lines == ()
    assert plan.itinerary.runs_watched >= 4


def test_a_line_is_not_checked_before_its_first_bus():
    feed = Feed().stop("X").stop("A", 300, 0).stop("B", 9000, 0).frequent("early", "X A")
    plan = planned(duties=lasting(60), timetable=feed.frequent("late", "X B", start="10:30").read())
    assert {line.id for line in plan.model.instance.lines} == {"early", "late"}
    assert plan.history_after().lines == {"early": TUESDAY}


def test_nobody_is_sent_to_a_depot():
    feed = Feed().stop("X", 400, 0).stop("A", 1600, 0).stop("Depot").frequent("1", "Depot X A")
    for row in feed.rows["stop_times.txt"]:
        if row["stop_id"] == "Depot":
            row.update(pickup_type=1, drop_off_type=1)
    assert set(stop_ids(planned(timetable=feed.read()))) <= {"X", "A"}


@pytest.mark.parametrize(
    ("route_type", "is_ridden"),
    [(3, True), (713, True), (712, False), (715, False), (905, False)],
    ids=["bus", "school and public", "school", "booked", "sightseeing"],
)
def test_only_public_services_are_ridden(route_type, is_ridden):
    feed = Feed().stop("X").stop("A", 300, 0).stop("Far", 9000, 0).line("2", route_type=route_type)
    timetable = feed.frequent("1", "X A").frequent("2", "X Far").read()
    plan = planned([{"stop": "Far"}], timetable=timetable)
    assert ("Far" in stop_ids(plan)) == is_ridden
    assert bool(plan.model.network.journey(timetable.stop_index["Far"], None, at("10:00"))) == is_ridden


@pytest.mark.parametrize("seed", range(3))
def test_a_shift_of_over_six_hours_has_its_break_near_the_middle(seed):
    plan = planned(duties=(duty("7:00", "14:00", latest="9:00"), duty("9:00", "15:00")), seed=seed)
    [rest], none = plan.itinerary.breaks
    assert none == ()
    assert rest.end - rest.start == 30 * MINUTE
    assert abs((rest.start + rest.end) - (plan.duties[0].start + plan.duties[0].end)) / 2 <= 30 * MINUTE


def test_a_replan_keeps_a_break_that_is_still_to_come():
    rest_of_it = duty("11:00", "16:00", origin="E2", whole_start=at("8:00"))
    [[rest]] = planned(duties=(rest_of_it,), done=Done()).itinerary.breaks
    assert at("11:15") <= rest.start <= at("12:15")
    for changed in ({"had_break": True}, {"break_minutes": 0}):
        assert planned(duties=(replace(rest_of_it, **changed),), done=Done()).itinerary.breaks == ((),)


def test_the_parts_of_a_split_shift_never_overlap():
    parts = (duty("7:00", "10:00", latest="12:00", controller_id=1), duty("11:00", "13:00", controller_id=1))
    plan = planned([{"stop": "E2", "span": span("10:10")}], parts)
    assert plan.duties[0].end <= plan.duties[1].start
    assert all(plan.itinerary.routes)
    assert not plan.left_out


def far_out():
    return Feed().stop("X").stop("A", 9000, 0).stop("B", 12_000, 0).frequent("1", "X A B", every=5, hop=10).read()


@pytest.mark.parametrize("reserve", [0, 10, 25])
def test_a_last_journey_by_bus_leaves_the_reserve(reserve):
    rules = Rules(reserve_minutes=reserve, lateness_weight=0)
    [steps] = planned([], lasting(85), timetable=far_out(), rules=rules, banned_stops=frozenset("X")).itinerary.routes
    assert any(isinstance(step, Ride) for step in steps[-2:])
    assert steps[-1].end <= at("10:25") - reserve * MINUTE


def test_a_walk_back_needs_no_reserve():
    [steps] = planned([], lasting(40), timetable=street()).itinerary.routes
    assert isinstance(steps[-1], Walk)
    assert steps[-1].end > at("9:30")


def test_of_two_equal_places_the_one_on_the_punctual_line_is_chosen():
    feed = Feed().stop("X").stop("East", 9000, 0).stop("West", -9000, 0)
    timetable = feed.frequent("E", "X East", hop=10).frequent("W", "X West", hop=10).read()
    for late, chosen in (("E", "West"), ("W", "East")):
        delays = {(line, hour): 900 if line == late else 60 for line in "EW" for hour in range(24)}
        inputs = {"rules": Rules(runs_noise=0), "banned_stops": frozenset("X"), "delays": delays}
        assert stop_ids(planned([], lasting(80), timetable=timetable, **inputs)) == [chosen]


def test_the_seed_decides_the_plan_and_its_starts():
    duties = (duty("6:00", "9:00", latest="17:00"),)
    plans = [planned(duties=duties, seed=seed, method="greedy") for seed in (1, 1, 2, 3)]
    assert plans[0].itinerary == plans[1].itinerary
    assert len({plan.duties[0].start for plan in plans}) > 1
    assert all(plan.greedy_itinerary.shifts == plan.itinerary.shifts for plan in plans)


def test_a_replan_goes_on_from_where_the_controller_stands_and_repeats_nothing():
    first = planned(duties=lasting(120))
    watched = run_keys(TOWN, first.model.day, [run for stay in first.itinerary.stays for run in stay.watched])
    done = Done(stops=frozenset(stop_ids(first)), runs=frozenset(watched))
    plan = planned(duties=(duty("9:00", "11:00", origin="S4"),), done=done)
    assert plan.itinerary.stays
    assert not set(stop_ids(plan)) & done.stops
    assert plan.model.instance.times[0, plan.model.node_stops.index(TOWN.stop_index["S4"]) + 1] == 0


def test_a_controller_with_no_time_left_is_only_sent_back():
    plan = planned(duties=(duty("9:00", "9:10", origin="V"), duty("9:00", "9:00")), done=Done())
    assert not plan.itinerary.stays
    assert (plan.itinerary.routes[0][-1].target, plan.itinerary.late_routes) == (None, (0,))


def test_counting_watches_the_most_runs():
    counting = planned(rules=Rules(objective=Objective.COUNTING, lateness_weight=0)).itinerary
    assert counting.value == 10 * counting.runs_watched
    assert counting.runs_watched > planned(rules=Rules(runs_weight=0)).itinerary.runs_watched


@pytest.fixture(scope="module")
def model():
    return build_model(DayInputs(town().read(), TUESDAY, (Duty("", 9 * HOUR, 12 * HOUR),), CENTRE))


def test_a_plan_whose_solver_fails_says_so_and_still_has_routes(model, monkeypatch):
    solve = cdp.solve

    def failing(instance, *, method, **options):
        if method != "greedy":
            raise RuntimeError("out of order")
        return solve(instance, method=method, **options)

    monkeypatch.setattr(cdp, "solve", failing)
    plan = plan_day(model, seconds=0.02, seed=1)
    assert plan.failed_parts == ("solve", "bound")
    assert plan.itinerary.runs_watched > 0


def test_a_plan_whose_last_search_fails_says_so_and_keeps_the_solvers_routes(model, monkeypatch):
    monkeypatch.setattr(Search, "improved", lambda *_arguments: 1 / 0)
    plan = plan_day(model, seconds=0.02, seed=1, quick=True)
    assert plan.failed_parts == ("fitting",)
    kept = {step.node for step in plan.itinerary.routes[0] if isinstance(step, Stay)}
    assert set() < kept <= {node for node, _stay in plan.result.solution.routes[0]}


def test_retired_settings_are_accepted_with_a_warning():
    with pytest.warns(DeprecationWarning, match="surprise_percent is ignored"):
        Rules(surprise_percent=2)
    with pytest.warns(DeprecationWarning, match="choosing_seconds is ignored"):
        DayInputs(TOWN, datetime.date(2026, 11, 17), (), choosing_seconds=5)
