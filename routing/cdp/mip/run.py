"""Branch and cut on the whole network on one core, and the paper's MIP heuristic (Figure 1) on another."""

import math
import time
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from agency.lib.i18n import _
from routing.cdp.checker import solution_of
from routing.cdp.mip.graphs import complete_graph, sparse_graph
from routing.cdp.mip.tree import Tree
from routing.cdp.options import Options
from routing.cdp.result import Logbook
from routing.cdp.shortlist import Shortlister, stops_of

_SMALL = 20  # stops, which go to the complete graph at once
_PRESELECTED = 120  # stops, where there is no sparse graph or it is too large
_ARCS_A_SECOND = 10_000  # a larger model could not even be loaded in its time
_MOST_ARCS = 250_000  # about 2 GB
_FAVOURED = 0.1  # the paper's threshold on y
_HEURISTIC_SECONDS = 2.0


def mip(logbook: Logbook) -> None:
    """The method. The best solution so far, if there is one, serves as the cutoff."""
    lister = Shortlister(Options(logbook.instance), logbook.seed)
    deadline = time.monotonic() + logbook.seconds_left
    if not lister.usable:
        logbook.offer(solution_of(logbook.instance, [()] * len(logbook.instance.shifts)))
        logbook.prove(0)
        return
    tree, is_whole = _main_tree(logbook, lister)
    heuristic = _Heuristic(logbook, lister, deadline)
    with ThreadPoolExecutor(1) as thread:
        solving = thread.submit(tree.solve, deadline)
        try:
            while logbook.seconds_left and not solving.done() and not logbook.is_proved:
                if len(lister.usable) > _SMALL:
                    heuristic.run(tree)
                wait([solving], timeout=0.02)
                _collect(logbook, tree)
        finally:
            tree.stop()
    solving.result()
    _collect(logbook, tree)
    if is_whole and logbook.best and tree.bound is not None:
        logbook.prove(max(tree.bound, logbook.best.prize))
    # A relaxation, or a model of some of the stops, can end with the question still open.
    while logbook.seconds_left and not logbook.is_proved and len(lister.usable) > _SMALL and not heuristic.exhausted:
        heuristic.run(tree)


def _main_tree(logbook: Logbook, lister: Shortlister) -> tuple[Tree, bool]:
    """The tree, and whether its bound holds for the whole instance."""
    instance = logbook.instance
    most_arcs = int(min(_MOST_ARCS, logbook.seconds_left * _ARCS_A_SECOND))
    if instance.travel is None and len(lister.usable) > _SMALL and (graph := sparse_graph(lister)).size <= most_arcs:
        return Tree(lister, graph, _prize(logbook), logbook.seed), True
    count = min(_PRESELECTED, max(_SMALL, math.isqrt(most_arcs // len(instance.shifts))))
    stops = lister.promising(count, stops_of(logbook.best))
    return Tree(lister, complete_graph(lister, stops), _prize(logbook), logbook.seed), stops == lister.usable


class _Heuristic:
    """Solves the complete graph on the stops that the LP favours, or else on the best solution's and a few more."""

    def __init__(self, logbook: Logbook, lister: Shortlister, deadline: float) -> None:
        self._logbook, self._lister, self._deadline = logbook, lister, deadline
        self._seconds = max(_HEURISTIC_SECONDS, logbook.seconds_left / 12)
        self._used: np.ndarray | None = None
        self._extra = 15  # stops from the knapsack, while the LP has nothing new to say
        self._has_improved = False  # until then the best solution is the greedy one, whose stops are poor
        self.exhausted = False

    def run(self, main: Tree) -> None:
        logbook, stops = self._logbook, self._stops(main.visited)
        logbook.report(_("Solving the paper's model with SCIP"))
        tree = Tree(self._lister, complete_graph(self._lister, stops), _prize(logbook), logbook.seed)
        tree.solve(min(self._deadline, time.monotonic() + self._seconds))
        _collect(logbook, tree)
        self._has_improved |= tree.best is not None
        if not (tree.best or tree.finished):
            self._seconds *= 1.5
        self._extra = self._extra + 3 if tree.finished else max(5, self._extra - 3)
        if stops == self._lister.usable and tree.bound is not None:
            self.exhausted = tree.finished
            if logbook.best:
                logbook.prove(max(tree.bound, logbook.best.prize))

    def _stops(self, visited: np.ndarray | None) -> list[int]:
        if visited is None or visited is self._used:
            stops = stops_of(self._logbook.best)
            return self._lister.promising(len(stops) + self._extra, stops if self._has_improved else ())
        self._used = visited
        favoured = np.argsort(-visited)[: min(_PRESELECTED, int((visited >= _FAVOURED).sum()))]
        return self._lister.promising(0, favoured.tolist())


def _prize(logbook: Logbook) -> int:
    return logbook.best.prize if logbook.best else -1


def _collect(logbook: Logbook, tree: Tree) -> None:
    if tree.best:
        logbook.offer(tree.best)
