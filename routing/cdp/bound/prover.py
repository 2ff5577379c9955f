"""Column generation and branching as stages of a method: they read a logbook, and write their bounds in it."""

import math
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from time import monotonic

import numpy as np

from agency.lib.i18n import _
from routing.cdp.bound.columns import Columns
from routing.cdp.bound.generation import Generation
from routing.cdp.bound.knapsack import Knapsack, pack
from routing.cdp.bound.master import Mix
from routing.cdp.bound.network import Ticks
from routing.cdp.bound.pricing import OutOfTime
from routing.cdp.bound.tree import Tree
from routing.cdp.instance import Instance, Stop
from routing.cdp.options import Options, Path
from routing.cdp.recombine import is_route, recombine
from routing.cdp.result import Logbook
from routing.cdp.solution import Route

_FIRST_ROUTES = 300
_PATIENCE_SECONDS, _PATIENCE_ROUNDS = 12.0, 25  # branching ends when it has waited this long...
_HEADWAY = 0.03  # ...for the gap to shrink by this share


class Prover:
    def __init__(self, logbook: Logbook, options: Options, ticks: Ticks, knapsack: Knapsack, threads: Executor) -> None:
        self._logbook, self._options = logbook, options
        self._generation = Generation(options, ticks, knapsack, threads)
        self._generation.add_paths([options.path_of(route) for route in logbook.pool.routes()[:_FIRST_ROUTES]])
        self._tree = Tree(self._generation)

    @property
    def is_done(self) -> bool:
        """Whether branching can bring nothing more."""
        return self._tree.is_done

    def bound(self, seconds: float) -> None:
        """Column generation alone, and then reduced-cost fixing."""
        self._work(seconds, lambda: self._tree.is_past_root)

    def branch(self, seconds: float) -> None:
        """Go on until the gap closes, or has all but stopped shrinking."""
        logbook = self._logbook
        gap, since = math.inf, monotonic()

        def has_stalled() -> bool:
            nonlocal gap, since
            if (now := self._tree.bound - self._generation.target) < (1 - _HEADWAY) * gap:
                gap, since = now, monotonic()
            patience = max(_PATIENCE_SECONDS, _PATIENCE_ROUNDS * self._generation.whole_seconds, logbook.elapsed / 4)
            return monotonic() - since > patience

        self._work(seconds, has_stalled)

    def ceilings(self) -> np.ndarray:
        """For each node: no solution that visits it, and beats the best one, earns more."""
        return self._options.by_node(self._generation.ceilings, -np.inf)

    def favourites(self) -> list[int]:
        """The stops that the linear program uses most, then those that its prices make most tempting."""
        generation, options = self._generation, self._options
        if generation.mix is None:
            return []
        prices = generation.parts.rows.padded(generation.root.prices)
        chosen = generation.core.choose(generation.mix, prices, generation.ceilings >= generation.target)
        merit = options.by_node(generation.core.merit)
        return sorted(set(options.node[chosen].tolist()) - {0}, key=lambda node: -merit[node])

    def routes(self) -> list[Route]:
        """The valid routes that the search and the linear program have used, by falling reduced cost."""
        generation, options = self._generation, self._options
        paths = list(dict.fromkeys([*map(options.path_of, self._logbook.pool.routes()), *generation.used]))
        columns, rows = Columns(generation.parts, paths), generation.parts.rows
        prices = rows.padded(generation.root.prices)
        checked = np.zeros((len(paths), rows.line_count), dtype=np.bool_)
        for option in columns.steps.T:
            checked |= options.checks[option]
        values = (options.prize - rows.charges(prices))[columns.steps].sum(axis=1) + checked @ prices[: rows.line_count]
        best = np.zeros(len(generation.parts.ticks.shifts))
        np.maximum.at(best, columns.shift, values)
        return self._valid([paths[i] for i in np.argsort(np.maximum.accumulate(best)[columns.shift] - values)])

    def _valid(self, paths: list[Path]) -> list[Route]:
        return [route for route in map(self._options.route_of, paths) if is_route(self._options, route)]

    def _work(self, seconds: float, is_enough: Callable[[], bool]) -> None:
        self._generation.deadline = monotonic() + seconds
        self._take_best()
        with suppress(OutOfTime):
            while not (self._tree.is_done or self._logbook.is_proved or is_enough()):
                for _round in self._tree.settle_next(self._harvest):
                    self._publish()
                    if is_enough():
                        break
        self._publish()

    def _take_best(self) -> None:
        if best := self._logbook.best:
            self._generation.target = best.prize + 1
            self._generation.anchors = [self._options.path_of(route) for route in best.routes if route]
            self._generation.add_paths(self._generation.anchors)

    def _harvest(self, mix: Mix) -> bool:
        before = self._generation.target
        recombine(self._logbook, self._options, self._valid(list(mix.paths)), self._generation.deadline - monotonic())
        self._take_best()
        return self._generation.target > before

    def _publish(self) -> None:
        self._logbook.prove(math.floor(max(self._tree.bound, self._generation.target - 1)))
        self._logbook.report(_("Proving how close the routes are to the best possible"))


@cache
def warm_up() -> None:
    """Compile the pricing, or load it from numba's cache, so that no time limit pays for that."""
    instance = Instance("", (), [Stop("", (), ((1, 1),))], [3], travel=np.ones((2, 2), dtype=np.int32))
    options = Options(instance)
    with ThreadPoolExecutor(1) as threads:
        generation = Generation(options, Ticks(options), pack(options), threads)
        generation.deadline = math.inf
        next(generation.tighten(generation.root))
