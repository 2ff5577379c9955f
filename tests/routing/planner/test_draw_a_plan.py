import datetime
from dataclasses import replace

import pytest

from agency.lib.clock import HOUR, MINUTE
from routing import cdp
from routing.cdp.search import search
from routing.planner import randomise as surprise
from routing.planner.build import build_model
from routing.planner.inputs.day import DayInputs
from routing.planner.inputs.duty import Duty
from routing.planner.inputs.rules import Rules
from tests.feeds import CENTRE, TUESDAY, town

LOOSE = Rules(surprise_percent=10)


@pytest.fixture(scope="module")
def model():
    return build_model(DayInputs(town().read(), TUESDAY, (Duty("Controller 1", 9 * HOUR, 12 * HOUR),), CENTRE))


@pytest.fixture(scope="module")
def best(model):
    solution = search(model.instance, iterations=4000)
    return replace(solution, bound=solution.prize + 7)


@pytest.fixture(scope="module")
def draws(model, best):
    return [surprise.draw(model.instance, best, rules=LOOSE, seed=seed, seconds=1) for seed in range(8)]


def test_a_drawn_solution_is_valid_near_the_best_and_keeps_the_bound(model, best, draws):
    for drawn in draws:
        assert cdp.faults(model.instance, drawn.solution) == []
        assert drawn.solution.prize >= 0.9 * best.prize
        assert drawn.solution.bound == best.bound


def test_seeds_give_other_places(draws):
    assert len({frozenset(node for node, _stay in drawn.solution.routes[0]) for drawn in draws}) >= 3


def test_the_fitting_keeps_the_draw_and_states_the_true_prize(model, draws):
    fitted = [drawn.fit(model.network, model.node_stops, model.inputs.shifts).solution for drawn in draws[:5]]
    assert len({frozenset(solution.routes[0]) for solution in fitted}) >= 3
    assert all(solution.prize == cdp.prize_of(model.instance, solution.routes) for solution in fitted)


def test_a_seed_gives_the_same_draw_again(model, best):
    first, second = (surprise.draw(model.instance, best, rules=LOOSE, seed=2**63 - 1) for _ in range(2))
    assert first.solution == second.solution


def test_the_draw_never_falls_under_the_floor(model, best):
    for seed in range(4):
        drawn = surprise.draw(model.instance, best, rules=LOOSE, seed=seed, seconds=0.3, floor=best.prize)
        assert drawn.solution.prize >= best.prize


def test_a_required_stop_survives_the_draw(model):
    instance = replace(model.instance, required_stops=[(len(model.instance.stops), 30)])
    best = search(instance, iterations=1000)
    for seed in range(4):
        assert cdp.faults(instance, surprise.draw(instance, best, rules=LOOSE, seed=seed, seconds=0.3).solution) == []


def test_the_same_visits_come_in_other_orders_and_both_directions(model, best):
    roomy = model.instance.with_shifts([190])
    routes = {
        surprise.draw(roomy, best, rules=LOOSE, seed=seed, method="greedy").solution.routes[0] for seed in range(30)
    }
    assert {frozenset(route) for route in routes} == {frozenset(best.routes[0])}
    first, *_between, last = best.routes[0]
    assert len(routes) >= 5
    assert {route.index(first) < route.index(last) for route in routes} == {True, False}


def test_with_no_tolerance_the_best_stands(model, best):
    assert surprise.draw(model.instance, best, rules=Rules(surprise_percent=0), seed=1).solution == best


def test_starts_fill_their_window_and_shifts_keep_their_length():
    fixed, loose = Duty("A", 9 * HOUR, 15 * HOUR), Duty("B", 7 * HOUR, 13 * HOUR, latest_start=7 * HOUR + 22 * MINUTE)
    drawn = [surprise.draw_starts([fixed, loose], seed) for seed in range(60)]
    assert {duties[0] for duties in drawn} == {fixed}
    assert {(duties[1].start - loose.start) / MINUTE for duties in drawn} == {0, 5, 10, 15, 20}
    assert {duties[1].end - duties[1].start for duties in drawn} == {6 * HOUR}
    assert surprise.draw_starts([fixed, loose], 3) == drawn[3]
    assert surprise.draw_starts(drawn[3], 4) == drawn[3]


def test_each_day_of_a_preview_has_its_own_seed():
    seeds = {surprise.day_seed(seed, TUESDAY + datetime.timedelta(days=days)) for seed in (0, 1) for days in range(5)}
    assert len(seeds) == 10
    assert all(0 <= seed < 2**63 for seed in seeds)
