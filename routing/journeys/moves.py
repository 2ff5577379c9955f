"""Random changes to routes. Each alters `trial`, a copy of `current`, and flags the routes that it touched."""

import numpy as np

from routing.journeys.compiled import Flags, inner
from routing.journeys.drafts import ALL_LINES, REQUIRED_LINES, Draft, remove_visit
from routing.journeys.tables import Choices


@inner
def propose(choices: Choices, current: Draft, trial: Draft, touched: Flags) -> int:
    """Makes one change. If it adds a stop that meets a requirement, gives that stop, and otherwise 0."""
    route, other = _below(len(current.length)), _below(len(current.length))
    length, draw = current.length[route], np.random.random()
    position, stop = _below(length), 1 + _below(len(choices.stay_count) - 1)
    touched[route] = True
    if draw < 0.56 or length == 0:  # a new stop: as an extra, in a visit's place, or for a visit elsewhere
        wanted = draw < 0.02 and len(choices.wanted) > 0
        if wanted:
            stop = choices.wanted[_below(len(choices.wanted))]
        elif draw > 0.16 and length > 0:
            if draw < 0.34:
                stop = choices.similar[current.visits[route, position]["stop"], _below(choices.similar.shape[1])]
            remove_visit(trial, route, position)
        if not 0.16 < draw < 0.48:
            position = _below(trial.length[route] + 1)
        _add(choices, trial, touched, route, position, stop)
        return stop if wanted else 0
    if draw < 0.60:
        remove_visit(trial, route, position)
    elif draw < 0.70:
        _draw_stay(choices, trial, route, position)
        if draw < 0.65:
            _draw_stay(choices, trial, route, _below(length))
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
    return 0


@inner
def make_room(trial: Draft, route: int, stop: int) -> bool:
    """Drops one of the route's visits, but not the one to `stop`. False if there is none."""
    if trial.length[route] < 2:
        return False
    position = _below(trial.length[route] - 1)
    remove_visit(trial, route, position + (trial.visits[route, position]["stop"] == stop))
    return True


@inner
def _below(count: int) -> int:
    return int(np.random.random() * count)


@inner
def _draw_stay(choices: Choices, trial: Draft, route: int, position: int) -> None:
    visit = trial.visits[route, position]
    visit["option"] = _below(choices.stay_count[visit["stop"]])
    visit["patience"] = REQUIRED_LINES if np.random.random() < 0.7 else _below(ALL_LINES + 1)


@inner
def _open_gap(trial: Draft, route: int, position: int) -> bool:
    if trial.length[route] == trial.visits.shape[1]:
        return False
    for later in range(trial.length[route], position, -1):
        trial.visits[route, later] = trial.visits[route, later - 1]
    trial.length[route] += 1
    return True


@inner
def _add(choices: Choices, trial: Draft, touched: Flags, route: int, position: int, stop: int) -> None:
    """Visits `stop`, in place of every visit that it clashes with."""
    for other in range(len(trial.length)):
        for theirs in range(trial.length[other] - 1, -1, -1):
            if choices.clashes[stop, trial.visits[other, theirs]["stop"]]:
                remove_visit(trial, other, theirs)
                touched[other] = True
                if other == route and theirs < position:
                    position -= 1
    if _open_gap(trial, route, position):
        trial.visits[route, position]["stop"] = stop
        _draw_stay(choices, trial, route, position)


@inner
def _reverse(current: Draft, trial: Draft, route: int, one_end: int, other_end: int) -> None:
    for position in range(min(one_end, other_end), max(one_end, other_end) + 1):
        trial.visits[route, position] = current.visits[route, one_end + other_end - position]


@inner
def _move(current: Draft, trial: Draft, route: int, position: int, other: int) -> None:
    remove_visit(trial, route, position)
    gap = _below(trial.length[other] + 1)
    if _open_gap(trial, other, gap):
        trial.visits[other, gap] = current.visits[route, position]


@inner
def _exchange_tails(current: Draft, trial: Draft, route: int, cut: int, other: int) -> None:
    their_cut = min(max(cut + _below(3) - 1, 0), current.length[other])
    for taker, kept, giver, start in ((route, cut, other, their_cut), (other, their_cut, route, cut)):
        trial.length[taker] = min(kept + current.length[giver] - start, trial.visits.shape[1])
        for position in range(kept, trial.length[taker]):
            trial.visits[taker, position] = current.visits[giver, start + position - kept]
