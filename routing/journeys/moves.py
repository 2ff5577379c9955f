"""Random changes to routes. Each alters `trial`, a copy of `current`, and flags the routes that it touched."""

import numpy as np

from routing.journeys.compiled import Flags, kernel
from routing.journeys.drafts import ALL_LINES, REQUIRED_LINES, Draft, remove_visit, time_route
from routing.journeys.tables import Tables


@kernel
def propose(tables: Tables, current: Draft, trial: Draft, touched: Flags) -> None:
    route, other = _below(len(current.length)), _below(len(current.length))
    length, draw = current.length[route], np.random.random()
    position, any_stop = _below(length), 1 + _below(len(tables.stay_count) - 1)
    touched[route] = True
    if draw < 0.02 and len(tables.wanted):
        _force_in(tables, trial, touched, route, tables.wanted[_below(len(tables.wanted))])
    elif draw < 0.16 or length == 0:
        _add(tables, trial, touched, route, _below(length + 1), any_stop)
    elif draw < 0.56:
        similar = tables.similar[current.visits[route, position]["stop"]]
        remove_visit(trial, route, position)
        if draw > 0.48:
            position = _below(length)
        _add(tables, trial, touched, route, position, similar[_below(len(similar))] if draw < 0.34 else any_stop)
    elif draw < 0.60:
        remove_visit(trial, route, position)
    elif draw < 0.70:
        _draw_stay(tables, trial, route, position)
        if draw < 0.65:
            _draw_stay(tables, trial, route, _below(length))
    elif draw < 0.78:
        _reverse(current, trial, route, position, _below(length))
    elif draw < 0.88:
        touched[other] = True
        _move(current, trial, route, position, other)
    elif draw < 0.95 and current.length[other]:
        touched[other], theirs = True, _below(current.length[other])
        trial.visits[route, position] = current.visits[other, theirs]
        trial.visits[other, theirs] = current.visits[route, position]
    elif other != route:
        touched[other] = True
        _exchange_tails(current, trial, route, position, other)


@kernel
def _below(count: int) -> int:
    return int(np.random.random() * count)


@kernel
def _draw_stay(tables: Tables, trial: Draft, route: int, position: int) -> None:
    visit = trial.visits[route, position]
    visit["option"] = _below(tables.stay_count[visit["stop"]])
    visit["patience"] = REQUIRED_LINES if np.random.random() < 0.7 else _below(ALL_LINES + 1)


@kernel
def _open_gap(trial: Draft, route: int, position: int) -> bool:
    if trial.length[route] == trial.visits.shape[1]:
        return False
    for later in range(trial.length[route], position, -1):
        trial.visits[route, later] = trial.visits[route, later - 1]
    trial.length[route] += 1
    return True


@kernel
def _add(tables: Tables, trial: Draft, touched: Flags, route: int, position: int, stop: int) -> None:
    """Visits `stop`, in place of every visit that it clashes with."""
    for other in range(len(trial.length)):
        for theirs in range(trial.length[other] - 1, -1, -1):
            if tables.clashes[stop, trial.visits[other, theirs]["stop"]]:
                remove_visit(trial, other, theirs)
                touched[other] = True
                if other == route and theirs < position:
                    position -= 1
    if _open_gap(trial, route, position):
        trial.visits[route, position]["stop"] = stop
        _draw_stay(tables, trial, route, position)


@kernel
def _force_in(tables: Tables, trial: Draft, touched: Flags, route: int, stop: int) -> None:
    """Visits `stop`, and drops other visits until the route fits: a required stop may be hours out of the way."""
    _add(tables, trial, touched, route, _below(trial.length[route] + 1), stop)
    for _ in range(3 * trial.length[route]):
        time_route(tables, trial, route)
        if trial.late[route] == 0:
            return
        position = _below(trial.length[route])
        if trial.visits[route, position]["stop"] != stop:
            remove_visit(trial, route, position)


@kernel
def _reverse(current: Draft, trial: Draft, route: int, one_end: int, other_end: int) -> None:
    for position in range(min(one_end, other_end), max(one_end, other_end) + 1):
        trial.visits[route, position] = current.visits[route, one_end + other_end - position]


@kernel
def _move(current: Draft, trial: Draft, route: int, position: int, other: int) -> None:
    remove_visit(trial, route, position)
    gap = _below(trial.length[other] + 1)
    if _open_gap(trial, other, gap):
        trial.visits[other, gap] = current.visits[route, position]


@kernel
def _exchange_tails(current: Draft, trial: Draft, route: int, cut: int, other: int) -> None:
    their_cut = min(max(cut + _below(3) - 1, 0), current.length[other])
    for taker, kept, giver, start in ((route, cut, other, their_cut), (other, their_cut, route, cut)):
        trial.length[taker] = min(kept + current.length[giver] - start, trial.visits.shape[1])
        for position in range(kept, trial.length[taker]):
            trial.visits[taker, position] = current.visits[giver, start + position - kept]
