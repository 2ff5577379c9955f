"""Routes under repair: when their visits happen, and what they are worth."""

from typing import NamedTuple

import numpy as np

from routing.journeys.compiled import NEVER, Flags, Floats, Ints, Records, inner, kernel
from routing.journeys.tables import OVERTIME, Calls, Tables

VISIT = np.dtype([(name, np.int32) for name in ("stop", "option", "patience", "arrive", "leave")])

# A visit's patience: which lines it stays on for, if none of their runs has been due yet.
NO_LINE, REQUIRED_LINES, ALL_LINES = 0, 1, 2
GRACE = 2  # minutes from the start of the one in which such a run is due, to leaving

# The parts of a tally's totals.
PRIZE, UNSEEN_PRIZE, REQUIREMENTS = 0, 1, 2


class Draft(NamedTuple):
    visits: Records  # [route, position]
    length: Ints
    late: Ints  # minutes past the shift's end

    @classmethod
    def empty(cls, routes: int, capacity: int) -> "Draft":
        return cls(np.zeros((routes, capacity), VISIT), np.zeros(routes, np.int32), np.zeros(routes, np.int32))

    def copy(self) -> "Draft":
        return Draft(self.visits.copy(), self.length.copy(), self.late.copy())

    def route(self, index: int) -> Records:
        return self.visits[index, : self.length[index]]


class Tally(NamedTuple):
    """A requirement counts 1 when it is in a route, and 2 more when the run that it asks for is due."""

    checks: Ints  # for each line, the visits long enough to check it
    sightings: Ints  # those of them during which one of its runs is due
    totals: Floats

    @classmethod
    def of(cls, tables: Tables, draft: Draft) -> "Tally":
        lines = tables.line_count
        tally = cls(np.zeros(lines, np.int32), np.zeros(lines, np.int32), np.zeros(3))
        for route in range(len(draft.length)):
            for visit in draft.route(route):
                count_stay(tables, visit["stop"], visit["option"], tally, 1)
            count_sightings(tables, draft, route, tally, 1)
        return tally


@kernel
def time_route(tables: Tables, draft: Draft, route: int) -> None:
    """Sets the route's times and how late it is. Visits that fall outside the tables get NEVER."""
    here, now = tables.shifts[route]["origin"], tables.shifts[route]["start"]
    horizon = tables.shifts[route]["end"] + OVERTIME
    for position in range(draft.length[route]):
        visit = draft.visits[route, position]
        stop = visit["stop"]
        arrive = now + tables.legs[here, now, stop] if now <= horizon else NEVER
        minutes = tables.stays[stop, visit["option"]]["minutes"]
        here, now = stop, arrive + minutes
        if visit["patience"] != NO_LINE and now <= horizon:
            for index in range(tables.stops[stop]["first_watch"], tables.stops[stop]["end_watch"]):
                watch, due = tables.watches[index], tables.next_due[index, arrive]
                waits = watch["required"] or visit["patience"] == ALL_LINES
                if waits and watch["minutes"] <= minutes and due < tables.shifts[route]["end"]:
                    now = max(now, due + GRACE)
        visit["arrive"], visit["leave"] = arrive, now
    if draft.length[route] == 0:
        draft.late[route] = 0
    elif now > horizon:
        draft.late[route] = NEVER
    else:
        draft.late[route] = max(0, now + tables.legs[here, now, 0] - tables.shifts[route]["end"])


@kernel
def count_stay(tables: Tables, stop: int, option: int, tally: Tally, sign: int) -> None:
    """Adds what a stay earns whenever it happens, or with a sign of -1 takes it out."""
    stay, turning_point = tables.stays[stop, option], 1 if sign > 0 else 0
    tally.totals[PRIZE] += sign * stay["prize"]
    tally.totals[REQUIREMENTS] += sign * (0 <= tables.stops[stop]["least_stay"] <= stay["minutes"])
    for index in range(tables.stops[stop]["first_watch"], tables.stops[stop]["end_watch"]):
        watch = tables.watches[index]
        if watch["line"] >= 0 and watch["minutes"] <= stay["minutes"]:
            tally.checks[watch["line"]] += sign
            if tally.checks[watch["line"]] == turning_point:
                tally.totals[PRIZE] += sign * watch["prize"]
                tally.totals[UNSEEN_PRIZE] += sign * watch["prize"]
                tally.totals[REQUIREMENTS] += sign * watch["required"]


@kernel
def count_sightings(tables: Tables, draft: Draft, route: int, tally: Tally, sign: int) -> None:
    """Adds the lines that are due during a timed route's visits, or with a sign of -1 takes them out."""
    turning_point = 1 if sign > 0 else 0
    for position in range(draft.length[route]):
        visit = draft.visits[route, position]
        stop, arrive = tables.stops[visit["stop"]], visit["arrive"]
        minutes, missed = tables.stays[visit["stop"], visit["option"]]["minutes"], False
        for index in range(stop["first_watch"], stop["end_watch"]):
            watch = tables.watches[index]
            # A visit beyond the tables is taken on trust, so that trimming does not think it worthless.
            seen = arrive >= tables.next_due.shape[1] or tables.next_due[index, arrive] < visit["leave"]
            if watch["line"] < 0:
                missed |= not seen
            elif seen and watch["minutes"] <= minutes:
                tally.sightings[watch["line"]] += sign
                if tally.sightings[watch["line"]] == turning_point:
                    tally.totals[UNSEEN_PRIZE] -= sign * watch["prize"]
                    tally.totals[REQUIREMENTS] += 2 * sign * watch["required"]
        if 0 <= stop["least_stay"] <= minutes and not missed:
            tally.totals[REQUIREMENTS] += 2 * sign


@inner
def count_services(calls: Calls, draft: Draft, counted: Flags) -> int:
    """The distinct runs due during the visits. `counted` has a flag for each run, and is left all false."""
    services = 0
    for counting in (True, False):
        for route in range(len(draft.length)):
            for position in range(draft.length[route]):
                visit = draft.visits[route, position]
                before = calls.before[visit["stop"]]
                for call in range(before[visit["arrive"]], before[visit["leave"]]):
                    services += counting and not counted[calls.run[call]]
                    counted[calls.run[call]] = counting
    return services


@inner
def copy_route(source: Draft, target: Draft, route: int) -> None:
    for position in range(source.length[route]):
        target.visits[route, position] = source.visits[route, position]
    target.length[route], target.late[route] = source.length[route], source.late[route]


@kernel
def remove_visit(draft: Draft, route: int, position: int) -> None:
    draft.length[route] -= 1
    for later in range(position, draft.length[route]):
        draft.visits[route, later] = draft.visits[route, later + 1]
