"""Why a plan leaves a request out, and which shift would reach it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from agency.lib.clock import DAY, HOUR, MINUTE
from routing.journeys import Network, Shift
from routing.journeys.compiled import Records
from routing.journeys.fitting.goals import Requirement
from routing.journeys.fitting.legs import Clock, legs_between
from routing.planner.build import DayModel
from routing.planner.goals import run_lateness
from routing.planner.inputs.requests import LeftOut, Reason, Request
from routing.planner.requests import requirement_of

_LONGEST_JOURNEY = 4 * HOUR
_STOPS_TRIED = 6  # of a request's, the nearest to the office
_ROUNDING = 5 * MINUTE

Hours = tuple[int, int]


def explain_left_out(model: DayModel, unmet: Sequence[Request]) -> dict[Request, LeftOut]:
    model = _through_the_night(model, unmet)
    reasons, possible = {}, {}
    for request in unmet:
        found = _open_windows(model, requirement_of(model, request))
        if isinstance(found, Reason):
            reasons[request] = LeftOut(found)
        else:
            possible[request] = found
    if possible:
        trips = _RoundTrips(model, np.concatenate(list(possible.values())))
        reasons |= {request: _by_the_clock(model, list(trips.holding(own))) for request, own in possible.items()}
    return {request: reasons[request] for request in unmet}


def _through_the_night(model: DayModel, requests: Sequence[Request]) -> DayModel:
    """A feed may list the runs after midnight under the next day. The model has those only while a shift lasts."""
    latest = max((request.span[1] for request in requests if request.span), default=0)
    if latest < DAY:
        return model
    inputs = model.inputs
    until = max(latest + _LONGEST_JOURNEY, *(end for _start, end in inputs.windows))
    day = inputs.timetable.day(inputs.date, overnight=True, until=until)
    return replace(model, day=day, network=Network(inputs.timetable, day, model.office, inputs.travel))


def _open_windows(model: DayModel, requirement: Requirement) -> Records | Reason:
    """The windows at the nearest stops to which a visit is allowed, or why there are none."""
    stops = np.unique(requirement.windows["stop"]).tolist()
    if not stops:
        return Reason.NO_SERVICE
    stops = [stop for stop in stops if model.inputs.timetable.stops[stop].id not in model.inputs.banned_stops]
    if not stops:
        return Reason.BANNED
    stops = [stop for stop in stops if model.exemption_needed.get(stop, 0) <= requirement.exemption]
    if not stops:
        return Reason.VISITED
    walking = model.network.walking
    nearest = np.array(stops)[np.argsort(walking.seconds(walking.office, stops), kind="stable")[:_STOPS_TRIED]]
    return requirement.windows[np.isin(requirement.windows["stop"], nearest)]


def _by_the_clock(model: DayModel, trips: list[Hours]) -> LeftOut:
    if not trips:
        return LeftOut(Reason.UNREACHABLE)
    done = model.inputs.done
    shifts = [*model.inputs.shifts, *(Shift(*hours) for hours in (done.shifts if done else ()))]

    def beyond_the_shifts(trip: Hours) -> int:
        start, end = trip
        delays = (min(max(0, start - shift.start), shift.window) for shift in shifts)
        return min(
            max(0, shift.start + delay - start) + max(0, end - shift.end - delay)
            for shift, delay in zip(shifts, delays, strict=True)
        )

    start, end = nearest = min(trips, key=lambda trip: (beyond_the_shifts(trip), trip[1] - trip[0]))
    if not beyond_the_shifts(nearest):
        return LeftOut(Reason.NO_TIME)
    return LeftOut(Reason.OUTSIDE_SHIFTS, (start // _ROUNDING * _ROUNDING, -(-end // _ROUNDING) * _ROUNDING))


class _RoundTrips:
    """Journeys from the office to some stops and back, at any time around some windows."""

    def __init__(self, model: DayModel, windows: Records) -> None:
        network, self._reserve = model.network, model.inputs.rules.reserve_minutes
        self._shortest_stay = min(model.inputs.rules.stays)
        last = int((windows["end"] + windows["least_stay"] * MINUTE).max()) + _LONGEST_JOURNEY
        self._clock = clock = Clock.covering([Shift(max(0, int(windows["start"].min()) - _LONGEST_JOURNEY), last)])
        self._places = [network.place(None), *np.unique(windows["stop"]).tolist()]
        hops = network.hops(*clock.span, run_lateness(model))
        legs = legs_between(hops, network.walking, self._places, clock, lambda _share: None)
        self._out, self._back = legs.packed[0] >> legs.risk_bits, legs.packed[:, 0] >> legs.risk_bits
        self._walks = -(-network.walking.direct(self._places, self._places[0]) // MINUTE)

    def holding(self, windows: Records) -> Iterator[Hours]:
        """For each window that can be reached, when to leave the office and when the shift could end."""
        clock, minutes = self._clock, np.arange(self._clock.length)
        for stop, start, end, least_stay, _call in windows.tolist():
            place, first = self._places.index(stop), start // MINUTE - clock.first
            in_time = (minutes + self._out[place] <= first) & (minutes >= first - _LONGEST_JOURNEY // MINUTE)
            if not in_time.any():
                continue
            set_out = int(np.flatnonzero(in_time)[-1])
            arrive = set_out + int(self._out[place, set_out])
            leave = max(-(-end // MINUTE) - clock.first, arrive + max(least_stay, self._shortest_stay))
            if leave >= clock.length:
                continue
            way_back = min(int(self._walks[place]), int(self._back[place, leave]) + self._reserve)
            if way_back * MINUTE <= _LONGEST_JOURNEY:
                yield clock.seconds(set_out), clock.seconds(leave + way_back)
