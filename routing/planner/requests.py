"""Where and when each complaint or pin could be met."""

import numpy as np
from numpy.typing import NDArray

from agency.lib.clock import MINUTE
from routing.journeys.fitting.goals import WINDOW, Exemption, Requirement, windows
from routing.planner.build import DayModel
from routing.planner.inputs.requests import Request

_BEFORE, _AFTER = 5 * MINUTE, 15 * MINUTE  # for how long a visit holds the stop around a run that is named by its time
_NEAR_ITS_TIME = 30 * MINUTE

Calls = NDArray[np.intp]


def requirement_of(model: DayModel, request: Request) -> Requirement:
    """It has no window if none of its runs is due that day."""
    day, parts = model.day, [np.empty(0, WINDOW)]
    before, after = (_BEFORE, _AFTER) if request.span else model.inputs.tolerance
    least_stay = _least_stay(model, request)
    for stop, calls in _calls_by_stop(model, request).items():
        times = day.call_departure[calls]
        parts += [
            windows(post, times - before, times + max(1, after), least_stay, calls)
            for post in _posts(model, request, stop)
        ]
    exemption = Exemption.TIMED if request.span else Exemption.REQUESTED
    return Requirement(request.weight(model.inputs.date), np.concatenate(parts), exemption)


def _least_stay(model: DayModel, request: Request) -> int:
    """A request for a line at no particular stop or time also needs the stay that checks the line."""
    if request.stop is not None or request.span is not None:
        return request.least_stay
    line = model.inputs.timetable.line_index.get(request.line or "")
    checking = max((own.service.check_minutes for own in model.lines if own.service.line == line), default=0)
    return max(request.least_stay, min(stay for stay in model.inputs.rules.stays if stay >= checking))


def _calls_by_stop(model: DayModel, request: Request) -> dict[int, Calls]:
    """The calls of which the request needs one."""
    day, timetable = model.day, model.inputs.timetable
    wanted = day.call_public.copy()
    if request.line is not None:
        wanted &= (day.run_line == timetable.line_index.get(request.line, -1))[day.call_run]
    if request.stop is not None:
        wanted &= day.call_stop == timetable.stop_index.get(request.stop, -1)
    calls = np.flatnonzero(wanted)
    stops = np.intersect1d(day.call_stop[calls], model.node_stops).tolist()
    by_stop = {stop: calls[day.call_stop[calls] == stop] for stop in stops}
    if request.span is None:
        return by_stop
    return {stop: own[_at_its_time(day.call_departure[own], request.span)] for stop, own in by_stop.items()}


def _at_its_time(times: NDArray[np.int32], span: tuple[int, int]) -> NDArray[np.bool_]:
    """The calls within the span, or else the nearest to it: people remember a time only roughly."""
    apart = np.maximum(np.maximum(span[0] - times, times - span[1]), 0)
    return (apart == apart.min()) & (apart <= _NEAR_ITS_TIME)


def _posts(model: DayModel, request: Request, stop: int) -> list[int]:
    """Where the controller may stand. A complaint's stop can be watched from another, but a pin says where to be."""
    if request.kind == "pin" or request.stop is None or request.stop in model.inputs.banned_stops:
        return [stop]
    nodes = set(model.node_stops)
    return [stop, *(post for post, others in model.nearby.items() if stop in others and post in nodes)]
