"""Routes that hold requested visits alone, timed on the real departures just as fitting times them.

Times are minutes since the first shift began.
"""

from bisect import bisect_left
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from routing.journeys import Network, Shift
from routing.journeys.compiled import Minutes, ints
from routing.journeys.drafts import GRACE
from routing.journeys.hops import hops_between
from routing.journeys.profiles import journey_minutes
from routing.journeys.tables import Clock
from routing.planner.inputs.requests import Request


@dataclass(frozen=True)
class Way:
    """One way of meeting a request: a stay at this stop, during which one of these minutes falls."""

    request: Request
    weight: int
    stop: int  # in the timetable
    minutes: int
    due: tuple[int, ...]


Errand = tuple[Way, ...]
"""One visit, and the requests that it meets."""

Round = tuple[Errand, ...]
"""One shift's errands, in order."""


class Timed(NamedTuple):
    visits: list[tuple[int, int]]  # arriving and leaving
    back: int


def weight_of(rounds: Sequence[Round]) -> int:
    return sum(way.weight for errands in rounds for errand in errands for way in errand)


def stay_of(errand: Errand) -> int:
    return max(way.minutes for way in errand)


def with_way(errands: Round, way: Way, *, is_visited: bool) -> Iterator[Round]:
    """The round with one more way, in each place that it could take."""
    if not is_visited:
        yield from ((*errands[:position], (way,), *errands[position:]) for position in range(len(errands) + 1))
    for position, errand in enumerate(errands):
        if errand[0].stop == way.stop:
            yield (*errands[:position], (*errand, way), *errands[position + 1 :])


def without_lightest(errands: Round) -> Round:
    """The round less its least urgent request."""
    lightest = min((way for errand in errands for way in errand), key=lambda way: way.weight)
    return tuple(rest for errand in errands if (rest := tuple(way for way in errand if way is not lightest)))


class Streets:
    """The journey between any two of a few stops, for every minute of the shifts. A stop of None is the office."""

    def __init__(self, network: Network, shifts: Sequence[Shift], stops: Collection[int]) -> None:
        clock = Clock.covering(shifts)
        self.shifts = [
            Shift(-(-shift.start // 60) - clock.first, shift.end // 60 - clock.first, shift.origin) for shift in shifts
        ]
        places = dict.fromkeys([None, *(shift.origin for shift in shifts), *stops])
        self._index = {stop: index for index, stop in enumerate(places)}
        self._legs = np.empty((len(places), len(places), clock.length), np.int16)

        def take(targets: slice, minutes: Minutes) -> None:
            self._legs[:, targets] = minutes.transpose(1, 2, 0)

        hops = hops_between(network.day, network.rules, clock.seconds(0), clock.seconds(clock.length))
        moments = ints(clock.first + np.arange(clock.length))
        journey_minutes(hops, network.walking, ints([*map(network.place, places)]), moments, take, lambda _share: None)

    def legs(self, origin: int | None, target: int | None) -> Minutes:
        """The journey's minutes, by the minute of leaving."""
        return self._legs[self._index[origin], self._index[target]]

    def time(self, shift: Shift, errands: Round) -> Timed | None:
        """The earliest times of these errands, or None if they do not fit the shift."""
        here, now, visits = shift.origin, shift.start, []
        for errand in errands:
            if now > shift.end:
                return None
            arrive = now = now + self._legs.item(self._index[here], self._index[errand[0].stop], now)
            here = errand[0].stop
            for way in errand:
                if (position := bisect_left(way.due, arrive)) == len(way.due):
                    return None
                now = max(now, arrive + way.minutes, way.due[position] + GRACE)
            visits.append((arrive, now))
        if not errands:
            return Timed([], now)
        if now > shift.end or (back := now + int(self.legs(here, None)[now])) > shift.end:
            return None
        return Timed(visits, back)

    def fits_alone(self, way: Way) -> bool:
        return any(self.time(shift, ((way,),)) for shift in self.shifts)

    def trimmed(self, shift: Shift, errands: Round) -> Round:
        while not self.time(shift, errands):
            errands = without_lightest(errands)
        return errands
