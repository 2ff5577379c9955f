import random

import numpy as np
import pytest

from routing import cdp
from routing.journeys import Shift, Stay, fit
from tests.routing.journeys.towns import Town, assert_can_be_followed, at, every, random_town, run

STOPS = {"O": 0, "A": 5000, "B": 10_000, "C": 15_000}
A, B, C = 1, 2, 3  # as nodes, and as stops


def fitted(town, stays, routes, shifts, *, lines=(), lines_at=None, rules=None, **options):
    """Fits `routes` where the n-th entry of `stays` belongs to the town's n-th stop after the first."""
    instance = cdp.Instance(
        name="test",
        lines=lines,
        stops=[cdp.Stop(str(node), (lines_at or {}).get(node, ()), own) for node, own in enumerate(stays, 1)],
        shifts=[24 * 60] * len(shifts),  # the timetable alone decides what fits
        travel=np.ones((len(stays) + 1,) * 2, np.int32),
        **(rules or {}),
    )
    solution = cdp.Solution(instance.shifts, routes, cdp.prize_of(instance, routes))
    itinerary = fit(town.network, instance, solution, range(1, len(stays) + 1), shifts, **options)
    if not itinerary.unmet_stops and not itinerary.unmet_lines:
        assert cdp.faults(instance, itinerary.solution) == []
    for index, (steps, shift) in enumerate(zip(itinerary.routes, shifts, strict=True)):
        if index not in itinerary.late_routes:
            assert_can_be_followed(town.network, steps, shift.origin, None, shift.start, shift.end)
    return itinerary


def shift(end, start="9:00", origin=None):
    return Shift(at(start), at(end), origin)


def stays_of(itinerary):
    return [step for steps in itinerary.routes for step in steps if isinstance(step, Stay)]


def lines_due(town, stay):
    return {town.runs[town.day.call_run[call]].line for call in stay.calls}


@pytest.fixture(scope="module")
def corridor():
    return Town(STOPS, every(5, "1", "OABC"))


def test_a_route_is_reversed_to_suit_the_buses():
    town = Town(STOPS, [run("1", "O 9:05, B 9:10"), run("1", "B 9:30, A 9:35"), run("1", "A 9:55, O 10:00")])
    itinerary = fitted(town, [[(15, 10)], [(15, 10)]], [[(A, 15), (B, 15)]], [shift("10:05")])
    assert itinerary.solution.routes == (((B, 15), (A, 15)),)


def test_a_stay_is_shortened_before_a_visit_is_dropped(corridor):
    stays = [[(15, 10), (30, 12)], [(15, 10), (30, 15)]]
    for improve in (True, False):
        itinerary = fitted(corridor, stays, [[(A, 30), (B, 30)]], [shift("10:10")], improve=improve)
        assert sorted(itinerary.solution.routes[0]) == [(A, 15), (B, 30)]


def test_a_stop_with_no_way_back_is_swapped_for_another():
    town = Town(STOPS, [*every(10, "1", "OA"), run("2", "O 9:05, B 9:10")])
    problem = town, [[(30, 9)], [(30, 10)]], [[(B, 30)]], [shift("10:30")]
    assert fitted(*problem).solution.routes == (((A, 30),),)
    assert fitted(*problem, improve=False).routes == ((),)


def test_a_visit_moves_to_the_controller_who_has_time(corridor):
    itinerary = fitted(corridor, [[(30, 10)]], [[(A, 30)], []], [shift("9:20"), shift("13:00", start="12:00")])
    assert itinerary.solution.routes == ((), ((A, 30),))
    assert itinerary.routes[0] == ()


def test_spare_time_buys_longer_stays_and_more_visits_but_no_incompatible_one(corridor):
    stays = [[(15, 10), (30, 20)], [(15, 5)], [(15, 6)]]
    problem = corridor, stays, [[(A, 15)]], [shift("13:00")]
    rules = {"incompatible": np.array([[B, C]])}
    assert sorted(fitted(*problem, rules=rules).solution.routes[0]) == [(A, 30), (C, 15)]
    assert fitted(*problem, rules=rules, improve=False).solution.routes == (((A, 15),),)


def test_the_wait_for_the_bus_home_is_spent_counting():
    town = Town(STOPS, [run("1", "O 9:05, A 9:10"), run("2", "A 9:32, B 9:40"), run("1", "A 9:40, O 9:45")])
    (stay,) = stays_of(fitted(town, [[(15, 10)]], [[(A, 15)]], [shift("10:00")]))
    assert (stay.start, stay.end, stay.minutes) == (at("9:10"), at("9:40"), 15)
    assert "2" in lines_due(town, stay)


def test_of_two_equal_prizes_the_stop_with_more_services_wins():
    town = Town(STOPS, every(10, "1", "OAB") + every(3, "2", "BC"))
    itinerary = fitted(town, [[(30, 10)], [(30, 10)]], [[(A, 30)]], [shift("10:10")])
    assert itinerary.solution.routes == (((B, 30),),)


