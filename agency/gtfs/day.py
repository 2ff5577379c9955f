"""One service day of a timetable, as arrays."""

import datetime
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int32]
Flags = NDArray[np.bool_]


def _not_given() -> NDArray[Any]:
    return np.empty(0)


def first_identical(line: Ints, bounds: Ints, stop: Ints, departure: Ints) -> Ints:
    """For each run or trip, the first one with the same line, stops and departures. `bounds` delimit their calls."""
    calls = np.column_stack([stop, departure])
    first: dict[tuple[int, bytes], int] = {}
    keys = zip(line.tolist(), (calls[start:end].tobytes() for start, end in pairwise(bounds.tolist())), strict=True)
    return np.array([first.setdefault(key, index) for index, key in enumerate(keys)], dtype=np.int32)


@dataclass(frozen=True, eq=False)
class ServiceDay:
    """Every run of one date, with frequencies expanded. Times are seconds of this service day.

    Stops, lines and trips are indexes into the timetable's own lists. Run `r` owns the calls from
    `run_calls[r]` up to `run_calls[r + 1]`, in order. It has at least two, and their times never go back.
    Trips that run only when booked, or with no passengers, are not among them.
    """

    date: datetime.date
    stop_count: int

    run_trip: Ints
    run_line: Ints
    run_start: Ints  # first departure, on the clock of the run's own service day
    run_day: Ints  # days from `date` to the run's own service day: -1 for a night run of the day before
    run_exact: Flags  # false where the feed gives only a headway
    run_calls: Ints

    call_run: Ints
    call_stop: Ints
    call_arrival: Ints
    call_departure: Ints
    call_estimated: Flags
    call_boards: Flags
    call_alights: Flags

    call_approximate: Flags = field(default_factory=_not_given)  # the feed says so, with timepoint 0
    call_public: Flags = field(default_factory=_not_given)  # false at a depot, and at a stop served only when booked
    call_sequence: Ints = field(default_factory=_not_given)  # the feed's stop_sequence, or -1 where that is unknown
    run_headway: Ints = field(default_factory=_not_given)  # from frequencies.txt, or else 0
    # Seconds after its start for which a run stands for its line's service: its headway, cut short at end_time.
    run_lasts: Ints = field(default_factory=_not_given)

    def __post_init__(self) -> None:
        """A day that is built without the last five arrays has ordinary calls and timed runs."""
        if len(self.call_approximate) != len(self.call_run):
            object.__setattr__(self, "call_approximate", np.zeros(len(self.call_run), dtype=bool))
        if len(self.call_public) != len(self.call_run):
            object.__setattr__(self, "call_public", self.call_boards | self.call_alights)
        if len(self.call_sequence) != len(self.call_run):
            object.__setattr__(self, "call_sequence", np.full(len(self.call_run), -1, dtype=np.int32))
        for name in ("run_headway", "run_lasts"):
            if len(getattr(self, name)) != self.run_count:
                object.__setattr__(self, name, np.zeros(self.run_count, dtype=np.int32))

    @cached_property
    def run_twin(self) -> Ints:
        """For each run, the first one with the same line, stops and times: itself, unless the feed lists it twice."""
        return first_identical(self.run_line, self.run_calls, self.call_stop, self.call_departure)

    @property
    def run_count(self) -> int:
        return len(self.run_trip)

    def calls_at(self, stop: int, start: int, end: int) -> NDArray[np.intp]:
        """The calls that leave `stop` at or after `start` and before `end`, earliest first."""
        if stop not in self._in_time_order:
            order, bounds = self._by_stop
            calls = order[bounds[stop] : bounds[stop + 1]]
            self._in_time_order[stop] = calls[np.argsort(self.call_departure[calls], kind="stable")]
        calls = self._in_time_order[stop]
        first, last = np.searchsorted(self.call_departure[calls], (start, end))
        return calls[first:last]

    @cached_property
    def _in_time_order(self) -> dict[int, NDArray[np.intp]]:
        """Filled stop by stop, since judging a day looks at a dozen of them."""
        return {}

    @cached_property
    def _by_stop(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        narrow = self.call_stop.astype(np.min_scalar_type(self.stop_count))  # 16 bits get a radix sort
        counts = np.bincount(self.call_stop, minlength=self.stop_count)
        return np.argsort(narrow, kind="stable"), np.append(0, counts.cumsum())
