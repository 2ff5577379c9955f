"""Random changes to the routes. A move says where to go and when to leave, and timing makes it fit."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from routing.journeys.compiled import NEVER, Flags, inner, kernel
from routing.journeys.fitting.drafts import NONE, Draft, Tables, remove_visit
from routing.journeys.fitting.parameters import MoveShares, MoveSizes
from routing.journeys.fitting.timing import leg_minutes

RandomState = NDArray[np.uint64]


class Visit(NamedTuple):
    """One that is to be put into a route."""

    route: int
    stop: int
    claim: int
    start: int
    leave: int


@inner
def uniform(random: RandomState) -> float:
    """From 0 up to 1, by a linear congruential generator: numpy's own would allocate, and compile slowly."""
    random[0] = random[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(random[0] >> np.uint64(11)) / 2.0**53


@inner
def _below(random: RandomState, limit: int) -> int:
    return int(uniform(random) * limit)


@inner
def propose(
    tables: Tables, draft: Draft, shares: MoveShares, sizes: MoveSizes, touched: Flags, random: RandomState
) -> bool:
    """Changes the draft and marks the routes that it touched. Returns False if it has changed nothing."""
    route = _below(random, len(draft.routes))
    length = draft.routes[route]["length"]
    position, choice = _below(random, length), uniform(random)
    if length:
        touched[route] = True
        if (choice := choice - shares.retime) < 0:
            _retime(draft, route, position, sizes, random)
            return True
        if (choice := choice - shares.change_stop) < 0:
            stop = _some_stop(tables, draft, route, position + _below(random, 3) - 1, sizes, random)
            return _change_stop(tables, draft, route, position, stop)
        if (choice := choice - shares.drop) < 0:
            _drop(tables, draft, route, position, random)
            return True
        if (choice := choice - shares.swap) < 0:
            return _swap(draft, route, position, touched, random)
        if (choice := choice - shares.reorder) < 0:
            return _reorder(draft, route, position, random)
        touched[route] = False

    claim, adding = NONE, shares.insert + shares.relocate + shares.meet_requirement
    if len(tables.claims) and uniform(random) * adding < shares.meet_requirement:
        claim = _some_claim(tables, random)
        stop = tables.claims[claim]["stop"]
        start, leave = _time_for_a_claim(tables, draft, route, claim, sizes, random)
    else:
        if length and uniform(random) * adding < shares.relocate:
            stop, route = draft.visits[route, position]["stop"], _below(random, len(draft.routes))
        else:
            stop = _some_stop(tables, draft, route, position, sizes, random)
        start, leave = _some_time(tables, draft, route, stop, random)
    room = tables.shifts[route]["break_minutes"] * (_below(random, 4) == 0)
    touched[route] = True
    return place(tables, draft, Visit(route, stop, claim, start, leave), room, sizes.push, touched)


@inner
def _some_stop(tables: Tables, draft: Draft, route: int, position: int, sizes: MoveSizes, random: RandomState) -> int:
    """Mostly one near the visit at that position, or near the office if there is none."""
    if uniform(random) >= sizes.near_share:
        return 1 + _below(random, tables.open_stops - 1)
    near = draft.visits[route, position]["stop"] if 0 <= position < draft.routes[route]["length"] else 0
    return int(tables.neighbours[near, _below(random, tables.neighbours.shape[1])])


@inner
def _retime(draft: Draft, route: int, position: int, sizes: MoveSizes, random: RandomState) -> None:
    most = sizes.large_step if uniform(random) < sizes.large_share else sizes.small_step
    step = (1 + _below(random, most)) * (2 * _below(random, 2) - 1)
    count = 1 + _below(random, draft.routes[route]["length"] - position) * _below(random, 2)
    for later in range(position, position + count):
        draft.visits[route, later]["leave"] = max(0, draft.visits[route, later]["leave"] + step)


@inner
def _clash(tables: Tables, stop: int, claim: int, other: np.void) -> bool:
    """Whether a visit cannot be in the same plan as the other. A requirement has at most one visit made for it."""
    exemptions = 0 if claim == NONE else tables.claims[claim]["exemption"]
    if other["claim"] != NONE:
        if claim != NONE and tables.claims[claim]["requirement"] == tables.claims[other["claim"]]["requirement"]:
            return True
        exemptions += tables.claims[other["claim"]]["exemption"]
    return bool(tables.clashes[stop, other["stop"]] > exemptions)


@inner
def _change_stop(tables: Tables, draft: Draft, route: int, position: int, stop: int) -> bool:
    if tables.stops[stop]["exemption_needed"]:
        return False
    for other in range(len(draft.routes)):
        for at in range(draft.routes[other]["length"]):
            if (other != route or at != position) and _clash(tables, stop, NONE, draft.visits[other, at]):
                return False
    draft.visits[route, position]["stop"], draft.visits[route, position]["claim"] = stop, NONE
    return True


@inner
def _drop(tables: Tables, draft: Draft, route: int, position: int, random: RandomState) -> None:
    """The visit before gets some of its time, and the one after the rest."""
    if position:
        before = draft.visits[route, position - 1]
        before["leave"] += _below(random, 1 + max(0, before["start"] + tables.longest_stay - before["leave"]))
    remove_visit(draft, route, position)


@inner
def _exchange(one: np.void, other: np.void) -> None:
    one["stop"], other["stop"] = other["stop"], one["stop"]
    one["claim"], other["claim"] = other["claim"], one["claim"]


@inner
def _swap(draft: Draft, route: int, position: int, touched: Flags, random: RandomState) -> bool:
    other = _below(random, len(draft.routes))
    if draft.routes[other]["length"] == 0:
        return False
    _exchange(draft.visits[route, position], draft.visits[other, _below(random, draft.routes[other]["length"])])
    touched[other] = True
    return True


@inner
def _reorder(draft: Draft, route: int, position: int, random: RandomState) -> bool:
    """The visits that change places keep their lengths."""
    other, visits = _below(random, draft.routes[route]["length"]), draft.visits[route]
    first, last = min(position, other), max(position, other)
    if first == last:
        return False
    for at in range(first, last + 1):
        visits[at]["leave"] = visits[at]["start"] - visits[at]["leave"]
    reverses, step = _below(random, 2) == 0, 1 if position < other else -1
    for done in range((last - first + 1) // 2 if reverses else last - first):
        one = visits[position + step * done]
        two = visits[other - step * done if reverses else position + step * (done + 1)]
        _exchange(one, two)
        one["leave"], two["leave"] = two["leave"], one["leave"]
    return True


@inner
def _some_time(tables: Tables, draft: Draft, route: int, stop: int, random: RandomState) -> tuple[int, int]:
    """The start and end of a visit that begins in time for something to be earned there, where there is anything."""
    shift, last_minute = tables.shifts[route], tables.legs.shape[2] - 1
    start = shift["start"] + draft.routes[route]["delay"] + _below(random, max(0, shift["end"] - shift["start"]))
    start = min(start, last_minute)
    shortest = tables.stops[stop]["shortest_stay"]
    minutes = shortest + _below(random, 1 + max(0, tables.longest_stay - shortest))
    index = tables.first_window[stop, start]
    if index < tables.first_window[stop, last_minute] and _below(random, 4):
        start = tables.windows[index]["start"]
    return start, min(start + minutes, last_minute)


@inner
def _some_claim(tables: Tables, random: RandomState) -> int:
    """Half of the time the requirement is drawn first, or one with many stops would crowd out the others."""
    requirement = _below(random, len(tables.first_claim) - 1)
    first, end = tables.first_claim[requirement], tables.first_claim[requirement + 1]
    if first == end or _below(random, 2):
        return _below(random, len(tables.claims))
    return int(first + _below(random, end - first))


@inner
def _time_for_a_claim(
    tables: Tables, draft: Draft, route: int, index: int, sizes: MoveSizes, random: RandomState
) -> tuple[int, int]:
    """The start and end of a visit that holds one of its windows. A shift with a start window moves to reach it."""
    claim, shift, state = tables.claims[index], tables.shifts[route], draft.routes[route]
    last_minute = tables.legs.shape[2] - 1

    minute = shift["start"] + state["delay"] + _below(random, max(0, shift["end"] - shift["start"]))
    if claim["moves_start"]:
        minute = _below(random, last_minute)
    end = min(tables.claim_end[index, min(minute, last_minute)], last_minute)
    start = tables.claim_start[index, end]
    if start == NONE:
        return NEVER, NEVER
    end = tables.claim_end[index, start]
    spare = max(0, max(claim["least_stay"], tables.stops[claim["stop"]]["shortest_stay"]) - (end - start))
    start = max(0, start - _below(random, spare + 1))
    leave = min(max(end, start + claim["least_stay"]), last_minute)

    if claim["moves_start"] and shift["window"]:
        step = sizes.start_step
        least = -((shift["end"] - leave - _below(random, sizes.start_margin)) // step) * step
        most = (start - _below(random, sizes.start_margin) - shift["start"]) // step * step
        state["delay"] = max(0, min(max(state["delay"], least), most, shift["window"]))
        while state["length"] and draft.visits[route, 0]["start"] < shift["start"] + state["delay"]:
            remove_visit(draft, route, 0)
    return start, leave


@kernel
def place(tables: Tables, draft: Draft, visit: Visit, room: int, push: int, touched: Flags) -> bool:
    """Puts a visit into its route, and cuts or removes those that are in its way. Returns whether it did.

    `room` minutes are left free before it, for a break. The next visit stays if it ends at most `push` minutes later.
    """
    route, stop, claim, start, leave = visit
    exemption = 0 if claim == NONE else tables.claims[claim]["exemption"]
    state, visits = draft.routes[route], draft.visits[route]
    is_in_shift = state["delay"] + tables.shifts[route]["start"] <= start < state["delay"] + tables.shifts[route]["end"]
    if not is_in_shift or tables.stops[stop]["exemption_needed"] > exemption or state["length"] == len(visits):
        return False
    for other in range(len(draft.routes)):
        for at in range(draft.routes[other]["length"] - 1, -1, -1):
            if _clash(tables, stop, claim, draft.visits[other, at]):
                remove_visit(draft, other, at)
                touched[other] = True

    position = 0
    while position < state["length"] and visits[position]["start"] < start:
        position += 1
    while position:
        before = visits[position - 1]
        latest = min(before["leave"], start - room)
        while latest >= before["earliest_leave"] and (
            latest + room + leg_minutes(tables, before["stop"], stop, latest + room) > start
        ):
            latest -= 1
        if latest >= before["earliest_leave"]:
            before["leave"] = latest
            break
        position -= 1
        remove_visit(draft, route, position)
    while position < state["length"]:
        after = visits[position]
        arrive = leave + leg_minutes(tables, stop, after["stop"], leave)
        if arrive + tables.stops[after["stop"]]["shortest_stay"] <= after["leave"] + push:
            break
        remove_visit(draft, route, position)

    for later in range(state["length"], position, -1):
        visits[later] = visits[later - 1]
    state["length"] += 1
    new = visits[position]
    new["stop"], new["claim"], new["start"], new["leave"], new["earliest_leave"] = stop, claim, start, leave, leave
    return True
