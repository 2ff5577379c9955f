"""The runs that were scheduled in a period, each day by the feed in force on it."""

import datetime
import io
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from agency.gtfs.calendar import FIRST_DAY, Calendar
from agency.models import Feed
from agency.network.feeds import timetable_of
from agency.network.identity import ids_of
from routing.coverage.parts import kept, version_of

Numbers = NDArray[np.int64]

_DAYS_TO_COMPARE = 7


class Scheduled(NamedTuple):
    """The runs of one feed on one weekday. Times are seconds of the service day."""

    weekday: int
    line: Numbers  # primary keys
    start: Numbers
    end: Numbers
    days: Numbers  # on how many of the period's dates the run is scheduled


def scheduled_runs(in_force: Mapping[datetime.date, Feed]) -> Iterator[Scheduled]:
    dates = defaultdict[Feed, defaultdict[int, list[datetime.date]]](lambda: defaultdict(list))
    for date, feed in in_force.items():
        dates[feed][date.weekday()].append(date)
    for feed, calendar, runs in _stored(dates):
        for weekday, own in dates[feed].items():
            services = np.concatenate([calendar.services_on(date.toordinal()) for date in own])
            days = np.bincount(services, minlength=calendar.service_count)[runs[0]]
            _service, line, start, end = runs[:, days > 0].astype(np.int64)
            yield Scheduled(weekday, line, start, end, days[days > 0])


def full_day_near(feed: Feed, date: datetime.date) -> datetime.date:
    """A day with the runs of the busiest of the nearest seven: the feed's first such, so that many dates share it."""
    ((_feed, calendar, runs),) = _stored([feed])
    totals = calendar.daily_totals(np.bincount(runs[0], minlength=calendar.service_count))
    if not len(days := np.flatnonzero(totals)):
        return date
    nearest = days[np.argsort(abs(days + FIRST_DAY - date.toordinal()), kind="stable")[:_DAYS_TO_COMPARE]]
    busiest = nearest[totals[nearest].argmax()]
    services = calendar.services_on(busiest + FIRST_DAY)
    as_busy = (np.flatnonzero(totals == totals[busiest]) + FIRST_DAY).tolist()
    return datetime.date.fromordinal(
        next(day for day in as_busy if np.array_equal(calendar.services_on(day), services))
    )


def _stored(feeds: Iterable[Feed]) -> Iterator[tuple[Feed, Calendar, NDArray[np.int32]]]:
    by_pk = {feed.pk: feed for feed in feeds}
    versions = {pk: version_of(feed) for pk, feed in by_pk.items()}
    for pk, data in kept("runs", versions, lambda pk: _pack(by_pk[pk])).items():
        with np.load(io.BytesIO(data), allow_pickle=False) as file:
            arrays = dict(file)
        runs, service_count = arrays.pop("runs"), int(arrays.pop("service_count"))
        yield by_pk[pk], Calendar(service_count, **arrays), runs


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
