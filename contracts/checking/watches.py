"""What a controller saw at a stop, and what was due there meanwhile. Times are seconds of one service day."""

from collections.abc import Collection, Container, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from agency.gtfs import ServiceDay, Timetable
from agency.gtfs.day import Flags, Ints
from agency.lib.clock import HOUR, MINUTE
from contracts.checking.runs import Run, RunKey, describe_run
from contracts.checking.traces import Record, Trace, Traces

_LONGEST_WAIT = 3 * HOUR  # no headway, and no layover at a stop, is taken to be longer
_LATEST, _EARLIEST = HOUR, 15 * MINUTE  # how far from its time a run is looked for
_SAME_PASSING = 3 * MINUTE  # a run that calls at two watched stops within this time is seen once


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
    ticked: tuple[str, int] | None = None  # the trip id and start on that row
    time_estimated: bool = False  # ticked on paper with no time, so `time` is when it was due
    left_early: bool = False
    turned_short: bool = False
    note: str = ""


@dataclass(frozen=True)
class Watch:
    """A visit as evidence. Without the times of arriving and leaving, it can show a bus but never the lack of one."""

    visit: int
    stop_id: str
    hours: tuple[int, int] | None
    sightings: tuple[Sighting, ...]
    controller: str = ""
    no_bus_passed: bool = False  # the controller said so: a visit that is merely empty is no evidence
    nearby: tuple[str, ...] = ()  # the other stops watched from there
    count_incomplete: bool = False  # some buses may have gone unrecorded
    own_runs: frozenset[tuple[str, int]] = frozenset()  # trip id and start of the buses that bring and take them
    waited_for: frozenset[str] | None = None  # trip ids: the controller looked only for their line and direction
    is_sample: bool = True  # false where the place was chosen because a bus might be missing, as for a complaint
    borrowed: bool = False  # from the day before or after, for this day's night runs

    @property
    def span(self) -> tuple[int, int]:
        times = [*(self.hours or ()), *(sighting.time for sighting in self.sightings)]
        return min(times), max(times)

    @property
    def is_evidence(self) -> bool:
        return bool(self.sightings or (self.no_bus_passed and self.hours))

    def holds(self, opens: int, closes: int) -> bool:
        return self.hours is not None and self.hours[0] <= opens and closes <= self.hours[1]

    def shifted(self, seconds: int) -> Self:
        """The same watch on the clock of another service day."""
        return replace(
            self,
            hours=self.hours and (self.hours[0] + seconds, self.hours[1] + seconds),
            sightings=tuple(replace(sighting, time=sighting.time + seconds) for sighting in self.sightings),
            borrowed=True,
        )


@dataclass(frozen=True, eq=False)
class Due:
    """One call of a run at a watched stop. A bus between `opens` and `closes` is on time for it."""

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
    line_key: str = ""  # the same from feed to feed
    stop_id: str = ""
    stop_name: str = ""
    layover: int = 0  # how long before `time` the bus arrives
    elapsed: int = 0  # since the run began
    approximate: bool = False  # the feed gives the time, but does not vouch for it
    duplicate: bool = False  # an identical run answers for it
    countable: bool = True  # false where the lack of a bus shows nothing
    awaits_report: bool = False  # no report covers it yet
    trace: Trace = Trace.NO_RECORD
    claimed: int | None = None  # when the operator's record has it pass here
    claim_gap: int = 0  # from there to the nearest time that the record really holds
    vehicle: str = ""  # by the record

    @property
    def is_owed(self) -> bool:
        return not (self.reported or self.duplicate)

    @property
    def expected(self) -> int:
        return self.time + self.headway // 2 if self.claimed is None else self.claimed


