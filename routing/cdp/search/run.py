"""The search from start to end: cooling, selection and when to stop."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from time import monotonic

import numpy as np

from routing.cdp.checker import duration_of, faults, prize_of, solution_of, unmet_requirements
from routing.cdp.instance import Instance, Stop
from routing.cdp.pool import Pool
from routing.cdp.requirements import not_met_together, reach_of
from routing.cdp.search.pace import Pace
from routing.cdp.search.population import Found, Population
from routing.cdp.search.problem import Problem, problem_of, record_of, routes_of
from routing.cdp.solution import Solution
from routing.jit.cores import available_cores

Watcher = Callable[[float, Solution | None], bool | None]
"""Takes the share done and the best valid solution so far. Returning True ends the search."""

_CHAINS = 8  # fewer are often all caught in the same local optimum
_HOT, _COLD, _FROZEN = 0.15, 0.005, 0.0001  # temperatures, as shares of a visit's prize
_QUENCH = 0.94  # the share of the search after which it goes from cold to frozen
_FIRST_SELECTION, _SELECTIONS_PER_CHAIN = 0.1, 2
_FOCUS_NODES, _FOCUS_TURNS, _WIDE_SHARE = 200, 10, 0.3
_WARM_START = 0.4  # the share of the cooling that a given solution skips


def search(
    instance: Instance,
    *,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    start: Solution | None = None,
    pool: Pool | None = None,
    watch: Watcher | None = None,
) -> Solution:
    """The best solution found within `seconds` or `iterations`, and no worse than the valid solution `start`.

    With `iterations` alone, the result depends on neither the clock nor the number of cores.
    Good solutions met on the way go into `pool`. Raises Infeasible if none met the requirements.
    """
    if seconds is None and iterations is None:
        raise ValueError("The search needs a limit: seconds or iterations.")
    if start is not None and (found := faults(instance, start)):
        raise ValueError(f"The search cannot start from an invalid solution: {found[0]}")
    began = monotonic()
    problem = problem_of(instance, reach_of(instance))
    routes = start.routes if start else [()] * len(instance.shifts)
    if not len(problem.open_nodes):
        return solution_of(instance, routes)

    cores = available_cores()
    chains = _CHAINS if seconds is None else cores * math.ceil(_CHAINS / cores)
    seconds_left = None if seconds is None else seconds - (monotonic() - began)
    pace = Pace(seconds_left, _enough(problem) if iterations is None else iterations, chains)
    population = Population(problem, record_of(problem, routes), chains, seed)
    best, solution = Found(-1, population.chains[0].record), None
    with ThreadPoolExecutor(cores) as threads:
        while pace.share < 1:
            before = pace.share
            temperature = problem.visit_prize * _temperature(before, _WARM_START if start else 0)
            for met in population.advance(threads, temperature, pace.next_round(population.is_narrowed)):
                valid = _valid(instance, problem, met) if pool is not None or met.value > best.value else None
                if met.value > best.value:
                    best, solution = met, valid or solution
                if pool is not None and valid:
                    pool.add(valid)
            pace.end_round()
            if watch and watch(pace.share, solution):
                break
            _steer(population, problem, best, before, pace.share)
    if solution is None:
        raise not_met_together(instance, *unmet_requirements(instance, routes_of(problem, best.record)))
    return _without_idle_visits(instance, solution)


@cache
def warm_up() -> None:
    """Compile the search, or load it from numba's cache, so that no time limit pays for that."""
    stop = Stop("", (), ((0, 1),))
    search(Instance("", (), [stop], [1], travel=np.zeros((2, 2), dtype=np.int32)), iterations=1)


def _enough(problem: Problem) -> int:
    """The iterations after which more bring nothing. Only a small instance gets this far."""
    return 4000 + 100 * len(problem.open_nodes) ** 2 * max(1, len(problem.open_nodes) // 10)


def _valid(instance: Instance, problem: Problem, found: Found) -> Solution | None:
    routes = routes_of(problem, found.record)
    return None if any(unmet_requirements(instance, routes)) else solution_of(instance, routes)


def _temperature(share: float, skipped: float) -> float:
    hot = _HOT * (_COLD / _HOT) ** skipped
    return float(np.exp(np.interp(share, [0, _QUENCH, 1], np.log([hot, _COLD, _FROZEN]))))


def _steer(population: Population, problem: Problem, best: Found, before: float, share: float) -> None:
    """Do what fell due while the search went from one share of its limit to the next."""

    def selections(by: float) -> int:
        return math.ceil(max(0, by - _FIRST_SELECTION) * _SELECTIONS_PER_CHAIN * len(population.chains))

    for _selection in range(selections(before), selections(share)):
        population.select()
    if before < _QUENCH <= share:
        population.gather(best)
    # Take turns between the whole network, which finds the promising stops, and those stops alone.
    elif len(problem.times) < 2 * _FOCUS_NODES or share * _FOCUS_TURNS % 1 < _WIDE_SHARE:
        population.widen()
    elif not population.is_narrowed:
        population.narrow(_FOCUS_NODES)


def _without_idle_visits(instance: Instance, solution: Solution) -> Solution:
    """Nobody is sent to a stop that earns nothing, unless it is required or lies on the only way."""
    routes = [list(route) for route in solution.routes]
    for index, shift in enumerate(instance.shifts):
        for visit in solution.routes[index]:
            if dict(instance.stops[visit[0] - 1].stays)[visit[1]]:
                continue
            fewer = [[other for other in route if other != visit] for route in routes]
            fits = duration_of(instance, fewer[index]) <= shift and not any(unmet_requirements(instance, fewer))
            if fits and prize_of(instance, fewer) == solution.prize:
                routes = fewer
    return solution_of(instance, routes)
