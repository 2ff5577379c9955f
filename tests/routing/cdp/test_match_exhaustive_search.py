import pytest

from routing.cdp import METHODS, Infeasible, faults, solve
from routing.cdp.greedy import greedy
from routing.cdp.search import search
from tests.routing.cdp.instances import optimum, tiny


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


@pytest.mark.parametrize("requirements", [False, True])
@pytest.mark.parametrize("method", METHODS)
def test_every_method_is_valid_no_bound_is_too_low_and_the_exact_ones_prove_the_optimum(method, requirements):
    is_exact = method in ("auto", "cpsat", "mip")
    for seed in range(200, 260 if method in ("cpsat", "mip") else 212):
        instance = tiny(seed, requirements=requirements)
        best = optimum(instance)
        if best is None:
            assert_names_requirements(instance, method)
        elif is_exact or not requirements:  # the others may miss a way to meet them
            solution = solve(instance, method=method, seconds=60).solution
            assert faults(instance, solution) == [], seed
            assert solution.bound is None or solution.bound >= best, seed
            assert not is_exact or solution.prize == solution.bound == best, seed


def assert_names_requirements(instance, method):
    with pytest.raises(Infeasible) as caught:
        solve(instance, method=method, seconds=60)
    error = caught.value
    assert error.stops or error.lines, instance
    assert set(error.stops) <= set(dict(instance.required_stops)), instance
    assert set(error.lines) <= set(instance.required_lines), instance
    for name in [f"S{node}" for node in error.stops] + [f"L{line}" for line in error.lines]:
        assert name in str(error), instance
