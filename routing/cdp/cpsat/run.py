"""The ways to use the circuit model."""

import math
import time
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import cycle

from agency.lib.i18n import _
from routing.cdp.cpsat.circuits import Outcome, solve_over
from routing.cdp.cpsat.neighbourhoods import NEIGHBOURHOODS, Neighbourhood
from routing.cdp.options import Options
from routing.cdp.result import Logbook
from routing.cdp.shortlist import Shortlister, stops_of
from routing.cdp.solution import Solution
from routing.jit.cores import available_cores

_SMALL = 20  # stops, which go to the whole model at once
_WHOLE = 120  # stops, up to which the last model has them all, and so proves a bound
_SHORTLIST = 60
_LEGS_A_SECOND = 20_000  # a larger model could not even be built and loaded in its time
_MOST_LEGS = 400_000  # about 1.5 GB
_NEIGHBOURHOOD_SECONDS = 0.5
_PATIENCE = 150  # neighbourhoods in a row that bring nothing


def solve_on(
    options: Options,
    nodes: Iterable[int],
    *,
    seconds: float,
    seed: int = 0,
    start: Solution | None = None,
    above: int | None = None,
    watch: Callable[[Solution], None] | None = None,
) -> Outcome:
    """The best solution that visits only these stops and those of `start`. With `above`, only higher prizes count.

    The bound is that of the reduced problem, and never under `above`. Too many stops for the time give no outcome.
    """
    deadline = time.monotonic() + seconds
    lister = Shortlister(options, seed)
    stops = sorted({*nodes, *stops_of(start)}.intersection(lister.usable))
    shifts = options.instance.shifts
    if len(stops) > _most_stops(seconds, len(shifts)):
        return Outcome()
    legs = {shift: lister.legs_among(stops, shift) for shift in set(shifts)}
    return solve_over(
        lister,
        [legs[shift] for shift in shifts],
        deadline=deadline,
        seed=seed,
        workers=available_cores(),
        start=start,
        above=above,
        watch=watch,
    )


def improve(logbook: Logbook, options: Options, seconds: float) -> set[int]:
    """Solve neighbourhoods of the best solution, one on each core. Returns the stops of the solutions on the way."""
    deadline = time.monotonic() + seconds
    lister, cores = Shortlister(options, logbook.seed), available_cores()
    sizes, turns = dict.fromkeys(NEIGHBOURHOODS, 14.0), cycle(NEIGHBOURHOODS)
    running: dict[Future[Outcome], Neighbourhood] = {}
    seen, fruitless = set(stops_of(logbook.best)), 0

    def goes_on() -> bool:
        return time.monotonic() < deadline and fruitless < _PATIENCE and not logbook.is_proved

    with ThreadPoolExecutor(cores) as threads:
        while logbook.best and options.instance.shifts and (running or goes_on()):
            while len(running) < cores and goes_on():
                kind = next(turns)
                legs = kind(lister, logbook.best, round(sizes[kind]))
                until = min(deadline, time.monotonic() + _NEIGHBOURHOOD_SECONDS)
                seed = int(lister.random.integers(2**31))
                task = threads.submit(
                    solve_over, lister, legs, deadline=until, seed=seed, workers=1, start=logbook.best
                )
                running[task] = kind
            for task in wait(running, return_when=FIRST_COMPLETED).done:
                kind, outcome = running.pop(task), task.result()
                sizes[kind] = min(60, max(8, sizes[kind] * (1.04 if outcome.finished else 0.9)))
                fruitless += 1
                if outcome.solution:
                    fruitless *= outcome.solution.prize <= logbook.best.prize
                    seen.update(stops_of(outcome.solution))
                    logbook.offer(outcome.solution)
            logbook.report(_("Improving the routes with CP-SAT"))
    return seen


def cpsat(logbook: Logbook) -> None:
    """The method: neighbourhoods of the best solution so far, if there is one, then a model of the best stops."""
    options = Options(logbook.instance)
    lister = Shortlister(options, logbook.seed)

    def solve_shortlist(count: int, seconds: float, including: Iterable[int] = ()) -> None:
        began = logbook.elapsed
        stops = lister.promising(min(count, _most_stops(seconds, len(logbook.instance.shifts))), including)
        logbook.report(_("Choosing among the best stops with CP-SAT"))
        seconds -= logbook.elapsed - began
        outcome = solve_on(options, stops, seconds=seconds, seed=logbook.seed, start=logbook.best, watch=logbook.offer)
        if outcome.solution:
            logbook.offer(outcome.solution)
        if logbook.best and outcome.bound is not None and stops == lister.usable:
            logbook.prove(outcome.bound)

    if len(lister.usable) <= _SMALL:
        solve_shortlist(_SMALL, logbook.seconds_left)
        return
    if logbook.best is None:
        solve_shortlist(_SHORTLIST, logbook.seconds_left / 2)
    whole = len(lister.usable) <= _WHOLE
    seen = improve(logbook, options, logbook.seconds_left * (0.5 if whole else 0.8))
    if not logbook.is_proved:
        best = stops_of(logbook.best)
        others = lister.random.permutation(sorted(seen.difference(best))).tolist()
        solve_shortlist(_WHOLE if whole else _SHORTLIST, logbook.seconds_left, best + others[: _SHORTLIST // 2])
    improve(logbook, options, logbook.seconds_left)


def _most_stops(seconds: float, shifts: int) -> int:
    return math.isqrt(int(min(_MOST_LEGS, max(0.0, seconds) * _LEGS_A_SECOND)) // max(1, shifts))
