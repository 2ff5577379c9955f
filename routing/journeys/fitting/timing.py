"""When a route's visits and its break happen. Timing always leaves a route that can be followed."""

import numpy as np

from routing.journeys.compiled import NEVER, inner, kernel
from routing.journeys.fitting.drafts import NONE, Draft, Tables

_LONGEST_WAIT = 60  # minutes of overtime that a missed last bus is taken to cost at most


@kernel
def time_route(tables: Tables, draft: Draft, route: int) -> None:
    """Keeps each visit's time of leaving where it can. A visit is put off if need be, and dropped if it cannot be."""
    shift, state = tables.shifts[route], draft.routes[route]
    end = shift["end"] + state["delay"]
    while True:
        state["break_start"], state["risk"] = NONE, 0
        kept = 0
        for position in range(state["length"]):
            draft.visits[route, kept] = draft.visits[route, position]
            if _time_visit(tables, draft, route, kept):
                kept += 1
        state["length"] = kept
        if kept == 0 or _time_way_back(tables, shift, state, draft.visits[route, kept - 1]):
            return
        last = draft.visits[route, kept - 1]
        leave = last["leave"] - 1
        while leave >= last["earliest_leave"] and _back_at(tables, last["stop"], leave, end) > end:
            leave -= 1
        if leave >= last["earliest_leave"]:
            last["leave"] = leave
        else:
            state["length"] -= 1


@inner
def leg_minutes(tables: Tables, origin: int, target: int, leave: int) -> int:
    return int(tables.legs[origin, target, leave] >> tables.risk_bits)


@inner
def _leg_risk(tables: Tables, origin: int, target: int, leave: int) -> int:
    return int(tables.legs[origin, target, leave] & ((1 << tables.risk_bits) - 1))


@inner
def _time_visit(tables: Tables, draft: Draft, route: int, position: int) -> bool:
    """Returns whether the visit fits. The break follows the first visit that ends in its hours, or else precedes the
    first that ends after them."""
    shift, state, visit = tables.shifts[route], draft.routes[route], draft.visits[route, position]
    stop, end = visit["stop"], shift["end"] + state["delay"]
    earliest, latest = shift["break_earliest"] + state["delay"], shift["break_latest"] + state["delay"]
    needs_break = shift["break_minutes"] > 0 and state["break_start"] == NONE
    here, now = shift["origin"], shift["start"] + state["delay"]
    if position:
        before = draft.visits[route, position - 1]
        _stay_while_waiting(tables, before, stop, earliest - 1 if needs_break else end)
        here, now = before["stop"], before["free"]
    if now >= end:
        return False

    wanted, break_start, break_stop = visit["leave"], NONE, stop
    arrive = now + leg_minutes(tables, here, stop, now)
    fits = _time_stay(tables, visit, arrive, wanted, end)
    if fits and needs_break and visit["leave"] > latest:
        if arrive <= latest:
            break_start = max(arrive, earliest)
            arrive = break_start + shift["break_minutes"]
        else:
            break_start, break_stop = max(now, earliest), here
            now = min(break_start + shift["break_minutes"], end)
            arrive = now + leg_minutes(tables, here, stop, now)
        fits = _time_stay(tables, visit, arrive, wanted, end)
    elif fits and needs_break and visit["leave"] >= earliest:
        break_start = visit["leave"]
        visit["free"] += shift["break_minutes"]
    if fits:
        state["risk"] += _leg_risk(tables, here, stop, now)
        if break_start != NONE:
            state["break_start"], state["break_stop"] = break_start, break_stop
    return fits


@inner
def _longest_stay(tables: Tables, visit: np.void) -> int:
    return int(tables.longest_stay if visit["claim"] == NONE else tables.claims[visit["claim"]]["longest_stay"])


@inner
def _time_stay(tables: Tables, visit: np.void, arrive: int, wanted: int, end: int) -> bool:
    """A controller who is early by more than the longest stay allows has that time to themselves."""
    if arrive >= end:
        return False
    claim, longest = visit["claim"], _longest_stay(tables, visit)
    earliest = arrive + tables.stops[visit["stop"]]["shortest_stay"]
    if claim != NONE:
        earliest = max(earliest, arrive + tables.claims[claim]["least_stay"], tables.claim_end[claim, arrive])
    if earliest > end:
        return False
    leave = max(earliest, min(arrive - wanted if wanted < 0 else wanted, end))
    if claim != NONE:
        leave = min(leave, tables.claim_start[claim, leave] + longest)
    visit["start"], visit["earliest_leave"] = max(arrive, leave - longest), earliest
    visit["leave"], visit["free"] = leave, leave
    return True


@inner
def _stay_while_waiting(tables: Tables, visit: np.void, target: int, until: int) -> None:
    """Puts off leaving for as long as the same bus is caught."""
    if visit["free"] != visit["leave"]:
        return
    legs, minute = tables.legs[visit["stop"], target], 1 << tables.risk_bits
    leave, last = visit["leave"], min(until, visit["start"] + _longest_stay(tables, visit))
    while leave < last and legs[leave + 1] + minute <= legs[leave] < NEVER:
        leave += 1
    visit["leave"], visit["free"] = leave, leave


@inner
def _back_at(tables: Tables, stop: int, leave: int, end: int) -> int:
    """When the controller is at the office, or NEVER. Only a journey by bus needs the reserve."""
    if leave > end:
        return NEVER
    if leave + tables.stops[stop]["walk_home"] <= end:
        return int(leave + tables.stops[stop]["walk_home"])
    back = leave + leg_minutes(tables, stop, 0, leave)
    return back if back + tables.reserve <= end else NEVER


@inner
def _time_way_back(tables: Tables, shift: np.void, state: np.void, last: np.void) -> bool:
    """Returns whether the controller is back in time. A route that ends before its break has it at the office."""
    stop, leave, end = last["stop"], last["free"], shift["end"] + state["delay"]
    back = _back_at(tables, stop, leave, end)
    if shift["break_minutes"] > 0 and state["break_start"] == NONE:
        earliest = shift["break_earliest"] + state["delay"]
        if back <= shift["break_latest"] + state["delay"]:
            state["break_start"], state["break_stop"] = max(back, earliest), 0
        else:
            state["break_start"], state["break_stop"] = earliest, stop
            leave = earliest + shift["break_minutes"]
            back = _back_at(tables, stop, leave, end)
    if back > end or state["break_start"] + shift["break_minutes"] > end:
        return False
    state["back"] = back
    if leave + tables.stops[stop]["walk_home"] > end:
        state["risk"] += tables.last_journey_factor * _leg_risk(tables, stop, 0, leave)
        state["risk"] += int(tables.missed_bus_share * _overtime_if_missed(tables, stop, leave, back, end))
    return True


@inner
def _overtime_if_missed(tables: Tables, stop: int, leave: int, back: int, end: int) -> int:
    for later in range(leave + 1, end + 1):
        next_back = later + leg_minutes(tables, stop, 0, later)
        if next_back > back:
            return min(max(0, next_back - end), _LONGEST_WAIT)
    return 0
