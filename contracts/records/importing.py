"""Take in the files of an operator's record: all of them, or none."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from agency.core.audit import Actor, audit
from agency.errors import InputError
from agency.gtfs import Timetable
from agency.lib.clock import MINUTE
from agency.lib.progress import Progress, part, silent
from agency.network.feeds import current_feed
from agency.spreadsheets.errors import shortened
from contracts.core.locking import lock_fines
from contracts.core.timetables import Timetables
from contracts.models.records import RecordImport, RecordPart
from contracts.records.cutoff import record_cutoff
from contracts.records.days import Source, deliveries_of, parts_in_force
from contracts.tracking.aligning import place
from contracts.tracking.claims import UNKNOWN, Claims, Status
from contracts.tracking.courses import Courses
from contracts.tracking.performed import Delivery, join_tables
from contracts.tracking.reading import read_files

_WRONG_CLOCK = 45 * MINUTE  # no network's usual delay is as long
_ENOUGH_TIMES = 20
_MOST_NAMED = 3
_PREVIEWS_KEPT = datetime.timedelta(days=7)


@dataclass
class Imported:
    """What the files held. `stored` is None where all of it had been loaded before."""

    stored: RecordImport | None = None
    dates: set[datetime.date] = field(default_factory=set)
    rows: int = 0
    messages: int = 0
    runs: int = 0
    cancelled: int = 0
    times: int = 0
    warnings: list[str] = field(default_factory=list)

    def as_json(self) -> dict[str, Any]:
        counts = {name: getattr(self, name) for name in ("rows", "messages", "runs", "cancelled", "times")}
        dates = [date.isoformat() for date in sorted(self.dates)]
        return {"changed": self.stored is not None, "dates": dates, **counts, "warnings": self.warnings}


def import_record(
    paths: Sequence[tuple[Path, str]],
    *,
    date_order: str | None = None,
    user: Actor = None,
    progress: Progress = silent,
    before_storing: Callable[[], None] = lambda: None,
    preview: bool = False,
) -> Imported:
    """Read files, folders and archives, each given with the name that the user knows it by.

    A `preview` is stored too, since reading is slow, but counts only once it is accepted.
    """
    if (feed := current_feed()) is None:
        raise InputError(_("There is no timetable yet. Import a GTFS feed first."))
    timetable_on, checked, bundles = Timetables(), _Checked(), []
    imported = checked.imported
    with read_files(paths, feed.timezone, date_order, part(progress, 0, 0.6)) as files:
        imported.rows, imported.messages = files.tides.row_count, files.message_count
        for date, delivery in files.tides.days():
            progress(0.6, _("Comparing the record with the timetable"))
            checked.add_tables(date, delivery, timetable_on(date))
            tables = {Source.TRIPS: delivery.trips, Source.VISITS: delivery.visits}
            bundles.append([new_part(date, source, claims) for source, claims in tables.items() if claims])
        for date, claims in files.heard(Courses(timetable_on, feed.timezone), part(progress, 0.6, 1)):
            checked.add_messages(date, claims)
            bundles.append([new_part(date, Source.MESSAGES, claims)])
        imported.warnings += [*files.tides.warnings, *files.warnings, *checked.warnings()]
    if not bundles:
        raise InputError(_("No feed covers the dates of these messages. Import the GTFS feed that they belong to."))
    with transaction.atomic():
        lock_fines()
        before_storing()
        if new := [piece for bundle in bundles if not all(map(_is_stored, bundle)) for piece in bundle]:
            imported.stored = _store(_name_of(paths), new, imported, user)
            if not preview:
                accept(imported.stored, user)
            late = _("%(month)s has closed, so this record counts only as the operator's answer.")
            imported.warnings += [late % {"month": f"{month:%Y-%m}"} for month in answered_months(imported.stored)]
    return imported


@transaction.atomic
def accept(record_import: RecordImport, user: Actor) -> None:
    """It counts as received now, or a preview that was kept until after the notice could change its findings."""
    lock_fines()
    if RecordImport.objects.filter(pk=record_import.pk, is_preview=True).update(
        is_preview=False, received_at=(now := timezone.now()), effects=[]
    ):
        record_import.parts.update(received_at=now)
        record_import.refresh_from_db()
        audit(user, "imported", record_import)


def months_of(record_import: RecordImport) -> list[datetime.date]:
    return list(record_import.parts.dates("date", "month"))


def new_part(date: datetime.date, source: str, claims: Claims) -> RecordPart:
    return RecordPart(date=date, source=source, digest=claims.digest(), data=claims.to_bytes())


@transaction.atomic
def withdraw(record_import: RecordImport, user: Actor) -> None:
    """Stop using files that were loaded by mistake. A preview is deleted. What a month closed on has to stay."""
    lock_fines()
    if RecordImport.objects.filter(pk=record_import.pk, is_preview=True).delete()[0]:
        return
    for month in months_of(record_import):
        if (cutoff := record_cutoff(month)) and record_import.received_at <= cutoff:
            raise InputError(_("A month has closed on this record, so it cannot be withdrawn."))
    if RecordImport.objects.filter(pk=record_import.pk, withdrawn_at=None).update(withdrawn_at=timezone.now()):
        audit(user, "withdrew", record_import)


def answered_months(record_import: RecordImport) -> list[datetime.date]:
    """The months that had closed before this arrived. For them it is only the operator's answer."""
    received = timezone.now() if record_import.is_preview else record_import.received_at
    return [month for month in months_of(record_import) if (cutoff := record_cutoff(month)) and cutoff < received]


def _is_stored(piece: RecordPart) -> bool:
    return parts_in_force().filter(date=piece.date, source=piece.source, digest=piece.digest).exists()


