import datetime
from dataclasses import replace

import pytest

from agency.lib.clock import HOUR
from routing import cdp
from routing.planner.build import build_model
from routing.planner.explain import explain, undiscounted_prize
from routing.planner.inputs.day import DayInputs
from routing.planner.inputs.duty import Duty
from routing.planner.inputs.history import History
from routing.planner.inputs.rules import Objective, Rules
from routing.planner.instance.travel_times import TravelTimes
from routing.planner.solve import plan_day
from tests.feeds import CENTRE, TUESDAY, Feed, town

TOWN = town().read()
SHIFT = (Duty("Controller 1", 9 * HOUR, 11 * HOUR),)
NO_BONUS = Rules(neglect_weight=0, line_neglect_weight=0)


def built(*visits, timetable=TOWN, rules=None):
    """After these visits, each as days ago, a stop and the lines that it checked."""
    history = History()
    for days, stop, lines in sorted(visits, reverse=True):
        history = history.with_visits(TUESDAY - datetime.timedelta(days=days), [(stop, lines)])
    without_runs = replace(rules or Rules(), runs_weight=0)
    return build_model(DayInputs(timetable, TUESDAY, SHIFT, CENTRE, without_runs, history=history))


def node(model, stop_id):
    return 1 + [stop.id for stop in model.instance.stops].index(stop_id)


def prize(model, stop_id, minutes=30):
    return dict(model.instance.stops[node(model, stop_id) - 1].stays)[minutes]


def bonus(model, stop_id, minutes=30):
    return explain(model, node(model, stop_id), minutes)["neglect_bonus"]


def test_with_no_history_the_prizes_are_the_papers():
    usual, plain = built().instance, built(rules=Rules().plain()).instance
    assert (usual.stops, usual.lines) == (plain.stops, plain.lines)


def test_moving_one_stop_along_does_not_escape_the_discount():
    fresh, after = built(), built((1, "W4", "1"), rules=NO_BONUS)
    assert prize(after, "W3") == pytest.approx(prize(fresh, "W3") / 2, abs=1)
    assert prize(after, "W2") == prize(fresh, "W2")


def test_the_papers_rule_discounts_only_the_visited_stop():
    fresh, after = built(), built((1, "W4", "1"), rules=Rules().plain())
    assert prize(after, "W4") == pytest.approx(prize(fresh, "W4") / 2, abs=1)
    assert [prize(after, stop) for stop in ("W3", "E4")] == [prize(fresh, stop) for stop in ("W3", "E4")]


def test_a_stay_that_checked_no_line_covers_nothing():
    model = built((1, "W4", ""), rules=NO_BONUS)
    assert prize(model, "W3") == prize(built(), "W3")
    facts = explain(model, node(model, "W4"), 30)
    assert (facts["days_since_visited"], facts["days_since_covered"]) == (1, None)


def test_the_bonus_is_paid_only_for_a_stay_that_checks_a_line():
    road = Feed().stop("A").stop("B", 3000).stop("C", 6000).frequent("1", "A B C", every=20, both_ways=False).read()
    model = built((15, "A", "1"), timetable=road)
    assert [bonus(model, "B", minutes) > 0 for minutes in (15, 20, 30)] == [False, False, True]


def test_the_bonus_rises_with_the_wait_up_to_a_ceiling():
    bonuses = [bonus(built((days, "W4", "1"), (days, "W2", "1")), "W4") for days in (5, 10, 20, 100, 700)]
    assert bonuses[0] < bonuses[1] < bonuses[2] < bonuses[3] == bonuses[4]


def test_a_stop_never_covered_comes_before_one_covered_on_the_first_day():
    model = built((10, "S4", "2"), (10, "S2", "2"))
    assert bonus(model, "N4") > 2 * bonus(model, "S4")


def street(*places):
    feed = Feed()
    for number, east in enumerate(places):
        feed.stop(f"P{number}", east)
    return feed.frequent("1", " ".join(f"P{number}" for number in range(len(places))), hop=11).read()


def test_a_remote_stop_gets_more_unless_that_is_switched_off():
    road, visit = street(0, 2000, 4000, 6000), (15, "P0", "1")
    usual, flat = built(visit, timetable=road), built(visit, timetable=road, rules=Rules(remoteness_weight=0))
    assert bonus(usual, "P3") > bonus(usual, "P1")
    assert bonus(flat, "P3") == bonus(flat, "P1")


def test_four_stops_together_get_more_than_one_alone_but_not_four_times_as_much():
    road = street(0, 2000, 4000, 4050, 4100, 4150)
    model = built((15, "P0", "1"), timetable=road, rules=Rules(remoteness_weight=0))
    assert 1.2 < bonus(model, "P3") / bonus(model, "P1") < 3


def test_a_line_that_has_waited_gains_and_one_checked_lately_does_not():
    fresh = {line.id: line.prize for line in built().instance.lines}
    after = {line.id: line.prize for line in built((25, "S4", "2"), (3, "W4", "1")).instance.lines}
    assert after["2"] > fresh["2"]
    assert after["1"] == pytest.approx(fresh["1"] * 3 / 4, abs=1)


def test_counting_services_takes_no_notice_of_history():
    counting = Rules(objective=Objective.COUNTING)
    fresh, after = built(rules=counting).instance, built((30, "X", "12"), (1, "W4", "1"), rules=counting).instance
    assert (after.stops, after.lines) == (fresh.stops, fresh.lines)


def test_the_undiscounted_prize_is_what_the_routes_would_earn_with_no_history():
    model = built((30, "X", "12"), (1, "W4", "1"))
    routes = [[(node(model, "W3"), 15), (node(model, "F3"), 30)]]
    assert undiscounted_prize(model, routes) == cdp.prize_of(built().instance, routes)
    assert undiscounted_prize(model, routes) != cdp.prize_of(model.instance, routes)


def stops_left_out(rules):
    inputs, travel_times, covered = DayInputs(TOWN, TUESDAY, SHIFT, CENTRE, rules), TravelTimes(), set()
    for _day in range(rules.neglect_days):
        plan = plan_day(build_model(inputs, travel_times=travel_times), seconds=0.02, seed=1, quick=True)
        instance, checks = plan.model.instance, [stay.node for stay in plan.itinerary.stays if stay.lines]
        covered |= {near for at in checks for near in (at, *instance.conflicts[at])}
        inputs = replace(inputs, date=inputs.date + datetime.timedelta(days=1), history=plan.history_after())
    return sum(bool(stop.lines) for stop in instance.stops) - len(covered)


@pytest.mark.parametrize("runs_weight", [0, 300])
def test_the_town_is_covered_within_the_target_period_which_the_papers_rule_does_not_do(runs_weight):
    rules = Rules(neglect_days=10, runs_weight=runs_weight)
    assert stops_left_out(rules) == 0
    assert stops_left_out(rules.plain()) > 0


def test_days_share_journey_times_only_when_their_buses_and_shifts_are_the_same():
    feed = town().service("sundays", days="0000001").frequent("5", "W4 N4", service_id="sundays")
    inputs, shared = DayInputs(feed.read(), TUESDAY, SHIFT, CENTRE), TravelTimes()
    model = build_model(inputs)

    def matrix(days_later, windows=inputs.windows):
        network = build_model(replace(inputs, date=TUESDAY + datetime.timedelta(days=days_later))).network
        return shared.between(network, model.node_stops, windows)

    assert matrix(0) is matrix(1)
    assert (matrix(1) == model.instance.travel).all()
    assert (matrix(5) != matrix(0)).any()
    assert (matrix(0, [(20 * HOUR, 23 * HOUR)]) != matrix(0)).any()
