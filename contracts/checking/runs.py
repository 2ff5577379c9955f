"""The runs of a service day, by the names that reports and statements give them."""

import datetime
from dataclasses import dataclass
from typing import NamedTuple

from agency.gtfs import ServiceDay, Timetable


class RunKey(NamedTuple):
    """One trip makes many runs: one a day, or many a day if it is in frequencies.txt."""

    date: datetime.date
    trip_id: str
    start: int


@dataclass(frozen=True)
class Run:
    key: RunKey
    line_id: str
    line_name: str
    operator_id: str
    direction: int
    headsign: str
    last_stop: str
    exact: bool


def describe_run(timetable: Timetable, day: ServiceDay, run: int) -> Run:
    trip, line = int(day.run_trip[run]), timetable.lines[day.run_line[run]]
    date = day.date + datetime.timedelta(int(day.run_day[run]))
    last_stop = timetable.stops[day.call_stop[day.run_calls[run + 1] - 1]].name
    return Run(
        key=RunKey(date, timetable.trip_ids[trip], int(day.run_start[run])),
        line_id=line.id,
        line_name=line.name,
        operator_id=line.operator_id,
        direction=int(timetable.trip_direction[trip]),
        headsign=timetable.trip_headsigns[trip] or last_stop,
        last_stop=last_stop,
        exact=bool(day.run_exact[run]),
    )
