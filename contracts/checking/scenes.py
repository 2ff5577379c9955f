"""A day's visits, split by line into the runs and the buses that are compared with each other."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from agency.gtfs.day import Flags
from agency.lib.clock import HOUR, MINUTE
from contracts.checking import delays
from contracts.checking.runs import RunKey
from contracts.checking.watches import DaySchedule, Due, Sighting, Watch

BAND = 2 * HOUR
_RECORDED_DELAYS_A_DAY = 600
_SHOWN_BEFORE, _SHOWN_AFTER = 20 * MINUTE, 5 * MINUTE


class Cell(NamedTuple):
    line_key: str
    direction: int
    band: int  # of two hours, in which the run starts


@dataclass(frozen=True, eq=False)
class Scene:
    """One line at one visit. Both directions are together, since a controller can tap the wrong one."""

    date: datetime.date
    watch: Watch
    line_key: str
    dues: Sequence[Due]  # in the order of their expected times
    buses: Sequence[Sighting]  # in the order of their times. Those of no known line are in every scene of the visit

    def is_near(self, due: Due) -> bool:
        """Whether the visit has something to say of it."""
        start, end = self.watch.span
        times = (due.time, due.time + due.headway, due.expected)
        return any(start - _SHOWN_BEFORE <= time <= end + _SHOWN_AFTER for time in times)

    def is_fair(self, due: Due) -> bool:
        """Whether it is as likely to be hidden as any other run, and is counted on no other day."""
        return self.watch.is_sample and not self.watch.borrowed and due.is_owed and due.countable


class CellCount(NamedTuple):
    """One day's runs of a cell. A run is watched if it is timetabled at a stop while a sampling visit is there."""

    runs: int
    reported: int
    watched: int
    watched_and_reported: int


@dataclass(frozen=True)
class WatchedDay:
    """All that judging needs of a day, without the timetable's large arrays."""

    date: datetime.date
    watches: Sequence[Watch]
    scenes: Sequence[Scene]
    cancelled: Container[RunKey]
    cells: dict[Cell, CellCount]
    awaited: frozenset[str]  # the lines that no report covers yet
    recorded_delays: Sequence[tuple[delays.Circumstances, float]]  # a sample


def cell_of(due: Due) -> Cell:
    return Cell(due.line_key, due.run.direction, due.run.key.start // BAND)


def watch_day(schedule: DaySchedule, watches: Sequence[Watch], line_ids: Container[str]) -> WatchedDay:
    """Only the runs of `line_ids` count. A visit with no record at all is no evidence."""
    watches = [watch for watch in watches if watch.is_evidence]
    scenes = [scene for watch in watches for scene in _scenes(schedule, watch, line_ids)]
    lines, day = schedule.timetable.lines, schedule.day
    counted = np.array([line.id in line_ids for line in lines], dtype=bool)[day.run_line] & (day.run_day == 0)
    return WatchedDay(
        date=day.date,
        watches=watches,
        scenes=scenes,
        cancelled=schedule.cancelled,
        cells=_cells(schedule, counted, scenes),
        awaited=frozenset(schedule.line_key(line.id) for line in lines if line.operator_id in schedule.awaited),
        recorded_delays=list(_recorded_delays(schedule, counted)),
    )


def _scenes(schedule: DaySchedule, watch: Watch, line_ids: Container[str]) -> Iterator[Scene]:
    timetable, dues, buses = schedule.timetable, defaultdict(list), defaultdict(list)
    for due in schedule.within_reach(watch):
        dues[due.run.line_id].append(due)
    for bus in watch.sightings:
        # A feed that came into force after the visit was planned may not know a bus's line.
        line = timetable.line_index.get(bus.line_id) if bus.line_id is not None else None
        buses[None if line is None else timetable.lines[line].id].append(bus)
    strangers = [replace(bus, line_id=None) for bus in buses[None]]
    for line_id, of_line in dues.items():
        if line_id in line_ids and (not watch.borrowed or any(due.own for due in of_line)):
            of_line.sort(key=lambda due: due.expected)
            in_order = sorted([*buses[line_id], *strangers], key=lambda bus: bus.time)
            yield Scene(schedule.day.date, watch, of_line[0].line_key, of_line, in_order)


def _cells(schedule: DaySchedule, counted: Flags, scenes: Sequence[Scene]) -> dict[Cell, CellCount]:
    timetable, day = schedule.timetable, schedule.day
    columns = (day.run_line, timetable.trip_direction[day.run_trip], day.run_start // BAND, schedule.run_reported)
    runs = Counter(zip(*(column[counted].tolist() for column in columns), strict=True))
    in_view = {
        due.run.key: (cell_of(due), due.reported)
        for scene in scenes
        for due in scene.dues
        if scene.watch.is_sample and due.own and scene.watch.holds(due.time, due.time)
    }
    watched, cells = Counter(in_view.values()), {}
    for line, direction, band in dict.fromkeys(key[:3] for key in runs):
        cell = Cell(schedule.line_key(timetable.lines[line].id), direction, band)
        reported, both = runs[line, direction, band, True], watched[cell, True]
        cells[cell] = CellCount(
            runs[line, direction, band, False] + reported, reported, watched[cell, False] + both, both
        )
    return cells


def _recorded_delays(schedule: DaySchedule, counted: Flags) -> Iterator[tuple[delays.Circumstances, float]]:
    timetable, day, traces = schedule.timetable, schedule.day, schedule.traces
    calls = np.flatnonzero(traces.call_recorded & (counted & day.run_exact)[day.call_run])
    for call in np.random.default_rng(day.date.toordinal()).permutation(calls)[:_RECORDED_DELAYS_A_DAY].tolist():
        run, time = day.call_run[call], int(day.call_departure[call])
        circumstances = delays.of_timetable(
            schedule.line_key(timetable.lines[day.run_line[run]].id),
            int(timetable.trip_direction[day.run_trip[run]]),
            timetable.stops[day.call_stop[call]].id,
            day.date,
            time,
            time - int(day.call_departure[day.run_calls[run]]),
            is_last=call + 1 == day.run_calls[run + 1],
        )
        yield circumstances, float(traces.call_time[call]) - time
