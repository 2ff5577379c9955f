"""The default method: search for good routes, then prove how good they are, and use the proof to find better ones."""

import logging
import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import numpy as np

from agency.lib.i18n import _
from routing.cdp import cpsat, search
from routing.cdp.bound.knapsack import Knapsack, pack, packing_seconds
from routing.cdp.bound.network import Ticks, pricing_passes, pricing_seconds
from routing.cdp.bound.prover import Prover, warm_up
from routing.cdp.options import Options
from routing.cdp.pool import Pool
from routing.cdp.preselect import Preselection
from routing.cdp.recombine import recombine
from routing.cdp.requirements import Infeasible
from routing.cdp.result import Logbook
from routing.cdp.shortlist import stops_of
from routing.cdp.solution import Solution
from routing.cdp.stages import greedy_stage, search_stage
from routing.jit.cores import available_cores

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class TimeShares:
    """The most that each stage takes, as a share of the time left at its start."""

    greedy: float = 0.01
    knapsack: float = 0.4  # it cannot stop half way, so it is left out if it is expected to take more
    search: float = 0.5  # when a proof follows; otherwise the search takes all
    search_retry: float = 0.7  # when the search could not meet the requirements; CP-SAT gets the rest
    bound: float = 0.8
    preselect: float = 0.6
    recombine: float = 0.4
    cpsat: float = 0.4  # when branching follows; otherwise CP-SAT takes all


_SHARES = TimeShares()
_SEARCH_SHARE = 0.08  # of the whole limit: each search gets this, and recombining and CP-SAT on many stops a part of it
# The larger of these comes on top of that, for the first search.
_SEARCH_SECONDS = 2.0
_SEARCH_SECONDS_A_STOP = 0.002
# Column generation beats the knapsack only after some rounds on the core, and a few on the whole network.
_CORE_OPTIONS = 1200
_CORE_SECONDS_AN_OPTION_AND_PASS = 5e-5
_FEWEST_ROUNDS = 3
_FEW_STOPS = 40  # CP-SAT has a fair chance to settle this many
_SHORTEST_STAGE = 0.02  # seconds


def prepare() -> None:
    """Compile before the clock starts. What fails here is tried again by its stage, which reports a second failure."""
    for compile_part in (search.warm_up, warm_up):
        try:
            compile_part()
        except Exception:
            logger.exception("A part of the solver could not be compiled.")


def auto(logbook: Logbook) -> None:
    """The greedy routes come first, so that there is a plan whatever fails later."""
    search_seconds = _SEARCH_SHARE * logbook.seconds_left
    with suppress(Infeasible):  # the later stages are better at meeting requirements, and have the last word on them
        greedy_stage(logbook, _SHARES.greedy)

    options, knapsack = None, None
    if packing_seconds(logbook.instance) < _SHARES.knapsack * logbook.seconds_left:
        with _optional(logbook, "knapsack"):
            options = Options(logbook.instance)
            knapsack = pack(options)
            logbook.prove(math.floor(knapsack.bound))

    if options is None or knapsack is None or not _has_time_to_price(logbook, options):
        _find_routes(logbook, 1.0)
        return
    wanted = search_seconds + max(_SEARCH_SECONDS, _SEARCH_SECONDS_A_STOP * len(logbook.instance.stops))
    _find_routes(logbook, min(_SHARES.search, wanted / max(logbook.seconds_left, wanted)))
    _prove(logbook, options, knapsack, search_seconds)


def _has_time_to_price(logbook: Logbook, options: Options) -> bool:
    on_core = _CORE_SECONDS_AN_OPTION_AND_PASS * min(len(options), _CORE_OPTIONS) * pricing_passes(options)
    return on_core + _FEWEST_ROUNDS * pricing_seconds(options) < (1 - _SHARES.search) * logbook.seconds_left


def _find_routes(logbook: Logbook, share: float) -> None:
    """Requirements that are hard to meet get all the time there is: a proof is of no use without routes."""
    if logbook.is_proved:
        return
    try:
        search_stage(logbook, share)
    except Infeasible:
        if logbook.best is None and _goes_on(logbook):
            with suppress(Infeasible):
                search_stage(logbook, _SHARES.search_retry)
        if logbook.best is None and _goes_on(logbook):
            with logbook.stage("cpsat"):
                cpsat.cpsat(logbook)
        if logbook.best is None:
            raise
    except Exception as error:
        if logbook.best is None:
            raise
        logbook.failures.note("search", error)


