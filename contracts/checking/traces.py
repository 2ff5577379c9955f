"""What the operator's record claims of each run of a day. It is a claim to be tested, and never proof."""

from collections.abc import Sequence
from enum import StrEnum
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from agency.gtfs import ServiceDay
from agency.gtfs.day import Flags

_AS_SCHEDULED = 30  # seconds: a run whose every time is this near the timetable's only repeats it
_ANOTHER_BUS = 60  # seconds between the records of two identical runs, from which they are two buses


class Record(Protocol):
    """Arrays in line with a ServiceDay, as `contracts.records` gives them."""

    @property
    def call_time(self) -> NDArray[np.floating]: ...
    @property
    def call_recorded(self) -> Flags: ...
    @property
    def call_skipped(self) -> Flags: ...
    @property
    def run_traced(self) -> Flags: ...
    @property
    def run_copied(self) -> Flags: ...
    @property
    def run_cancelled(self) -> Flags: ...
    @property
    def run_covered(self) -> Flags: ...
    @property
    def run_vehicle(self) -> Sequence[str]: ...


class Trace(StrEnum):
    NO_RECORD = "no_record"  # there is none for that time
    TRACED = "traced"
    UNTRACED = "untraced"
    COPIED = "copied"  # its times only repeat the timetable
    CANCELLED = "cancelled"  # in the record, which does not replace the report


class Traces:
    """A day's record, less the times that say nothing of their own."""

    def __init__(self, day: ServiceDay, record: Record | None) -> None:
        self._day, self._record = day, record
        self.call_time = np.full(len(day.call_run), np.nan)
        self.call_recorded = np.zeros(len(day.call_run), dtype=bool)
        self._has_own_times = np.zeros(day.run_count, dtype=bool)
        if record is not None:
            times = record.call_time
            differs = np.minimum(abs(times - day.call_departure), abs(times - day.call_arrival)) > _AS_SCHEDULED
            self._has_own_times[day.call_run[differs & record.call_recorded]] = True
            telling = self._has_own_times[day.call_run] & ~np.isnan(times)
            self.call_time[telling] = times[telling]
            self.call_recorded = telling & record.call_recorded

    def of(self, run: int) -> Trace:
        if self._record is None:
            return Trace.NO_RECORD
        if self._has_own_times[run]:
            return Trace.TRACED
        if self._record.run_cancelled[run]:
            return Trace.CANCELLED
        if self._record.run_traced[run] or self._record.run_copied[run]:
            return Trace.COPIED
        return Trace.UNTRACED if self._record.run_covered[run] else Trace.NO_RECORD

    def claim(self, call: int) -> tuple[int | None, int]:
        """When the record has the bus at this call, and how far that is from the nearest time that it holds."""
        if np.isnan(time := self.call_time[call]):
            return None, 0
        run = self._day.call_run[call]
        calls = slice(self._day.run_calls[run], self._day.run_calls[run + 1])
        return round(time), round(abs(self.call_time[calls][self.call_recorded[calls]] - time).min())

    def skips(self, call: int) -> bool:
        return self._record is not None and bool(self._record.call_skipped[call])

    def vehicle(self, run: int) -> str:
        return "" if self._record is None else self._record.run_vehicle[run]

    def separate_buses(self, identical: Sequence[int]) -> list[int]:
        """Of runs with the same stops and times, one for each bus that the record shows."""
        buses: list[int] = []
        for run in identical:
            if self._has_own_times[run] and all(self._differ(run, other) for other in buses):
                buses.append(run)
        return buses

    def _differ(self, run: int, other: int) -> bool:
        if self.vehicle(run) and self.vehicle(other):
            return self.vehicle(run) != self.vehicle(other)
        bounds = self._day.run_calls
        one, two = (self.call_time[bounds[each] : bounds[each + 1]] for each in (run, other))
        return bool((abs(one - two) > _ANOTHER_BUS).any())
