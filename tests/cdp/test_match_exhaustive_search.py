import pytest

from routing.cdp import METHODS, Infeasible, faults, solve
from routing.cdp.greedy import greedy
from routing.cdp.search import search
from tests.cdp.instances import optimum, tiny


def prize_by(method, instance):
    try:
        solution = method(instance)
    except Infeasible:
        return None
    assert faults(instance, solution) == []
    return solution.prize


@pytest.mark.parametrize("requirements", [False, True])
def test_the_search_finds_the_optimum_or_rightly_finds_nothing(requirements):
    for seed in range(120):
        instance = tiny(seed, requirements=requirements)
        assert prize_by(lambda given: search(given, iterations=3000), instance) == optimum(instance), seed


@pytest.mark.parametrize("requirements", [False, True])
def test_greedy_routes_are_valid_and_never_beat_the_optimum(requirements):
    solved = 0
    for seed in range(80):
        instance = tiny(seed, requirements=requirements)
        if (prize := prize_by(greedy, instance)) is not None:
            assert prize <= optimum(instance), seed
            solved += 1
    assert solved >= (20 if requirements else 80)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_is_valid_and_no_bound_is_below_the_optimum(method):
    for seed in range(200, 208):
        instance = tiny(seed)
        solution = solve(instance, method=method, seconds=5).solution
        assert faults(instance, solution) == []
        assert solution.bound is None or solution.bound >= optimum(instance)
