"""One service day of a timetable, as arrays."""

import datetime
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int32]
Flags = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class ServiceDay:
    """Every run of one date, with frequencies expanded. Times are seconds of this service day.

    Stops, lines and trips are indexes into the timetable's own lists. Run `r` owns the calls from
    `run_calls[r]` up to `run_calls[r + 1]`, in order. It has at least two, and their times never go back.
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
