"""The search from start to end: cooling, selection and when to stop."""

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np

from routing.cdp.checker import faults, solution_of, unmet_requirements
from routing.cdp.instance import Instance, Stop
from routing.cdp.pool import Pool
from routing.cdp.requirements import not_met_together, reach_of
from routing.cdp.search.population import Found, Population
from routing.cdp.search.problem import K, Problem, problem_of, record_of, routes_of
from routing.cdp.solution import Solution
from routing.cdp.threads import available_cores

Watcher = Callable[[float, Solution | None], bool | None]
"""Takes the share done and the best valid solution so far. Returning True ends the search."""

_ROUNDS = 100
_LONGEST_ROUND = 0.25  # seconds: how long a watcher may have to wait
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
    began = time.monotonic()
    problem = problem_of(instance, reach_of(instance))
    routes = start.routes if start else [()] * len(instance.shifts)
    if not len(problem.open_nodes):
        return solution_of(instance, routes)

    chains = int(K[15]) if seconds is None else max(int(K[15]), available_cores())
    pace = _Pace(began, seconds, _enough(problem) if iterations is None else iterations, chains)
    population = Population(problem, record_of(problem, routes), chains, seed)
    best = Found(-1, population.chains[0].record)
    solution = None
    selections = 0
    with ThreadPoolExecutor(available_cores()) as threads:
        while True:
            cooled = pace.share if start is None else _WARM_START + (1 - _WARM_START) * pace.share
            temperature = problem.visit_prize * K[13] * (K[14] / K[13]) ** cooled
            for met in population.advance(threads, temperature, pace.next_round(population.is_narrowed)):
                valid = _valid(instance, problem, met) if pool is not None or met.value > best.value else None
                if met.value > best.value:
                    best, solution = met, valid or solution
                if pool is not None and valid:
                    pool.add(valid)
            pace.end_round()
            if (watch and watch(pace.share, solution)) or pace.share >= 1:
                break
            while selections < (pace.share - 0.1) * chains / 2 / K[16]:
                population.select()
                selections += 1
            _refocus(population, problem, pace.share)
    if solution is None:
        raise not_met_together(instance, *unmet_requirements(instance, routes_of(problem, best.record)))
    return solution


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


def _refocus(population: Population, problem: Problem, share: float) -> None:
    """Take turns between the whole network, which finds the promising stops, and those stops alone."""
    size = int(K[17])
    if len(problem.times) < 2 * size or share * K[19] % 1 < K[18]:
        population.widen()
    elif not population.is_narrowed:
        population.narrow(size)


class _Pace:
    """Cuts the limit into rounds, and knows what share of it is used."""

    def __init__(self, began: float, seconds: float | None, iterations: int, chains: int) -> None:
        self.share = 0.0
        self._began = self._round_began = time.monotonic()
        self._seconds = None if seconds is None else max(1e-9, seconds - (self._began - began))
        self._left = self._total = max(1, math.ceil(iterations / chains))
        self._most = max(min(self._total, 25), self._total // _ROUNDS)
        self._sizes = dict.fromkeys((False, True), self._most if seconds is None else 2)
        self._narrowed = False

    def next_round(self, narrowed: bool) -> int:
        """The iterations for each chain. They are quicker on a narrowed problem, so its rounds are sized apart."""
        self._narrowed, self._round_began = narrowed, time.monotonic()
        return min(self._sizes[narrowed], self._left)

    def end_round(self) -> None:
        size = self._sizes[self._narrowed]
        self._left -= size
        self.share = min(1.0, 1 - self._left / self._total)
        if self._seconds is not None:
            now = time.monotonic()
            wanted = min(self._seconds / _ROUNDS, _LONGEST_ROUND)
            growth = min(8, wanted / max(now - self._round_began, 1e-6))
            self._sizes[self._narrowed] = min(self._most, math.ceil(size * growth))
            self.share = max(self.share, min(1.0, (now - self._began + wanted / 2) / self._seconds))
