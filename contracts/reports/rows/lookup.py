"""Find the scheduled run that a report's row means. A row with two readings is never guessed."""

import datetime
import re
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
from agency.spreadsheets.cells import without_decimals
from contracts.checking.runs import Run, describe_run
from contracts.reports.rows.directions import Directions, are_twins
from contracts.reports.rows.reading import Row

TimetableOn = Callable[[datetime.date], Timetable | None]
LinesOn = Callable[[datetime.date], Container[str]]  # the ids, in that date's feed, of the lines of the contract

_ONE_DAY = datetime.timedelta(days=1)
_MOST_NAMED = 4
_BEFORE_NUMBER = re.compile(r"^(?:line|linea|route) +", re.IGNORECASE)


class NoMatch(InputError):
    """Why a row cannot be tied to exactly one run."""


@dataclass
class _Day:
    timetable: Timetable | None
    by_trip: dict[str, list[Run]]
    by_line: dict[str, list[Run]]  # by id
    routes: dict[str, str]  # the route_id of each trip

    def of_trip(self, row: Row) -> list[Run]:
        return self.by_trip.get(row.trip_id) or self.by_trip.get(without_decimals(row.trip_id), [])

    def of_line(self, row: Row) -> list[Run]:
        lines, route = _lines_meant(self.timetable, row.line, row.route_id) if self.timetable else ((), "")
        runs = [run for line in lines for run in self.by_line.get(line, [])]
        return [run for run in runs if self.routes[run.key.trip_id] == route] if route else runs


class RunFinder:
    """It is quickest with rows in the order of their dates."""

    def __init__(self, timetable_on: TimetableOn, lines_on: LinesOn, directions: Directions) -> None:
        self._timetable_on, self._lines_on, self._directions = timetable_on, lines_on, directions
        self._days: dict[datetime.date, _Day] = {}

    def find(self, row: Row) -> tuple[list[Run], str]:
        """The run or its twins, and a remark if the row differs from the timetable."""
        if self._goes_by_trip(row):
            run, remark = self._by_trip(row)
            self._refuse_another_run(row, run)
            return [run], remark
        if row.line and row.time is not None:
            runs = self._by_line(row)
            return sorted(runs, key=lambda run: run.key) if are_twins(runs) else [_only(runs)], self._own_number(row)
        raise NoMatch(_("It names neither a trip nor a line with a departure time."))

    def possible(self, row: Row) -> list[Run]:
        """Every run that the row may mean."""
        if self._goes_by_trip(row):
            return self._starting(row, lambda day: day.of_trip(row)) or self._of_trip(row)
        try:
            return self._by_line(row)
        except NoMatch:
            return []

    def runs_on(self, date: datetime.date) -> list[Run]:
        return [run for runs in self._day(date).by_line.values() for run in runs]

    def _goes_by_trip(self, row: Row) -> bool:
        """An operator may number its trips in its own way. Then a row goes by its line and time, if it has them."""
        if not row.trip_id or not row.line or row.time is None:
            return bool(row.trip_id)
        timetable = self._timetable_on(row.date)
        if timetable is None:
            return True
        if (trip := timetable.trip_index.get(row.trip_id)) is None:
            return bool(self._of_trip(row))
        # The operator's own number may happen to be the feed's id of a trip on another line, at another time.
        line = timetable.lines[timetable.trips.line[trip]]
        return not self._names_another_line(row, line.id) or bool(self._starting(row, lambda day: day.of_trip(row)))

    def _names_another_line(self, row: Row, line_id: str) -> bool:
        """A line that the feed lacks is no contradiction: the operator may have its own codes for lines too."""
        if not row.line or (timetable := self._timetable_on(row.date)) is None or line_id not in timetable.line_index:
            return False
        meant = _lines_meant(timetable, row.line, row.route_id)[0]
        by_id = timetable.line_index.get(row.line)
        return bool(meant) and line_id not in meant and by_id != timetable.line_index[line_id]

    def _refuse_another_run(self, row: Row, run: Run) -> None:
        """The row's line and time must not point away from the run of its trip."""
        if self._names_another_line(row, run.line_id):
            raise NoMatch(_("In the feed this trip is on line %(line)s.") % {"line": run.line_name})
        if not row.line or row.is_scheduled_trip or self._starting(row, lambda day: day.of_trip(row)):
            return
        if self._starting(row, lambda day: day.of_line(row)):
            cause = _("The timetable starts this trip at %(time)s, and another run of the line at the row's time.")
            raise NoMatch(cause % {"time": format_time(run.key.start)})

    def _own_number(self, row: Row) -> str:
        return _("The feed has no such trip on this line, so it goes by its line and time.") if row.trip_id else ""

    def _of_trip(self, row: Row) -> list[Run]:
        runs = self._day(row.date).of_trip(row)
        if not runs and not row.is_service_date:
            return [run for run in self._day(row.date - _ONE_DAY).of_trip(row) if run.key.start >= DAY]
        return runs

    def _by_trip(self, row: Row) -> tuple[Run, str]:
        if on_time := self._starting(row, lambda day: day.of_trip(row)):
            return _only(on_time), ""
        if not (runs := self._of_trip(row)):
            timetable = self._timetable(row.date)
            if (trip := timetable.trip_index.get(row.trip_id)) is None:
                raise NoMatch(_("The feed in force on this date has no such trip."))
            if not timetable.trip_public[trip]:
                raise NoMatch(_("This trip runs only when booked, or without passengers."))
            raise NoMatch(_("This trip does not run on this date."))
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
            if not _lines_meant(self._timetable(row.date), row.line, row.route_id)[0]:
                raise NoMatch(_("The feed in force on this date has no such line."))
            raise NoMatch(_("No run of this line leaves its first stop at this time on this date."))
        # Another operator may use the same line number. The report is taken to be about the contract's own.
        runs = [run for run in runs if run.line_id in self._lines_on(run.key.date)] or runs
        if row.direction:
            of_line = self._day(runs[0].key.date).by_line[runs[0].line_id]
            if not (runs := self._directions.narrowed(runs, [*of_line, *runs], row)):
                raise NoMatch(_("The line has a run at this time, but not in this direction."))
        return runs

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
    index = _Day(timetable, defaultdict(list), defaultdict(list), {})
    if timetable:
        day = timetable.day(date)
        for number in range(day.run_count):
            run = describe_run(timetable, day, number)
            index.by_trip[run.key.trip_id].append(run)
            index.by_line[run.line_id].append(run)
            index.routes[run.key.trip_id] = timetable.route_id(int(day.run_trip[number]))
    return index


