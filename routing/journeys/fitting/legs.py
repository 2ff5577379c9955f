"""The real journey time between any two of a few places, for every minute of a stretch of the day."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from agency.lib.clock import MINUTE
from routing.journeys.compiled import NEVER, Minutes, ints
from routing.journeys.hops import Hops
from routing.journeys.profiles import journey_minutes
from routing.journeys.steps import Shift
from routing.journeys.walking import Walking

_MOST_RISK_BITS = 4
_LOOK_AHEAD = 60  # minutes after the last shift, to know what missing its last bus would cost


class Clock(NamedTuple):
    """The minutes that the search covers. It counts them from the first."""

    first: int
    length: int

    @classmethod
    def covering(cls, shifts: Sequence[Shift]) -> "Clock":
        first = min(shift.start for shift in shifts) // MINUTE
        last = max(max(shift.start, shift.end) + shift.window for shift in shifts)
        return cls(first, -(-last // MINUTE) + 1 - first)

    def seconds(self, minute: int) -> int:
        return MINUTE * (self.first + int(minute))

    @property
    def span(self) -> tuple[int, int]:
        """The seconds in which buses matter."""
        return self.seconds(0), self.seconds(self.length + _LOOK_AHEAD)


class Legs(NamedTuple):
    packed: Minutes  # [origin, target, minute of leaving]: the minutes, shifted left, and their risk
    risk_bits: int


def legs_between(
    hops: Hops, walking: Walking, places: Sequence[int], clock: Clock, report: Callable[[float], None]
) -> Legs:
    """`hops` are those of the clock's span."""
    # The last arrival includes a margin and a walk, and has to fit into 16 bits beside its risk.
    last_arrival = int(hops.rows["arrival"].max(initial=0)) + int(walking.footpaths.seconds.max(initial=0))
    minutes_needed = max(clock.length, last_arrival // MINUTE - clock.first) + 2
    risk_bits = min(_MOST_RISK_BITS, max(0, (NEVER // minutes_needed).bit_length() - 1))
    packed = np.empty((len(places), len(places), clock.length), np.int16)

    def take(targets: slice, minutes: Minutes) -> None:
        for origin in range(len(places)):  # one origin's minutes fit the processor's cache
            packed[origin, targets] = np.ascontiguousarray(minutes[:, origin]).T

    moments = ints(clock.first + np.arange(clock.length))
    journey_minutes(hops, walking, ints(places), moments, take, report, risk_bits)
    return Legs(packed, risk_bits)
