"""What the network's pages show of each line: its drawing, its stops in order, and how often it runs."""

import datetime
import re
from collections.abc import Collection
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
import shapely

from agency.gtfs.calendar import FIRST_DAY
from agency.gtfs.courses import Course, courses_by_line
from agency.gtfs.timetable import Timetable

SIMPLIFY_DEGREES = 0.00005  # about 5 m
WEEKS_COMPARED = 4


class ListedStop(NamedTuple):
    stop: int
    direction: int
    headsign: str
    position: int


@dataclass(frozen=True)
class LineOverview:
    position: int  # in the natural order of names
    geometry: list[list[list[float]]]  # MultiLineString coordinates
    stops: list[ListedStop]
    daily_runs: int
    daily_calls: int


def line_overviews(timetable: Timetable, today: datetime.date) -> list[LineOverview]:
    """One for each of the timetable's lines."""
    lines = timetable.lines
    day = timetable.day(typical_weekday(timetable, max(today, timetable.valid_from or today)))
    runs = np.bincount(day.run_line, minlength=len(lines))
    calls = np.bincount(day.run_line[day.call_run], day.call_public, len(lines))
    positions = np.argsort(sorted(range(len(lines)), key=lambda line: _natural(lines[line].name)))
    return [
        LineOverview(
            int(positions[line]), _drawing(timetable, courses), _listing(courses), int(runs[line]), int(calls[line])
        )
        for line, courses in enumerate(courses_by_line(timetable))
    ]


def typical_weekday(timetable: Timetable, near: datetime.date) -> datetime.date:
    """A typical day from Monday to Friday, or a typical one of any kind where nothing runs on those."""
    return typical_day(timetable, near, range(5)) or typical_day(timetable, near, range(7)) or near


def typical_day(timetable: Timetable, near: datetime.date, weekdays: Collection[int]) -> datetime.date | None:
    """Of such days with service nearest to a date, the one with the median number of runs: so not a holiday."""
    calendar = timetable.calendar
    runs = calendar.daily_totals(
        np.bincount(timetable.trips.service[timetable.runs.trip], minlength=calendar.service_count)
    )
    dates = [date for date in timetable.service_dates() if date.weekday() in weekdays]
    nearest = sorted(dates, key=lambda date: abs(date - near))[: WEEKS_COMPARED * len(weekdays)]
    return sorted(nearest, key=lambda date: runs[date.toordinal() - FIRST_DAY])[len(nearest) // 2] if dates else None


def _natural(name: str) -> list[tuple[int, str]]:
    """Sorts 2 before 11, and numbers before letters."""
    parts = re.split(r"([0-9]+)", name.casefold())
    return [(len(part.lstrip("0")), part.lstrip("0")) if n % 2 else (0, part) for n, part in enumerate(parts)]


def _drawing(timetable: Timetable, courses: list[Course]) -> list[list[list[float]]]:
    """Each direction's main course, and the stretches of other courses that reach further stops."""
    pieces = []
    reached: set[tuple[int, int]] = set()
    drawn: set[tuple[int, int]] = set()
    for course in courses:
        stops, hops = {(course.direction, stop) for stop in course.stops}, list(pairwise(course.stops))
        if stops <= reached:
            continue
        first = 0
        for is_drawn, stretch in groupby(hop in drawn for hop in hops):
            last = first + len(list(stretch))
            if not is_drawn:
                path = shapely.linestrings(np.array(timetable.path(course.trip, first, last))[:, ::-1])
                simpler = shapely.simplify(path, SIMPLIFY_DEGREES, preserve_topology=False)
                pieces.append(shapely.get_coordinates(simpler).round(5).tolist())
            first = last
        reached |= stops
        drawn.update(hops)
    return pieces


def _listing(courses: list[Course]) -> list[ListedStop]:
    listed = []
    for direction in sorted({course.direction for course in courses}):
        ways = [course for course in courses if course.direction == direction]
        order: list[int] = []
        for course in ways:
            _merge(order, course.served)
        headsigns = {stop: course.headsign for course in reversed(ways) for stop in course.stops}  # the most used wins
        listed += [ListedStop(stop, direction, headsigns[stop], position) for position, stop in enumerate(order)]
    return listed


def _merge(order: list[int], stops: tuple[int, ...]) -> None:
    """Put a course's new stops just before the next stop that it shares with `order`, or else at the end."""
    known, new = set(order), []
    for stop in dict.fromkeys(stops):
        if stop not in known:
            new.append(stop)
        elif new:
            at = order.index(stop)
            order[at:at], new = new, []
    order += new
