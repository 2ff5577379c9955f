"""Excess wait: how much longer a passenger who turns up at random waits than the timetable promises."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from agency.lib.clock import MINUTE

LEAST_HEADWAYS = 4
"""A shorter stay cannot hold a long gap, and so makes a bad service look good."""


@dataclass(frozen=True)
class Gaps:
    count: int = 0
    total: float = 0
    squares: float = 0

    @classmethod
    def between(cls, times: Iterable[float]) -> "Gaps":
        gaps = [later - earlier for earlier, later in pairwise(sorted(times))]
        return cls(len(gaps), sum(gaps), sum(gap**2 for gap in gaps))

    def __add__(self, other: "Gaps") -> "Gaps":
        return Gaps(self.count + other.count, self.total + other.total, self.squares + other.squares)

    @property
    def wait_minutes(self) -> float | None:
        return self.squares / (2 * self.total) / MINUTE if self.total else None


@dataclass(frozen=True)
class Waits:
    """Adding pools the gaps of several visits. No gap ever spans two."""

    observed: Gaps = Gaps()
    scheduled: Gaps = Gaps()
    stays: int = 0
    short_stays: int = 0

    def __add__(self, other: "Waits") -> "Waits":
        return Waits(
            self.observed + other.observed,
            self.scheduled + other.scheduled,
            self.stays + other.stays,
            self.short_stays + other.short_stays,
        )

    @property
    def excess_minutes(self) -> float | None:
        """None where it is not measurable."""
        observed, scheduled = self.observed.wait_minutes, self.scheduled.wait_minutes
        return None if observed is None or scheduled is None else observed - scheduled


def headway_during(schedule: Sequence[int], start: int, end: int) -> float:
    """The mean of the gaps of a sorted schedule that overlap a stay. Infinite where there is none."""
    around = schedule[max(bisect_right(schedule, start) - 1, 0) : bisect_left(schedule, end) + 1]
    return (around[-1] - around[0]) / (len(around) - 1) if len(around) > 1 else math.inf


def waits_during(schedule: Sequence[int], seen: Iterable[int], start: int, end: int) -> Waits:
    """One stay's part, for one line and direction at one stop."""
    if end - start < LEAST_HEADWAYS * headway_during(schedule, start, end):
        return Waits(short_stays=1)
    observed = Gaps.between(time for time in seen if start <= time <= end)
    scheduled = Gaps.between(time for time in schedule if start <= time <= end)
    return Waits(observed, scheduled, stays=1) if observed.total and scheduled.total else Waits()