@dataclass(frozen=True)
class DaySchedule:
    """A service day, with the neighbouring days' night runs, and what the operator says of it."""

    timetable: Timetable
    day: ServiceDay
    cancelled: Collection[RunKey]
    tolerance: Tolerance
    record: Record | None = None
    awaited: Container[str] = ()  # the operators whose report does not cover this day yet
    line_keys: Mapping[str, str] = field(default_factory=dict)  # by id, where days of several feeds are judged together

    def line_key(self, line_id: str) -> str:
        return self.line_keys.get(line_id, line_id)

    def dues(self, watch: Watch) -> Iterator[Due]:
        """Every call whose window touches the watch, earliest first."""
        start, end = watch.span
        return (due for due in self.within_reach(watch) if due.opens <= end and due.closes >= start)

    def within_reach(self, watch: Watch) -> Iterator[Due]:
        """Every call whose bus may have passed during the watch, however late, by the timetable or the record."""
        day, (start, end) = self.day, watch.span
        stops = {self.timetable.stop_index.get(stop_id) for stop_id in (watch.stop_id, *watch.nearby)}
        found = [day.calls_at(stop, start - _LONGEST_WAIT, end + _LONGEST_WAIT) for stop in stops if stop is not None]
        if not found:
            return
        calls = np.sort(np.concatenate(found))
        departures, claimed = day.call_departure[calls], self.traces.call_time[calls]
        first, last = start - max(_LATEST, self.tolerance.late), end + max(_EARLIEST, self.tolerance.early)
        by_timetable = (departures + self._headways[day.call_run[calls]] >= first) & (day.call_arrival[calls] <= last)
        calls = calls[(by_timetable | ((claimed >= first) & (claimed <= last))) & day.call_public[calls]]
        again = (np.diff(day.call_run[calls]) == 0) & (np.diff(day.call_departure[calls]) <= _SAME_PASSING)
        calls = np.delete(calls, np.flatnonzero(again) + 1)
        for call in calls[np.argsort(day.call_departure[calls], kind="stable")].tolist():
            yield self._due(call, watch)

    @cached_property
    def traces(self) -> Traces:
        return Traces(self.day, self.record)

    @cached_property
    def run_reported(self) -> Flags:
        day, trips = self.day, self.timetable.trip_index
        named = {((key.date - day.date).days, trips.get(key.trip_id), key.start) for key in self.cancelled}
        runs = zip(day.run_day.tolist(), day.run_trip.tolist(), day.run_start.tolist(), strict=True)
        return np.array([run in named for run in runs], dtype=bool)

    @cached_property
    def run_duplicate(self) -> Flags:
        """One bus answers for identical runs, and so does one cancellation, unless the record shows more buses."""
        twin, traces = self.day.run_twin, self.traces
        duplicate = np.zeros(self.day.run_count, dtype=bool)
        for first in np.flatnonzero(np.bincount(twin) > 1).tolist():
            alike = np.flatnonzero(twin == first).tolist()
            running = [run for run in alike if not self.run_reported[run]]
            owed = traces.separate_buses(running) or (running[:1] if running == alike else [])
            duplicate[[run for run in running if run not in owed]] = True
        return duplicate

    def _due(self, call: int, watch: Watch) -> Due:
        day, traces = self.day, self.traces
        number = int(day.call_run[call])
        run, stop = describe_run(self.timetable, day, number), self.timetable.stops[day.call_stop[call]]
        arrival, time, first = int(day.call_arrival[call]), int(day.call_departure[call]), int(day.run_calls[number])
        headway = int(self._headways[number])
        is_own_bus = (run.key.trip_id, run.key.start) in watch.own_runs
        claimed, gap = traces.claim(call)
        # A headway that is cut short by the end of service need not hold a bus.
        optional = not run.exact and headway < day.run_headway[number] and claimed is None
        return Due(
            run=run,
            time=time,
            opens=arrival - self.tolerance.early,
            closes=time + headway + self.tolerance.late,
            headway=headway,
            position=call - first,
            is_last=call + 1 == int(day.run_calls[number + 1]),
            estimated=bool(day.call_estimated[call]),
            reported=bool(self.run_reported[number]),
            own=run.key.date == day.date,
            line_key=self.line_key(run.line_id),
            stop_id=stop.id,
            stop_name=stop.name,
            layover=time - arrival,
            elapsed=time - int(day.call_departure[first]),
            approximate=bool(day.call_approximate[call]),
            duplicate=bool(self.run_duplicate[number]),
            countable=self._looked_for(run, watch) and not (is_own_bus or optional or traces.skips(call)),
            awaits_report=run.operator_id in self.awaited,
            trace=traces.of(number),
            claimed=claimed,
            claim_gap=gap,
            vehicle=traces.vehicle(number),
        )

    def _looked_for(self, run: Run, watch: Watch) -> bool:
        if watch.hours is None or watch.count_incomplete:
            return False
        if watch.waited_for is None:
            return True
        timetable = self.timetable
        trips = [timetable.trip_index[trip_id] for trip_id in watch.waited_for if trip_id in timetable.trip_index]
        ways = {(timetable.lines[timetable.trip_line[trip]].id, timetable.trip_direction[trip]) for trip in trips}
        return (run.line_id, run.direction) in ways

    @cached_property
    def _headways(self) -> Ints:
        """For each run without an exact time, how long after it the bus may leave."""
        return np.where(self.day.run_exact, 0, self.day.run_lasts).astype(np.int32)