def _store(name: str, parts: list[RecordPart], imported: Imported, user: Actor) -> RecordImport:
    RecordImport.objects.filter(is_preview=True, received_at__lt=timezone.now() - _PREVIEWS_KEPT).delete()
    stored = RecordImport.objects.create(
        name=name,
        is_preview=True,
        imported_by=user if isinstance(user, User) else None,
        first_date=min(imported.dates),
        last_date=max(imported.dates),
        run_count=imported.runs,
        time_count=imported.times,
        warnings=list(imported.warnings),
    )
    for piece in parts:
        piece.record_import, piece.received_at = stored, stored.received_at
        piece.save()
    return stored


def _name_of(paths: Sequence[tuple[Path, str]]) -> str:
    names = ", ".join(name for _path, name in paths[:_MOST_NAMED]) + (", …" if len(paths) > _MOST_NAMED else "")
    return names.encode(errors="replace").decode()


class _Checked:
    """Counts what each day holds, and notices a record that does not fit its timetable."""

    def __init__(self) -> None:
        self.imported = Imported()
        self._uncovered: list[datetime.date] = []
        self._lacking: dict[str, list[datetime.date]] = {"trips": [], "visits": []}
        self._unknown_trips: set[str] = set()
        self._known_runs = self._unplaced_calls = self._unjoined = 0
        self._heard: dict[tuple[datetime.date, str, int], int] = {}

    def add_messages(self, date: datetime.date, claims: Claims) -> None:
        self.imported.dates.add(date)
        self.imported.times += int((~claims.call_skipped).sum())
        for trip, start, status in zip(claims.run_trip, claims.run_start.tolist(), claims.run_status, strict=True):
            earlier, self._heard[date, trip, start] = self._heard.get((date, trip, start)), status
            self.imported.runs += earlier is None
            self.imported.cancelled += int(status == Status.CANCELLED) - int(earlier == Status.CANCELLED)

    def add_tables(self, date: datetime.date, delivery: Delivery, timetable: Timetable | None) -> None:
        trips, visits = delivery.trips, delivery.visits
        self.imported.dates.add(date)
        self.imported.runs += (trips or visits or Claims()).run_count
        self.imported.cancelled += int((trips.run_status == Status.CANCELLED).sum()) if trips else 0
        if visits:
            self.imported.times += int((np.maximum(visits.call_arrival, visits.call_departure) != UNKNOWN).sum())
        if timetable is None:
            self._uncovered.append(date)
            return
        earlier = [] if trips and visits else deliveries_of(date)
        claims = join_tables([*earlier, delivery], timetable.trip_index)
        if not len(claims.call_run):
            self._lacking["visits"].append(date)
        elif not any(claims.run_trip):
            self._lacking["trips"].append(date)
        elif trips and visits:
            self._unjoined += len(set(visits.run_performed) - set(trips.run_performed))
        day = timetable.day(date)
        placed = place(claims, timetable, day)
        self._known_runs += int((placed.run >= 0).sum())
        unknown = np.flatnonzero((placed.run < 0) & (claims.run_status != Status.OTHER))
        self._unknown_trips |= {claims.run_trip[run] for run in unknown.tolist()} - {"", "NA", "NaN"}
        self._unplaced_calls += int(((placed.run[claims.call_run] >= 0) & (placed.call < 0)).sum())
        timed = (placed.call >= 0) & ~np.isnan(placed.time)
        if timed.sum() >= _ENOUGH_TIMES:
            _check_clock(date, placed.time[timed] - day.call_departure[placed.call[timed]])

    def warnings(self) -> list[str]:
        """Raises InputError where nothing of the tables fits."""
        trips = ", ".join(f"“{shortened(trip)}”" for trip in sorted(self._unknown_trips)[:_MOST_NAMED])
        if self._uncovered and len(self._uncovered) == len(self.imported.dates):
            message = _(
                "No feed covers the record's dates, %(first)s to %(last)s. Import the feed of those days first."
            )
            raise InputError(message % {"first": self._uncovered[0], "last": self._uncovered[-1]})
        if self._unknown_trips and not self._known_runs:
            message = _(
                "None of the record's trips, such as %(trips)s, is in the timetable of its day. "
                "The column trip_id_scheduled must hold the GTFS feed's trip_id."
            )
            raise InputError(message % {"trips": trips})
        by_days = [
            (self._uncovered, _("Days that no feed covers, and that count once one does: %(count)d, from %(first)s.")),
            (self._lacking["trips"], _("Days that still need trips_performed: %(count)d, from %(first)s.")),
            (self._lacking["visits"], _("Days that still need stop_visits: %(count)d, from %(first)s.")),
        ]
        by_counts = [
            (len(self._unknown_trips), _("Trips that are not in their day's timetable: %(count)d, such as %(trips)s.")),
            (self._unjoined, _("Trips that have stop visits but no row in trips_performed: %(count)d.")),
            (self._unplaced_calls, _("Stop visits at a stop that their trip does not have: %(count)d.")),
        ]
        return [message % {"count": len(dates), "first": dates[0]} for dates, message in by_days if dates] + [
            message % {"count": count, "trips": trips} for count, message in by_counts if count
        ]


def _check_clock(date: datetime.date, delays: np.ndarray) -> None:
    """A record in the wrong time zone would contradict every sighting."""
    early, usual, late = np.percentile(delays, (10, 50, 90))
    if abs(usual) > _WRONG_CLOCK and min(abs(early), abs(late)) > _WRONG_CLOCK:
        message = _(
            "On %(date)s nearly all of the record's times are about %(minutes)d minutes from the timetable. "
            "They seem to be in another time zone: ask for times with their UTC offset, like 2026-11-17T08:05:00+01:00."
        )
        raise InputError(message % {"date": date, "minutes": abs(usual) // MINUTE})
