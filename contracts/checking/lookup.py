"""Find the scheduled run that a report's row means. A row with two readings is never guessed."""

import datetime
from collections import defaultdict
from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from zoneinfo import ZoneInfo

from agency.errors import InputError
from agency.gtfs import Timetable
from agency.lib.clock import DAY, MINUTE, format_time, service_seconds
from agency.lib.i18n import _
from agency.lib.search_text import fold
from contracts.checking.reading import Row
from contracts.checking.runs import Run, describe_run

TimetableOn = Callable[[datetime.date], Timetable | None]

_ONE_DAY = datetime.timedelta(days=1)
_MOST_NAMED = 4


class NoMatch(InputError):
    """Why a row cannot be tied to exactly one run."""


@dataclass
class _Day:
    timetable: Timetable | None
    by_trip: dict[str, list[Run]]
    by_line: dict[str, list[Run]]  # by id

    def of_line(self, row: Row) -> list[Run]:
        lines = _lines_meant(self.timetable, row) if self.timetable else []
        return [run for line in lines for run in self.by_line.get(line, [])]


class RunFinder:
    def __init__(self, timetable_on: TimetableOn, contract_lines: Container[str]) -> None:
        self._timetable_on, self._contract_lines = timetable_on, contract_lines
        self._days: dict[datetime.date, _Day] = {}

    def find(self, row: Row) -> tuple[list[Run], str]:
        """The run or its twins, and a remark if the row differs from the timetable. It is quickest in order of date."""
        if row.trip_id:
            run, remark = self._by_trip(row)
            return [run], remark
        if row.line and row.time is not None:
            return self._by_line(row), ""
        raise NoMatch(_("It names neither a trip nor a line with a departure time."))

    def _by_trip(self, row: Row) -> tuple[Run, str]:
        if on_time := self._starting(row, lambda day: day.by_trip.get(row.trip_id, [])):
            return _only(on_time), ""
        runs = self._day(row.date).by_trip.get(row.trip_id, [])
        if not runs and not row.is_service_date:
            runs = [run for run in self._day(row.date - _ONE_DAY).by_trip.get(row.trip_id, []) if run.key.start >= DAY]
        if not runs:
            if row.trip_id in self._timetable(row.date).trip_index:
                raise NoMatch(_("This trip does not run on this date."))
            raise NoMatch(_("The feed in force on this date has no such trip."))
        if row.time is None:
            if len(runs) > 1:
                raise NoMatch(_("This trip runs %(count)d times that day: give its start.") % {"count": len(runs)})
            return runs[0], ""
        if len(runs) > 1:
            raise NoMatch(_("This trip runs %(count)d times that day, but never at this time.") % {"count": len(runs)})
        return runs[0], _("The timetable starts this trip at %(time)s.") % {"time": format_time(runs[0].key.start)}

    def _by_line(self, row: Row) -> list[Run]:
        runs = self._starting(row, lambda day: day.of_line(row))
        if not runs:
            if not _lines_meant(self._timetable(row.date), row):
                raise NoMatch(_("The feed in force on this date has no such line."))
            raise NoMatch(_("No run of this line leaves its first stop at this time on this date."))
        # Another operator may use the same line number. The report is taken to be about the contract's own.
        runs = [run for run in runs if run.line_id in self._contract_lines] or runs
        if row.direction and not (runs := _towards(runs, row.direction)):
            raise NoMatch(_("The line has a run at this time, but not in this direction."))
        return sorted(runs, key=lambda run: run.key) if _are_twins(runs) else [_only(runs)]

    def _starting(self, row: Row, runs_of: Callable[[_Day], Sequence[Run]]) -> list[Run]:
        readings = [(run, time) for date, time in self._readings(row) for run in runs_of(self._day(date))]
        exact = [run for run, time in readings if run.key.start == time]
        if exact and row.written_time.count(":") > 1:
            return exact
        return [run for run, time in readings if time % MINUTE == 0 and 0 <= run.key.start - time < MINUTE] or exact

    def _readings(self, row: Row) -> Iterator[tuple[datetime.date, int]]:
        """The service days and times that the row's date and time may stand for."""
        if row.time is None:
            return
        yield row.date, row.time
        if not 0 <= row.time < DAY:
            return
        if row.is_service_date:
            yield row.date, row.time + DAY
        elif timetable := self._timetable_on(eve := row.date - _ONE_DAY):
            midnight = datetime.datetime.combine(row.date, datetime.time(), ZoneInfo(timetable.timezone))
            yield eve, service_seconds(eve, midnight + datetime.timedelta(seconds=row.time), timetable.timezone)

    def _timetable(self, date: datetime.date) -> Timetable:
        if timetable := self._timetable_on(date):
            return timetable
        raise NoMatch(_("No feed covers this date."))

    def _day(self, date: datetime.date) -> _Day:
        if date not in self._days:
            self._days = {kept: day for kept, day in self._days.items() if abs(kept - date) <= _ONE_DAY}
            self._days[date] = _index(self._timetable_on(date), date)
        return self._days[date]


def _index(timetable: Timetable | None, date: datetime.date) -> _Day:
    index = _Day(timetable, defaultdict(list), defaultdict(list))
    if timetable:
        day = timetable.day(date)
        for number in range(day.run_count):
            run = describe_run(timetable, day, number)
            index.by_trip[run.key.trip_id].append(run)
            index.by_line[run.line_id].append(run)
    return index


@lru_cache(maxsize=4096)
def _line_key(text: str) -> str:
    return fold(text).lstrip("0") or "0"  # a spreadsheet turns line 01 into 1


def _lines_meant(timetable: Timetable, row: Row) -> list[str]:
    """Their ids. One line's number may be another's id, and means the number unless the column is route_id."""
    if row.route_id in timetable.line_index:
        return [row.route_id]
    key = _line_key(row.line)
    numbered = [line.id for line in timetable.lines if _line_key(line.name) == key]
    return numbered or [line.id for line in timetable.lines if _line_key(line.id) == key]


def _towards(runs: list[Run], direction: str) -> list[Run]:
    if direction in ("0", "1"):
        return [run for run in runs if run.direction in (int(direction), -1)]
    wanted = fold(direction)
    exactly = [run for run in runs if wanted in (fold(run.headsign), fold(run.last_stop))]
    return exactly or [run for run in runs if f" {wanted} " in f" {fold(run.headsign, run.last_stop)} "]


def _are_twins(runs: Sequence[Run]) -> bool:
    """One line, start and direction: a plain list has nothing left by which to tell them apart."""
    ways = {run.headsign if run.direction == -1 else run.direction for run in runs}
    return len(ways) == len({(run.key.date, run.key.start, run.line_id) for run in runs}) == 1


def _only(runs: Sequence[Run]) -> Run:
    if len(runs) > 1:
        named = "; ".join(f"{run.key.date} {run.key.trip_id} → {run.headsign}" for run in runs[:_MOST_NAMED])
        cause = _("It could be any of %(count)d runs (%(runs)s). Give the trip's id, or its headsign as the direction.")
        raise NoMatch(cause % {"count": len(runs), "runs": named})
    return runs[0]
