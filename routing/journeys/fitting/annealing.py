"""Simulated annealing over the routes."""

import math
from typing import NamedTuple

import numpy as np

from routing.journeys.compiled import Flags, Ints, inner, kernel
from routing.journeys.fitting.drafts import Draft, Tables, copy_route, count_draft, count_visit, risk_cost
from routing.journeys.fitting.moves import RandomState, propose, uniform
from routing.journeys.fitting.parameters import MoveShares, MoveSizes, Parameters
from routing.journeys.fitting.timing import time_route


class Cooling(NamedTuple):
    moves: int
    hot: float
    cold: float


class _Chain(NamedTuple):
    current: Draft
    trial: Draft  # the same as `current` between moves
    best: Draft
    counts: Ints
    touched: Flags  # the routes in which `trial` differs
    random: RandomState


def anneal(tables: Tables, start: Draft, cooling: Cooling, seed: int, parameters: Parameters) -> Draft:
    """The best routes met on the way, which are at least as good as the timed routes `start`."""
    counts = np.zeros(len(tables.worth), np.int32)
    count_draft(tables, start, counts)
    touched, random = np.zeros(len(start.routes), bool), np.array([seed], np.uint64)
    chain = _Chain(start.copy(), start.copy(), start.copy(), counts, touched, random)
    _anneal(tables, chain, cooling, parameters.shares, parameters.sizes)
    return chain.best


@kernel
def _anneal(tables: Tables, chain: _Chain, cooling: Cooling, shares: MoveShares, sizes: MoveSizes) -> None:
    current, trial, touched = chain.current, chain.trial, chain.touched
    temperature, factor = cooling.hot, math.exp(math.log(cooling.cold / cooling.hot) / max(1, cooling.moves))
    above_best = 0
    for _move in range(cooling.moves):
        temperature *= factor
        is_accepted = False
        if propose(tables, trial, shares, sizes, touched, chain.random):
            for route in range(len(touched)):
                if touched[route]:
                    time_route(tables, trial, route)
            gain = _recount(tables, current, trial, touched, chain.counts)
            is_accepted = gain >= 0 or uniform(chain.random) < math.exp(gain / temperature)
            if is_accepted:
                above_best += gain
            else:
                _recount(tables, trial, current, touched, chain.counts)
        for route in range(len(touched)):
            if touched[route] and is_accepted:
                copy_route(trial, current, route)
            elif touched[route]:
                copy_route(current, trial, route)
            touched[route] = False
        if above_best > 0:
            above_best = 0
            for route in range(len(touched)):
                copy_route(current, chain.best, route)


@inner
def _recount(tables: Tables, old: Draft, new: Draft, touched: Flags, counts: Ints) -> int:
    """Moves the counts from one draft to the other, and returns the gain. Visits that both have are passed over."""
    gain = 0
    for route in range(len(touched)):
        if not touched[route]:
            continue
        gain += risk_cost(tables, old.routes[route]) - risk_cost(tables, new.routes[route])
        old_length, new_length = old.routes[route]["length"], new.routes[route]["length"]
        at_old = at_new = 0
        while at_old < old_length or at_new < new_length:
            was = old.visits[route, min(at_old, max(0, old_length - 1))]
            now = new.visits[route, min(at_new, max(0, new_length - 1))]
            both_left = at_old < old_length and at_new < new_length
            if (
                both_left
                and was["stop"] == now["stop"]
                and was["start"] == now["start"]
                and was["leave"] == now["leave"]
            ):
                at_old, at_new = at_old + 1, at_new + 1
            elif at_new == new_length or (both_left and was["start"] <= now["start"]):
                gain += count_visit(tables, was, counts, -1)
                at_old += 1
            else:
                gain += count_visit(tables, now, counts, 1)
                at_new += 1
    return gain