@lru_cache(maxsize=4096)
def _line_key(text: str) -> str:
    return fold(text).lstrip("0") or "0"  # a spreadsheet turns line 01 into 1


def _lines_meant(timetable: Timetable, line: str, route_id: str) -> tuple[list[str], str]:
    """Their ids, and the one route of theirs if it is named.

    One line's number may be another's id, and means the number unless the column is route_id.
    """
    if route_id in timetable.line_index:
        return [timetable.lines[timetable.line_index[route_id]].id], route_id
    for written in dict.fromkeys([line, without_decimals(line), _BEFORE_NUMBER.sub("", line)]):
        key = _line_key(written)
        if numbered := [each.id for each in timetable.lines if _line_key(each.name) == key]:
            return numbered, ""
        if routes := [route for route in timetable.line_index if _line_key(route) == key]:
            lines = list(dict.fromkeys(timetable.lines[timetable.line_index[route]].id for route in routes))
            return lines, routes[0] if len(routes) == 1 else ""
    return [each.id for each in timetable.lines if line and _line_key(each.long_name) == _line_key(line) != "0"], ""


def _only(runs: Sequence[Run]) -> Run:
    if len(runs) > 1:
        named = "; ".join(f"{run.key.date} {run.key.trip_id} → {run.headsign}" for run in runs[:_MOST_NAMED])
        cause = _("It could be any of %(count)d runs (%(runs)s). Give the trip's id, or its headsign as the direction.")
        raise NoMatch(cause % {"count": len(runs), "runs": named})
    return runs[0]
