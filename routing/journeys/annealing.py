"""Repairs routes and fills their spare time, by simulated annealing on real journey times.

The work is counted in moves and the number of chains is fixed, so a seed gives the same routes on any machine.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from routing.journeys.compiled import Flags, Floats, cores, inner, kernel
from routing.journeys.drafts import (
    PRIZE,
    REQUIREMENTS,
    UNSEEN_PRIZE,
    Draft,
    Tally,
    copy_route,
    count_route,
    count_services,
    time_route,
)
from routing.journeys.moves import make_room, propose
from routing.journeys.tables import OVERTIME, Calls, Choices, Problem, Tables

_CHAINS = 2
_ROUNDS = 4  # each cools from a lower temperature, starting at the best routes so far
_MOVES_A_STOP = 3000  # a round's moves for each stop of the pool
_HOTTEST, _COOLEST = 0.12, 0.004  # as shares of an average visit's prize
_UNSEEN_SHARE = 0.5  # of its prize, lost by a line that is checked on paper while none of its runs is due
_SHORTFALL_WEIGHT = 10.0  # below the solution's prize, prize comes before seeing
_ADAPT_EVERY = 200

Rank = tuple[float, float, int]
"""Requirements met, worth, distinct services: the larger the better, in that order."""


class _Cooling(NamedTuple):
    seed: int
    moves: int
    hot: float
    cold: float
    target: float


def improve(problem: Problem, start: Draft, target: int, seed: int, report: Callable[[float], None]) -> Draft:
    """Routes that fit and are at least as good as `start`, which must fit. `target` is the prize to keep."""
    tables, choices, calls = problem
    visit_prize = max(target / max(1, int(start.length.sum())), float(tables.stays["prize"].max()), 1.0)
    moves = _MOVES_A_STOP * len(tables.stops)
    seeds = np.random.default_rng(abs(seed)).integers(2**31, size=(_ROUNDS, _CHAINS))

    def chain(draft: Draft, cooling: _Cooling) -> tuple[Rank, Draft]:
        best, touched, counted = draft.copy(), np.zeros(len(draft.length), bool), np.zeros(calls.run_count, bool)
        current, trial, tally = draft.copy(), draft.copy(), Tally.of(tables, draft)
        return _anneal(tables, choices, calls, cooling, current, trial, best, tally, touched, counted), best

    best = start
    with ThreadPoolExecutor(min(cores(), _CHAINS)) as threads:
        for done, round_seeds in enumerate(seeds):
            hot, cold = visit_prize * _HOTTEST * 0.7**done, visit_prize * _COOLEST
            coolings = [_Cooling(int(own), moves, hot, cold, float(target)) for own in round_seeds]
            _, best = max(threads.map(chain, [best] * _CHAINS, coolings), key=lambda result: result[0])
            report((done + 1) / _ROUNDS)
    return best


@kernel
def _anneal(
    tables: Tables,
    choices: Choices,
    calls: Calls,
    cooling: _Cooling,
    current: Draft,
    trial: Draft,
    best: Draft,
    tally: Tally,
    touched: Flags,
    counted: Flags,
) -> Rank:
    np.random.seed(cooling.seed)
    totals, routes = tally.totals, len(current.length)
    record = (totals[REQUIREMENTS], _worth(totals, cooling.target), count_services(calls, best, counted))
    temperature, minute_price, late = cooling.hot, cooling.hot, 0
    for move in range(cooling.moves):
        if move % _ADAPT_EVERY == 0:
            temperature = cooling.hot * (cooling.cold / cooling.hot) ** (move / cooling.moves)
            # The price of lateness keeps the search near the edge of what fits.
            minute_price = min(max(minute_price * (1.02 if late else 0.97), cooling.cold / 100), 100 * cooling.hot)

        wanted = propose(choices, current, trial, touched)
        trial_late, worst = 0, 0
        for route in range(routes):
            while touched[route]:
                time_route(tables, trial, route)
                # A required stop may be hours out of the way, so other visits go until it fits.
                if not (wanted and trial.late[route] and make_room(trial, route, wanted)):
                    break
            trial_late, worst = trial_late + trial.late[route], max(worst, trial.late[route])

        accepted = False
        if worst <= OVERTIME:
            met, score = totals[REQUIREMENTS], _score(totals)
            _recount(tables, current, trial, tally, touched)
            if totals[REQUIREMENTS] == met:
                gain = _score(totals) - score - minute_price * (trial_late - late)
                accepted = gain >= temperature * np.log(1 - np.random.random())
            else:  # a requirement is never given up, so one that is met only by being late must not get in
                accepted = totals[REQUIREMENTS] > met and trial_late == 0
            if not accepted:
                _recount(tables, trial, current, tally, touched)
        for route in range(routes):
            if touched[route]:
                copy_route(trial if accepted else current, current if accepted else trial, route)
                touched[route] = False

        if accepted:
            late = trial_late
            if late == 0:
                record = _keep_if_best(calls, current, best, totals, cooling.target, record, counted)
    return record


@inner
def _keep_if_best(
    calls: Calls, draft: Draft, best: Draft, totals: Floats, target: float, record: Rank, counted: Flags
) -> Rank:
    met, worth = totals[REQUIREMENTS], _worth(totals, target)
    if (met, worth) < (record[0], record[1]):
        return record
    rank = (met, worth, count_services(calls, draft, counted))
    if rank <= record:
        return record
    for route in range(len(draft.length)):
        copy_route(draft, best, route)
    return rank


@inner
def _recount(tables: Tables, old: Draft, new: Draft, tally: Tally, touched: Flags) -> None:
    for route in range(len(touched)):
        if touched[route]:
            for sign in (-1, 1):
                count_route(tables, old if sign < 0 else new, route, tally, sign)


@inner
def _score(totals: Floats) -> float:
    return totals[PRIZE] - _UNSEEN_SHARE * totals[UNSEEN_PRIZE]


@inner
def _worth(totals: Floats, target: float) -> float:
    return _score(totals) - _SHORTFALL_WEIGHT * max(0.0, target - totals[PRIZE])