def _prove(logbook: Logbook, options: Options, knapsack: Knapsack, search_seconds: float) -> None:
    prover = None
    with ThreadPoolExecutor(available_cores()) as threads:
        if _goes_on(logbook):
            with _optional(logbook, "bound"):
                reserved = (1 - _SHARES.bound) * logbook.seconds_left
                if (ticks := Ticks(options)).is_usable:
                    prover = Prover(logbook, options, ticks, knapsack, threads)
                    prover.bound(logbook.seconds_left - reserved)
        if _goes_on(logbook):
            with _optional(logbook, "preselect"):
                if prover:
                    seconds = min(search_seconds, _SHARES.preselect * logbook.seconds_left)
                    _search_again(logbook, prover.favourites(), seconds)
                else:
                    _search_again(logbook, [], logbook.seconds_left)
        if prover and _goes_on(logbook):
            with _optional(logbook, "recombine"):
                logbook.report(_("Combining the best routes"))
                routes = prover.routes()
                recombine(logbook, options, routes, min(search_seconds / 2, _SHARES.recombine * logbook.seconds_left))
        if _goes_on(logbook):
            with _optional(logbook, "cpsat"):
                _solve_survivors(logbook, options, prover, search_seconds / 4)
        if prover and not prover.is_done and _goes_on(logbook):
            with _optional(logbook, "branch"):
                prover.branch(logbook.seconds_left)


def _goes_on(logbook: Logbook) -> bool:
    return logbook.seconds_left > _SHORTEST_STAGE and not logbook.is_proved


@contextmanager
def _optional(logbook: Logbook, name: str) -> Iterator[None]:
    """Run a stage whose failure costs only its own gain. The result names it among the failed parts."""
    with logbook.stage(name), logbook.failures.tolerate(name, unless=(Infeasible,)):
        yield


def _search_again(logbook: Logbook, favourites: list[int], seconds: float) -> None:
    """Search the stops that the bound favours, where steps are quicker and seldom wasted."""
    assert logbook.best is not None
    if not favourites:
        found = search.search(logbook.instance, seconds=seconds, seed=logbook.seed + 1, start=logbook.best)
        logbook.offer(found)
        return
    chosen, pool = Preselection(logbook.instance, [*favourites, *stops_of(logbook.best)]), Pool(capacity=500)

    def watch(_share: float, best: Solution | None) -> bool:
        if best is not None:
            logbook.offer(chosen.widened(best))
        logbook.report(_("Searching among the most promising stops"))
        return logbook.is_proved

    start = chosen.narrowed(logbook.best)
    found = search.search(chosen.instance, seconds=seconds, seed=logbook.seed + 1, start=start, pool=pool, watch=watch)
    logbook.offer(chosen.widened(found))
    for solution in pool.solutions():
        logbook.pool.add(chosen.widened(solution))


def _solve_survivors(logbook: Logbook, options: Options, prover: Prover | None, seconds_for_many: float) -> None:
    """CP-SAT on the stops that a better solution could visit, or on the likeliest of them.

    A better solution keeps to those stops or visits another, so the higher of the two bounds holds for the whole.
    """
    assert logbook.best is not None
    best = logbook.best
    ceilings = prover.ceilings() if prover else options.by_node(np.full(len(options), np.inf), -np.inf)
    ceilings[0] = -np.inf
    stops = np.flatnonzero(ceilings > best.prize + 0.5).tolist()
    seconds = logbook.seconds_left * (1.0 if not prover or prover.is_done else _SHARES.cpsat)
    if len(stops) > _FEW_STOPS and prover:
        stops = prover.favourites()[:_FEW_STOPS]
        seconds = min(seconds, seconds_for_many)
    logbook.report(_("Choosing among the best stops with CP-SAT"))
    outcome = cpsat.solve_on(
        options, stops, seconds=seconds, seed=logbook.seed, start=best, above=best.prize, watch=logbook.offer
    )
    if outcome.solution:
        logbook.offer(outcome.solution)
    ceilings[[*stops, *stops_of(best)]] = -np.inf
    if outcome.bound is not None and (bound := max(outcome.bound, best.prize, ceilings.max())) < math.inf:
        logbook.prove(math.floor(bound))
