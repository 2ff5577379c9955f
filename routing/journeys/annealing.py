"""Repairs routes and fills their spare time, by simulated annealing on real journey times.

The work is counted in moves and the number of chains is fixed, so a seed gives the same routes on any machine.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from routing.jit.cores import available_cores
from routing.journeys.compiled import NEVER, Flags, Floats, Ints, inner, kernel
from routing.journeys.drafts import (
    PRIZE,
    REQUIREMENTS,
    UNSEEN_PRIZE,
    Draft,
    Tally,
    copy_route,
    count_services,
    count_sightings,
    count_stay,
    time_route,
)
from routing.journeys.moves import make_room, propose
from routing.journeys.tables import OVERTIME, Calls, Choices, Problem, Tables

_CHAINS = 2
# Each round starts at the best routes so far, at a temperature that is this share of an average visit's prize.
_HEATS = (0.03, 0.1, 0.03, 0.01)
_COOLING = 0.1  # a round's last temperature over its first
_MOVES_A_STOP = 2000  # a round's moves for each stop of the pool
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


class _Chain(NamedTuple):
    current: Draft
    trial: Draft  # the same as `current` between moves
    best: Draft
    tally: Tally
    touched: Flags  # the routes in which `trial` differs
    options: Ints  # scratch, -1 for each stop
    counted: Flags  # scratch, false for each run

    @classmethod
    def starting_at(cls, problem: Problem, draft: Draft) -> "_Chain":
        return cls(
            current=draft.copy(),
            trial=draft.copy(),
            best=draft.copy(),
            tally=Tally.of(problem.tables, draft),
            touched=np.zeros(len(draft.length), bool),
            options=np.full(len(problem.tables.stops), -1, np.int32),
            counted=np.zeros(problem.calls.run_count, bool),
        )


def improve(problem: Problem, start: Draft, target: int, seed: int, report: Callable[[float], None]) -> Draft:
    """Routes that fit and are at least as good as `start`, which must fit. `target` is the prize to keep."""
    visit_prize = max(target / max(1, int(start.length.sum())), float(problem.tables.stays["prize"].max()), 1.0)
    moves = _MOVES_A_STOP * len(problem.tables.stops)
    seeds = np.random.default_rng(abs(seed)).integers(2**31, size=(len(_HEATS), _CHAINS))

    def run(draft: Draft, cooling: _Cooling) -> tuple[Rank, Draft]:
        chain = _Chain.starting_at(problem, draft)
        return _anneal(problem.tables, problem.choices, problem.calls, cooling, chain), chain.best

    best = start
    with ThreadPoolExecutor(min(available_cores(), _CHAINS)) as threads:
        for done, (heat, round_seeds) in enumerate(zip(_HEATS, seeds, strict=True), 1):
            hot = visit_prize * heat
            coolings = [_Cooling(int(own), moves, hot, hot * _COOLING, float(target)) for own in round_seeds]
            _, best = max(threads.map(run, [best] * _CHAINS, coolings), key=lambda result: result[0])
            report(done / len(_HEATS))
    return best


@kernel
def _anneal(tables: Tables, choices: Choices, calls: Calls, cooling: _Cooling, chain: _Chain) -> Rank:
    np.random.seed(cooling.seed)
    current, trial, best, tally, touched, options, counted = chain
    totals = tally.totals
    record = (totals[REQUIREMENTS], _worth(totals, cooling.target), count_services(calls, best, counted))
    temperature, minute_price, late = cooling.hot, cooling.hot, 0
    for move in range(cooling.moves):
        if move % _ADAPT_EVERY == 0:
            temperature = cooling.hot * (cooling.cold / cooling.hot) ** (move / cooling.moves)
            # The price of lateness keeps the search near the edge of what fits.
            minute_price = min(max(minute_price * (1.02 if late else 0.97), cooling.cold / 100), 100 * cooling.hot)
        met = totals[REQUIREMENTS]
        to_beat = _score(totals) - minute_price * late + temperature * np.log(1 - np.random.random())

        wanted = propose(choices, current, trial, touched)
        if wanted:
            _time_trial(tables, trial, touched, wanted)
        _recount_stays(tables, current, trial, tally, touched, options)
        # The score is never above the prize, so most moves fail before they are timed, and most others just after.
        accepted, trial_late = False, NEVER
        if wanted or totals[PRIZE] >= to_beat:
            trial_late = _time_trial(tables, trial, touched, wanted)
        if trial_late < NEVER and (wanted or totals[PRIZE] - minute_price * trial_late >= to_beat):
            _recount_sightings(tables, current, trial, tally, touched)
            if totals[REQUIREMENTS] == met:
                accepted = _score(totals) - minute_price * trial_late >= to_beat
            else:  # a requirement is never given up, so one that is met only by being late must not get in
                accepted = totals[REQUIREMENTS] > met and trial_late == 0
            if not accepted:
                _recount_sightings(tables, trial, current, tally, touched)
        if not accepted:
            _recount_stays(tables, trial, current, tally, touched, options)

        for route in range(len(touched)):
            if touched[route]:
                copy_route(trial if accepted else current, current if accepted else trial, route)
                touched[route] = False
        if accepted:
            late = trial_late
            if late == 0:
                record = _keep_if_best(calls, current, best, totals, cooling.target, record, counted)
    return record


@inner
def _time_trial(tables: Tables, trial: Draft, touched: Flags, wanted: int) -> int:
    """The minutes by which the routes are late together, or NEVER if one of them is too late to consider."""
    late = 0
    for route in range(len(touched)):
        while touched[route]:
            time_route(tables, trial, route)
            # A required stop may be hours out of the way, so other visits go until it fits.
            if not (wanted and trial.late[route] and make_room(trial, route, wanted)):
                break
        late += trial.late[route] if trial.late[route] <= OVERTIME else NEVER
    return min(late, NEVER)


@inner
def _recount_stays(tables: Tables, old: Draft, new: Draft, tally: Tally, touched: Flags, options: Ints) -> None:
    """Counts only the stays that came or went, which are few."""
    for route in range(len(touched)):
        for position in range(old.length[route] if touched[route] else 0):
            options[old.visits[route, position]["stop"]] = old.visits[route, position]["option"]
    for sign in (1, -1):
        draft = new if sign > 0 else old
        for route in range(len(touched)):
            for position in range(draft.length[route] if touched[route] else 0):
                stop, option = draft.visits[route, position]["stop"], draft.visits[route, position]["option"]
                listed = options[stop] == option
                if listed:
                    options[stop] = -1
                if listed == (sign < 0):  # new and not listed, or old and still listed
                    count_stay(tables, stop, option, tally, sign)


@inner
def _recount_sightings(tables: Tables, old: Draft, new: Draft, tally: Tally, touched: Flags) -> None:
    for route in range(len(touched)):
        if touched[route]:
            for sign in (-1, 1):
                count_sightings(tables, old if sign < 0 else new, route, tally, sign)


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
def _score(totals: Floats) -> float:
    return totals[PRIZE] - _UNSEEN_SHARE * totals[UNSEEN_PRIZE]


@inner
def _worth(totals: Floats, target: float) -> float:
    return _score(totals) - _SHORTFALL_WEIGHT * max(0.0, target - totals[PRIZE])
