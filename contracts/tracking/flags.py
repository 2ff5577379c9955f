"""What a day's record gives away: signs that it was made up, and runs that it admits were cut short."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from agency.gtfs import ServiceDay, Timetable
from agency.lib.clock import HOUR, MINUTE
from contracts.tracking.day_record import DayRecord

_KM_A_DEGREE = 111.195
_SHORTEST_OVERLAP = 5 * MINUTE  # at a terminal, one run's end and the next one's start are often logged out of order
_TWO_PLACES_KM = 1.5
_SPIKE = 5 * MINUTE
_LONG_DELAY = 10 * MINUTE  # beyond the usual one of that line at that stop
_COMPARED_HOURS = 3 * HOUR  # before and after a visit
_STANDARD_ERRORS = 4  # more than is usual, since one jam delays several buses
_FEWEST_EXTRA = 5


class Post(NamedTuple):
    """A stop that a controller watched."""

    visit: int
    stop: int
    start: int
    end: int


class TwoPlaces(NamedTuple):
    run: int
    other_run: int
    time: int
    km: float


class Spike(NamedTuple):
    call: int
    post: Post
    delay: int
    delay_around: int  # the longer of those at the recorded stops before and after


class Skips(NamedTuple):
    run: int
    skipped: int
    stops: int  # between the first and the last that it served
    post: Post | None  # a controller who stood at one of those skipped when it was due


@dataclass(frozen=True)
class LongDelays:
    """Among the runs due where a controller stood: how many the record makes very late, and how many chance would."""

    runs: int = 0
    found: int = 0
    expected: float = 0
    variance: float = 0

    def __add__(self, other: "LongDelays") -> "LongDelays":
        return LongDelays(**{name: value + getattr(other, name) for name, value in vars(self).items()})

    @property
    def is_suspect(self) -> bool:
        return self.found - self.expected >= max(_FEWEST_EXTRA, _STANDARD_ERRORS * math.sqrt(self.variance))


def in_two_places(record: DayRecord, timetable: Timetable, day: ServiceDay) -> Iterator[TwoPlaces]:
    """Pairs of runs that one vehicle is said to have been making at once, far apart."""
    of_vehicle = defaultdict(list)
    for run in np.flatnonzero(record.run_traced).tolist():
        # The first and the last time are left out: a tracker often logs them from the depot or the layover.
        calls = _recorded_calls(record, day, run)[1:-1]
        if record.run_vehicle[run] and len(calls) > 1:
            times = np.maximum.accumulate(record.call_time[calls])
            of_vehicle[record.run_vehicle[run]].append((float(times[0]), float(times[-1]), run, times, calls))
    for runs in of_vehicle.values():
        for first, second in combinations(runs, 2):
            start, end = max(first[0], second[0]), min(first[1], second[1])
            if end - start >= _SHORTEST_OVERLAP:
                moments = np.linspace(start, end, 5)
                here, there = (_places(timetable, day, calls, times, moments) for *_, times, calls in (first, second))
                north, east = (here - there) * _KM_A_DEGREE
                km = np.hypot(north, east * np.cos(np.radians(here[0])))
                if km.max() >= _TWO_PLACES_KM:
                    yield TwoPlaces(first[2], second[2], int(moments[km.argmax()]), round(float(km.max()), 1))


def spikes(record: DayRecord, day: ServiceDay, posts: Sequence[Post]) -> Iterator[Spike]:
    """Runs that the record delays until the controller had left, and that are back on time at the next stop."""
    delay = record.call_time - day.call_departure
    for post in posts:
        for call in day.calls_at(post.stop, post.start, post.end).tolist():
            if record.call_time[call] > post.end:
                recorded = _recorded_calls(record, day, int(day.call_run[call]))
                before, after = recorded[recorded < call], recorded[recorded > call]
                if len(before) and len(after):
                    # Between two timing points, the lie has to be in one of those two.
                    reach = 1 if record.call_recorded[call] else 2
                    around = max(delay[before[-reach:][0]], delay[after[:reach][-1]])
                    if delay[call] - around >= _SPIKE:
                        yield Spike(call, post, int(delay[call]), int(around))


def long_delays(record: DayRecord, day: ServiceDay, posts: Sequence[Post]) -> LongDelays:
    """Compare the runs due during each visit with the same line's runs at that stop in the hours around it."""
    total = LongDelays()
    for post in posts:
        calls = day.calls_at(post.stop, post.start - _COMPARED_HOURS, post.end + _COMPARED_HOURS)
        calls = calls[~np.isnan(record.call_time[calls]) & day.run_exact[day.call_run[calls]]]
        lines = day.run_line[day.call_run[calls]]
        for line in np.unique(lines):
            due = day.call_departure[calls[lines == line]]
            delays, watched = record.call_time[calls[lines == line]] - due, (post.start <= due) & (due < post.end)
            is_long, size, drawn = delays >= np.median(delays) + _LONG_DELAY, len(due), int(watched.sum())
            if 0 < drawn < size:
                share = float(is_long.mean())
                variance = drawn * share * (1 - share) * (size - drawn) / (size - 1)  # hypergeometric
                total += LongDelays(drawn, int(is_long[watched].sum()), drawn * share, variance)
    return total


def turned_short(record: DayRecord, day: ServiceDay) -> Iterator[tuple[int, int, int]]:
    """Each run that skips its first or last stops, with the first and last that it served, counted from 0.

    Times that merely stop coming are a tracker's fault, so only stops that the record calls skipped count.
    """
    skips_an_end = record.call_skipped[day.run_calls[:-1]] | record.call_skipped[day.run_calls[1:] - 1]
    for run in np.flatnonzero(skips_an_end & record.run_traced).tolist():
        served = np.flatnonzero(~record.call_skipped[day.run_calls[run] : day.run_calls[run + 1]])
        yield run, int(served[0]), int(served[-1])


def skipped_on_the_way(record: DayRecord, day: ServiceDay, posts: Sequence[Post]) -> Iterator[Skips]:
    """Each run that skips most stops between its ends, or one where a controller stood.

    No bus is looked for at a skipped stop, so a run that was never made could hide behind two times and many skips.
    """
    watched = {call: post for post in posts for call in day.calls_at(post.stop, post.start, post.end).tolist()}
    for run in np.unique(day.call_run[record.call_skipped & record.run_traced[day.call_run]]).tolist():
        calls = np.arange(day.run_calls[run], day.run_calls[run + 1])
        served = calls[~record.call_skipped[calls]]
        between = np.arange(served[0] + 1, served[-1])
        skipped = between[record.call_skipped[between]].tolist()
        post = next((watched[call] for call in skipped if call in watched), None)
        if post or 2 * len(skipped) > len(between):
            yield Skips(run, len(skipped), len(between), post)


def _recorded_calls(record: DayRecord, day: ServiceDay, run: int) -> NDArray[np.intp]:
    first = int(day.run_calls[run])
    return first + np.flatnonzero(record.call_recorded[first : day.run_calls[run + 1]])


def _places(
    timetable: Timetable,
    day: ServiceDay,
    calls: NDArray[np.intp],
    times: NDArray[np.float64],
    moments: NDArray[np.float64],
) -> NDArray[np.float64]:
    stops = day.call_stop[calls]
    return np.array([np.interp(moments, times, degrees[stops]) for degrees in (timetable.stop_lat, timetable.stop_lon)])
