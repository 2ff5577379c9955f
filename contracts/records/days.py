"""The record of a day, as it stands or as it stood."""

import datetime
import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import reduce

import numpy as np
from django.db.models import Q, QuerySet

from agency.gtfs import ServiceDay, Timetable
from contracts.models.records import RecordPart
from contracts.tracking.aligning import align
from contracts.tracking.claims import Claims, joined
from contracts.tracking.day_record import DayRecord
from contracts.tracking.performed import Delivery, join_tables

Source = RecordPart.Source


def record_for(
    date: datetime.date,
    timetable: Timetable,
    day: ServiceDay,
    as_of: datetime.datetime | None = None,
    *,
    sources: Collection[str] = tuple(Source),
) -> DayRecord | None:
    """The record of every run of `day`, its neighbours' night runs too, without what arrived after `as_of`.

    For each run, what Stopcheck polled comes before TIDES files, and those before files of GTFS-Realtime messages.
    """
    records = [
        align(claims, timetable, day, days_after=days, live=live)
        for days in np.unique(day.run_day).tolist()
        for claims, live in _claims(date + datetime.timedelta(days), timetable, as_of, sources)
    ]
    return reduce(lambda first, second: first.over(second, day), records) if records else None


def record_basis(dates: Collection[datetime.date], as_of: datetime.datetime | None = None) -> dict[datetime.date, str]:
    """For each date, a digest of the parts of its own record, or "" where it has none. It takes one light query."""
    digests = defaultdict(list)
    for date, source, digest in parts_in_force(as_of).filter(date__in=dates).values_list("date", "source", "digest"):
        digests[date].append(source + digest)
    return {
        date: hashlib.sha256("".join(digests[date]).encode()).hexdigest() if digests[date] else "" for date in dates
    }


def parts_in_force(as_of: datetime.datetime | None = None) -> QuerySet[RecordPart]:
    """Oldest first. What Stopcheck polled itself is never the operator's answer, however late."""
    parts = RecordPart.objects.filter(record_import__withdrawn_at=None).exclude(record_import__is_preview=True)
    return parts.filter(Q(received_at__lte=as_of) | Q(source=Source.POLLED)) if as_of else parts


def deliveries_of(date: datetime.date, as_of: datetime.datetime | None = None) -> list[Delivery]:
    """The day's TIDES tables, by import, oldest first."""
    tables: dict[int | None, dict[str, Claims]] = defaultdict(dict)
    for part in parts_in_force(as_of).filter(date=date, source__in=[Source.TRIPS, Source.VISITS]):
        tables[part.record_import_id][part.source] = Claims.from_bytes(part.data)
    return [Delivery(its.get(Source.TRIPS), its.get(Source.VISITS)) for its in tables.values()]


def heard_on(date: datetime.date, source: str, as_of: datetime.datetime | None = None) -> Claims | None:
    """All that GTFS-Realtime messages, polled or in files, said about a day."""
    parts = parts_in_force(as_of).filter(date=date, source=source).values_list("data", flat=True)
    return joined([Claims.from_bytes(data) for data in parts]) if parts else None


def _claims(
    date: datetime.date, timetable: Timetable, as_of: datetime.datetime | None, sources: Collection[str]
) -> Iterator[tuple[Claims, bool]]:
    """The most trusted first, each with whether it comes from a live feed."""
    if Source.POLLED in sources and (polled := heard_on(date, Source.POLLED, as_of)):
        yield polled, True
    if Source.VISITS in sources and (deliveries := deliveries_of(date, as_of)):
        yield join_tables(deliveries, timetable.trip_index), False
    if Source.MESSAGES in sources and (messages := heard_on(date, Source.MESSAGES, as_of)):
        yield messages, True