@pytest.fixture(scope="module")
def with_a_rare_line():
    return Town(STOPS, [*every(5, "1", "OABC"), run("rare", "A 11:17, B 11:22")])


def test_a_visit_is_timed_to_see_the_line_that_it_claims(with_a_rare_line):
    line = {"lines": [cdp.Line("rare", 100, 30)], "lines_at": {A: (0,)}}
    itinerary = fitted(with_a_rare_line, [[(30, 1)]], [[(A, 30)]], [shift("12:00")], **line)
    assert "rare" in lines_due(with_a_rare_line, *stays_of(itinerary))


@pytest.mark.parametrize("improve", [True, False])
def test_a_visit_waits_for_the_run_that_it_must_see(with_a_rare_line, improve):
    must_see = {A: [with_a_rare_line.lines.index("rare")]}
    itinerary = fitted(with_a_rare_line, [[(15, 1)]], [[(A, 15)]], [shift("12:00")], must_see=must_see, improve=improve)
    (stay,) = stays_of(itinerary)
    assert stay.start <= at("11:17") < stay.end <= stay.start + 3600
    assert itinerary.unmet_stops == ()


def test_a_required_line_is_seen_even_at_the_cost_of_prize(with_a_rare_line):
    line = {"lines": [cdp.Line("rare", 1, 15)], "lines_at": {A: (0,)}, "rules": {"required_lines": [0]}}
    stays = [[(15, 1)], [(30, 50)], [(30, 60)]]
    itinerary = fitted(with_a_rare_line, stays, [[(B, 30), (C, 30)]], [shift("11:35", start="10:00")], **line)
    assert itinerary.solution.routes == (((C, 30), (A, 15)),)
    assert itinerary.unmet_lines == ()


def test_requirements_that_the_timetable_denies_are_reported(with_a_rare_line):
    line = {"lines": [cdp.Line("rare", 1, 15)], "lines_at": {A: (0,)}}
    rules = {"required_lines": [0], "required_stops": [(A, 15), (B, 90)]}
    must_see = {A: [with_a_rare_line.lines.index("rare")]}
    stays = [[(15, 1)], [(90, 1)]]
    itinerary = fitted(with_a_rare_line, stays, [[(A, 15)]], [shift("10:00")], rules=rules, must_see=must_see, **line)
    assert (itinerary.unmet_stops, itinerary.unmet_lines) == ((A, B), (0,))
    assert itinerary.solution.routes == (((A, 15),),)


@pytest.mark.parametrize("improve", [True, False])
def test_a_required_stop_keeps_its_least_stay_while_richer_visits_go(corridor, improve):
    stays, rules = [[(15, 1), (30, 1)], [(15, 99)]], {"required_stops": [(A, 30)]}
    itinerary = fitted(corridor, stays, [[(A, 30), (B, 15)]], [shift("9:55")], rules=rules, improve=improve)
    assert itinerary.solution.routes == (((A, 30),),)


def test_a_replan_may_begin_with_a_visit_where_the_controller_stands(corridor):
    itinerary = fitted(corridor, [[(30, 10)]], [[]], [shift("9:40", origin=A)])
    assert (itinerary.routes[0][0].stop, itinerary.routes[0][0].start) == (A, at("9:00"))


@pytest.mark.parametrize(("end", "late"), [("9:20", ()), ("9:05", (0,)), ("8:00", (0,))])
def test_a_controller_with_no_time_left_is_sent_back(corridor, end, late):
    itinerary = fitted(corridor, [[(30, 10)]], [[(A, 30)]], [shift(end, origin=C)])
    assert (itinerary.routes[0][-1].target, itinerary.routes[0][-1].end) == (None, pytest.approx(at("9:15"), abs=1))
    assert itinerary.late_routes == late


def test_nothing_to_visit_gives_empty_routes(corridor):
    assert fitted(corridor, [], [[]], [shift("12:00")]).routes == ((),)
    assert fitted(corridor, [[(15, 1)]], [], []).routes == ()


@pytest.mark.parametrize("seed", range(15))
def test_any_routes_come_out_followable_repeatable_and_no_worse_than_trimmed(seed):
    town, draw = random_town(seed, runs=150), random.Random(seed)
    nodes = draw.sample(range(1, 12), 11)
    stays = [[(15, draw.randint(0, 9)), (30, draw.randint(10, 20))] for _ in nodes]
    routes = [[(node, 30) for node in nodes[:4]], [(node, 15) for node in nodes[4:7]], []]
    shifts = [Shift(at("9:00") + draw.randrange(1800), at("11:00") + draw.randrange(3600)) for _ in routes]
    rules = {"incompatible": np.array([[nodes[0], nodes[8]], [nodes[9], nodes[10]]])}
    itinerary, again, trimmed = (
        fitted(town, stays, routes, shifts, rules=rules, seed=seed, improve=improve) for improve in (True, True, False)
    )
    assert itinerary == again
    assert itinerary.solution.prize >= trimmed.solution.prize
    assert itinerary.late_routes == ()
    seen = {town.day.call_run[call] for stay in stays_of(itinerary) for call in stay.calls}
    assert itinerary.services_checked == len(seen)
