"""The measures that a contract can put a price on. Each measures the month first, if anything has changed."""

import datetime
from typing import NamedTuple

import numpy as np

from agency.gtfs import Timetable
from agency.lib.geo import project
from agency.models import Observation
from contracts.core.timetables import Timetables
from contracts.models.records import RecordRemark
from contracts.quality.measures.shares import Share
from contracts.quality.measuring import measure_month
from contracts.quality.monthly import quality_of
from contracts.quality.record_summary import record_summary, remarks_in
from contracts.quality.visits import made_in
from contracts.reports.closing import lines_covered


class Tracked(NamedTuple):
    share: Share
    days_without_record: int


class ShortRun(NamedTuple):
    date: datetime.date
    trip_id: str
    trip_start: int
    line_pk: int
    km: float  # left out
    source: str  # "record" or "sightings"


def punctuality_of(month: datetime.date) -> tuple[Share, str]:
    """The departures on time, by the "record" or else by "sightings". Only times that the timetable promises count."""
    measured = measure_month(month)
    if (recorded := record_summary(month).punctuality.share).sample:
        return recorded, "record"
    return quality_of(measured, with_places=False).measures.punctuality.share, "sightings"


def tracked_share(month: datetime.date) -> Tracked | None:
    measure_month(month)
    summary = record_summary(month)
    return Tracked(summary.tracked, len(summary.days_without_record)) if summary.tracked.sample else None


def short_runs(month: datetime.date) -> list[ShortRun]:
    """A controller cannot see where a bus turns, so a run that only a sighting shows loses just its last stretch."""
    measure_month(month)
    timetable_on, found = Timetables(), {}
    buses = Observation.objects.filter(visit__in=made_in(month), turned_short=True, undone=False)
    listed = buses.filter(line__in=lines_covered(month)).exclude(trip_start=None).select_related("visit")
    for bus in listed:
        due = (
            run for run in bus.visit.expected if (run["trip_id"], run["trip_start"]) == (bus.trip_id, bus.trip_start)
        )
        date = bus.visit.date + datetime.timedelta(next((run.get("day", 0) for run in due), 0))
        found[date, bus.trip_id, bus.trip_start or 0] = (bus.line_id or 0, 0, -2, "sightings")
    for remark in remarks_in(month).filter(kind=RecordRemark.Kind.SHORT).select_related("day"):
        served = remark.detail["first_call"], remark.detail["last_call"]
        found[remark.day.date, remark.trip_id, remark.trip_start] = (remark.line_id, *served, "record")
    return [
        ShortRun(date, trip_id, start, line, _km_outside(timetable, timetable.trip_index[trip_id], first, last), source)
        for (date, trip_id, start), (line, first, last, source) in sorted(found.items())
        if date >= month and (timetable := timetable_on(date)) and trip_id in timetable.trip_index
    ]


def _km_outside(timetable: Timetable, trip: int, first: int, last: int) -> float:
    """A trip's length before one call and after another, which may count from the end."""
    count = len(timetable.stops_of(trip))
    metres = 0.0
    for start, end in ((0, first), (last % count, count - 1)):
        if start < end:
            points = project(*zip(*timetable.path(trip, start, end), strict=True))
            metres += float(np.hypot(*np.diff(points, axis=0).T).sum())
    return metres / 1000
