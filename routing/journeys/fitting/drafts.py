"""The search's arrays: the problem, the routes being worked on, and what those earn.

Stops go by their index in the pool, where 0 is the office, and times by the minutes of the clock. Whatever can be
earned once a day is a reward: a run, a line, a requirement, or a stop's next longer stay.
"""

from typing import NamedTuple

import numpy as np

from routing.journeys.compiled import Ints, Longs, Minutes, Records, inner, kernel


def _record(*names: str) -> np.dtype[np.void]:
    return np.dtype([(name, np.int32) for name in names])


SHIFT = _record("origin", "start", "end", "window", "break_minutes", "break_earliest", "break_latest")
STOP = _record("shortest_stay", "walk_home", "exemption_needed", "first_stay", "end_stay")
STAY = _record("minutes", "reward", "needs_a_line")
REWARD_WINDOW = _record("start", "end", "least_stay", "reward", "is_line")
CLAIM = _record("stop", "requirement", "least_stay", "longest_stay", "exemption", "moves_start")
"""A requirement at one of its stops. A visit that has a claim is made for that requirement, and waits for it."""

# A `leave` below zero asks for a stay of so many minutes, whenever it begins. Timing fills in the rest.
VISIT = _record("stop", "claim", "leave", "start", "earliest_leave", "free")
ROUTE = _record("length", "delay", "break_start", "break_stop", "back", "risk")
NONE = -1


class Tables(NamedTuple):
    legs: Minutes
    risk_bits: int
    shifts: Records
    stops: Records
    longest_stay: int
    reserve: int
    last_journey_factor: int
    missed_bus_share: float

    worth: Longs  # of each reward
    risk_price: int
    stays: Records
    windows: Records  # by stop, and then by start
    first_window: Ints  # [stop, minute]: the first that starts then or later

    claims: Records
    first_claim: Ints  # by requirement, and one more for the end
    claim_end: Minutes  # [claim, minute]: the earliest end of a window that starts then or later, or NEVER
    claim_start: Minutes  # [claim, minute]: the latest start of a window that has ended by then, or NONE

    clashes: Minutes  # [stop, stop]: the exemptions that visits to both need between them
    neighbours: Ints  # [stop, rank]
    open_stops: int  # the office and the stops. Any places after them are only where a controller sets out


class Draft(NamedTuple):
    visits: Records  # [route, position]
    routes: Records

    @classmethod
    def empty(cls, routes: int, capacity: int) -> "Draft":
        return cls(np.zeros((routes, capacity), VISIT), np.zeros(routes, ROUTE))

    def copy(self) -> "Draft":
        return Draft(self.visits.copy(), self.routes.copy())

    def route(self, index: int) -> Records:
        return self.visits[index, : self.routes[index]["length"]]


@inner
def count_visit(tables: Tables, visit: np.void, counts: Ints, sign: int) -> int:
    """Adds a visit to the counts of its rewards, or with a sign of -1 takes it out. Returns the change in value."""
    stop, start, leave = visit["stop"], visit["start"], visit["leave"]
    turning_point = 1 if sign > 0 else 0
    worth, checks_a_line = -1, False  # of two plans that earn the same, the one with fewer visits is better
    for index in range(tables.first_window[stop, start], tables.first_window[stop, leave]):
        window = tables.windows[index]
        if window["end"] <= leave and window["least_stay"] <= leave - start:
            counts[window["reward"]] += sign
            if counts[window["reward"]] == turning_point:
                worth += tables.worth[window["reward"]]
            if window["is_line"]:
                checks_a_line = True
    for index in range(tables.stops[stop]["first_stay"], tables.stops[stop]["end_stay"]):
        stay = tables.stays[index]
        if stay["minutes"] <= leave - start and (checks_a_line or not stay["needs_a_line"]):
            counts[stay["reward"]] += sign
            if counts[stay["reward"]] == turning_point:
                worth += tables.worth[stay["reward"]]
    return sign * worth


@inner
def risk_cost(tables: Tables, route: np.void) -> int:
    """A route that goes out is forgiven the risk of two journeys, so that no price keeps a controller in the office."""
    if route["length"] == 0:
        return 0
    forgiven = (1 + tables.last_journey_factor) * (2 << tables.risk_bits)
    return int(tables.risk_price * (route["risk"] - forgiven))


@kernel
def count_draft(tables: Tables, draft: Draft, counts: Ints) -> int:
    """The value of timed routes. `counts` must be all zero, and is left holding their rewards."""
    value = 0
    for route in range(len(draft.routes)):
        value -= risk_cost(tables, draft.routes[route])
        for position in range(draft.routes[route]["length"]):
            value += count_visit(tables, draft.visits[route, position], counts, 1)
    return value


def value_of(tables: Tables, draft: Draft) -> int:
    return count_draft(tables, draft, np.zeros(len(tables.worth), np.int32))


@inner
def copy_route(source: Draft, target: Draft, route: int) -> None:
    for position in range(source.routes[route]["length"]):
        target.visits[route, position] = source.visits[route, position]
    target.routes[route] = source.routes[route]


@kernel
def remove_visit(draft: Draft, route: int, position: int) -> None:
    draft.routes[route]["length"] -= 1
    for later in range(position, draft.routes[route]["length"]):
        draft.visits[route, later] = draft.visits[route, later + 1]
