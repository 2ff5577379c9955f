"""The runs that were scheduled in a period, each day by the feed in force on it."""

import datetime
import io
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import fields
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from agency.gtfs.calendar import Calendar
from agency.models import Feed
from agency.network.feeds import timetable_of
from agency.network.identity import ids_of
from routing.coverage.parts import kept, version_of

Numbers = NDArray[np.int64]


class Scheduled(NamedTuple):
    """The runs of one feed on one weekday. Times are seconds of the service day."""

    weekday: int
    line: Numbers  # primary keys
    start: Numbers
    end: Numbers
    days: Numbers  # on how many of the period's dates the run is scheduled


def scheduled_runs(in_force: Mapping[datetime.date, Feed]) -> Iterator[Scheduled]:
    feeds = {feed.pk: feed for feed in in_force.values()}
    dates = defaultdict[int, defaultdict[int, list[datetime.date]]](lambda: defaultdict(list))
    for date, feed in in_force.items():
        dates[feed.pk][date.weekday()].append(date)
    versions = {pk: version_of(feed) for pk, feed in feeds.items()}
    for pk, data in kept("runs", versions, lambda pk: _pack(feeds[pk])).items():
        with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
            calendar, runs = Calendar(*(arrays[field.name] for field in fields(Calendar))), arrays["runs"]
        for weekday, own in dates[pk].items():
            services = np.concatenate([calendar.services_on(date.toordinal()) for date in own])
            days = np.bincount(services, minlength=int(calendar.service_count))[runs[0]]
            _service, line, start, end = runs[:, days > 0].astype(np.int64)
            yield Scheduled(weekday, line, start, end, days[days > 0])


def _pack(feed: Feed) -> bytes:
    """The calendar, and each public run's service, line, start and end: a hundredth of the timetable."""
    timetable, line_pk = timetable_of(feed), ids_of(feed).line_pk
    trips, public = timetable.trips, timetable.trip_public[timetable.runs.trip]
    trip, start = timetable.runs.trip[public], timetable.runs.start[public]
    lines = np.array([line_pk.get(line.id, 0) for line in timetable.lines])
    end = start + timetable.calls.departure[trips.calls[trip + 1] - 1]
    runs = np.array([trips.service[trip], lines[trips.line[trip]], start, end], dtype=np.int32)
    buffer = io.BytesIO()
    np.savez_compressed(buffer, runs=runs, **vars(timetable.calendar))
    return buffer.getvalue()
