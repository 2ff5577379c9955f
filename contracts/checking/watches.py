"""What a controller saw at a stop, and what was due there meanwhile. Times are seconds of one service day."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from agency.gtfs import ServiceDay, Timetable
from agency.gtfs.day import Ints
from agency.lib.clock import HOUR, MINUTE
from contracts.checking.runs import Run, RunKey, describe_run

_LONGEST_WAIT = 3 * HOUR  # no headway, and no layover at a stop, is taken to be longer


@dataclass(frozen=True)
class Tolerance:
    early: int = 2 * MINUTE
    late: int = 5 * MINUTE


@dataclass(frozen=True)
class Sighting:
    time: int
    line_id: str | None  # None where the controller could not tell
    direction: int = -1
    vehicle: str = ""
    did_not_stop: bool = False
    headsign: str = ""  # that of the row which the controller tapped: a bus that is not on the list has none


@dataclass(frozen=True)
class Watch:
    """A visit as evidence. Without the times of arriving and leaving, it can show a bus but never the lack of one."""

    visit: int
    stop_id: str
    hours: tuple[int, int] | None
    sightings: tuple[Sighting, ...]
    controller: str = ""
    no_bus_passed: bool = False  # the controller said so: a visit that is merely empty is no evidence

    @property
    def span(self) -> tuple[int, int]:
        times = [*(self.hours or ()), *(sighting.time for sighting in self.sightings)]
        return min(times), max(times)

    def holds(self, opens: int, closes: int) -> bool:
        return self.hours is not None and self.hours[0] <= opens and closes <= self.hours[1]

    def shifted(self, seconds: int) -> Self:
        """The same watch on the clock of another service day."""
        return replace(
            self,
            hours=self.hours and (self.hours[0] + seconds, self.hours[1] + seconds),
            sightings=tuple(replace(sighting, time=sighting.time + seconds) for sighting in self.sightings),
        )


@dataclass(frozen=True, eq=False)
class Due:
    """One call of a run at the watched stop. A bus between `opens` and `closes` may be that run."""

    run: Run
    time: int
    opens: int
    closes: int
    headway: int  # 0 for an exact time; otherwise the bus may come at any time in the headway after `time`
    position: int  # which of the run's calls this is
    is_last: bool
    estimated: bool
    reported: bool
    own: bool  # false for a run of the day before or after, which is judged with its own day

    def admits(self, bus: Sighting) -> bool:
        return bus.headsign in ("", self.run.headsign) and self.opens <= bus.time <= self.closes


@dataclass(frozen=True)
class DaySchedule:
    """A service day, with the neighbouring days' night runs, and the runs that the operator reported cancelled."""

    timetable: Timetable
    day: ServiceDay
    cancelled: Collection[RunKey]
    tolerance: Tolerance

    def dues(self, watch: Watch) -> Iterator[Due]:
        """Every call whose window touches the watch, earliest first."""
        day, (start, end) = self.day, watch.span
        stop = self.timetable.stop_index.get(watch.stop_id)
        if stop is None:
            return
        calls = day.calls_at(stop, start - _LONGEST_WAIT, end + _LONGEST_WAIT)
        opens = day.call_arrival[calls] - self.tolerance.early
        closes = day.call_departure[calls] + self._headways[day.call_run[calls]] + self.tolerance.late
        for index in np.flatnonzero((opens <= end) & (closes >= start)):
            call = int(calls[index])
            number = int(day.call_run[call])
            run = describe_run(self.timetable, day, number)
            yield Due(
                run=run,
                time=int(day.call_departure[call]),
                opens=int(opens[index]),
                closes=int(closes[index]),
                headway=int(self._headways[number]),
                position=call - int(day.run_calls[number]),
                is_last=call + 1 == int(day.run_calls[number + 1]),
                estimated=bool(day.call_estimated[call]),
                reported=run.key in self.cancelled,
                own=run.key.date == day.date,
            )

    @cached_property
    def _headways(self) -> Ints:
        """For each run without an exact time, the gap to its trip's next run, or for the last run the gap before."""
        day = self.day
        order = np.lexsort((day.run_start, day.run_trip, day.run_day))
        same_trip = (np.diff(day.run_trip[order]) == 0) & (np.diff(day.run_day[order]) == 0)
        gaps = np.where(same_trip, np.diff(day.run_start[order]), 0)
        after, before = np.append(gaps, 0), np.append(0, gaps)
        headways = np.zeros(day.run_count, dtype=np.int32)
        if day.run_count:
            headways[order] = np.where(after > 0, after, np.where(before > 0, before, _LONGEST_WAIT))
        headways[day.run_exact] = 0
        return headways
