"""The arrays that a timetable is made of."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from agency.gtfs.day import Flags, Ints

MICRODEGREES = 1_000_000


@dataclass(frozen=True, eq=False)
class Trips:
    line: Ints
    direction: Ints  # -1 where the feed gives none
    service: Ints
    shape: Ints  # -1 where the feed gives none
    calls: Ints  # trip t owns the calls from calls[t] up to calls[t + 1]
    route: Ints
    public: Flags  # false for a trip that runs only when booked, or empty


@dataclass(frozen=True, eq=False)
class Calls:
    """Times are seconds after the start of the run, so that all the runs of a trip share them."""

    stop: Ints
    arrival: Ints
    departure: Ints
    estimated: Flags
    boards: Flags
    alights: Flags
    approximate: Flags
    sequence: Ints  # the feed's stop_sequence, or -1 where that was not kept
    public: Flags


@dataclass(frozen=True, eq=False)
class Runs:
    """Sorted by trip, then start."""

    trip: Ints
    start: Ints
    exact: Flags
    headway: Ints  # 0 for a run that is not from frequencies.txt
    lasts: Ints  # the headway, cut short where the period ends


@dataclass(frozen=True, eq=False)
class Shapes:
    points: Ints  # latitude and longitude in millionths of a degree
    bounds: Ints  # shape s owns the points from bounds[s] up to bounds[s + 1]

    def points_of(self, shape: int) -> NDArray[np.float64]:
        if shape < 0:
            return np.empty((0, 2))
        return self.points[self.bounds[shape] : self.bounds[shape + 1]] / MICRODEGREES
