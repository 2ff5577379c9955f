"""Making a GTFS feed the current one."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from django.db import connection, models, transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from agency.errors import InputError
from agency.gtfs import FeedError, Timetable, read_feed
from agency.gtfs.overview import LineOverview, line_overviews
from agency.gtfs.source import fingerprint
from agency.lib.progress import Progress, part, silent
from agency.lib.search_text import fold
from agency.models import Feed, Line, LineStop, Operator, Stop, StoredTimetable
from agency.network.demo_removal import end_demo
from agency.network.feeds import current_feed, today

if TYPE_CHECKING:
    from django.contrib.auth.models import User

_BATCH = 500
_IMPORT_LOCK = 0x67746673  # any number that nothing else locks


def import_feed(
    path: Path | str, *, name: str = "", demo: bool = False, user: "User | None" = None, progress: Progress = silent
) -> Feed:
    """Import a zip or folder, which becomes the current feed. A bad one raises InputError and changes nothing.

    The current feed again changes nothing either. An earlier feed again is a new import, so that the record of which
    feed was in force on past dates stays true.
    """
    path = Path(path)
    name = _printable(str(name) or path.resolve().name)
    _refuse_demo_among_real(demo)
    digest = fingerprint(path, name)
    if feed := _already_current(digest, demo):
        return feed

    timetable = read_feed(path, part(progress, 0, 0.75), name=name)
    progress(0.75, _("Drawing the lines"))
    overviews, data = line_overviews(timetable, today()), timetable.to_bytes()
    progress(0.9, _("Saving the network"))
    with transaction.atomic():
        _wait_for_other_imports()
        _refuse_demo_among_real(demo)
        if feed := _already_current(digest, demo):
            return feed
        if not demo:
            end_demo()
        _store_network(timetable, overviews)
        feed = _store_feed(timetable, data, name=name, sha256=digest, is_demo=demo, imported_by=user)
    progress(1, _("Saving the network"))
    return feed


def was_replaced(path: Path) -> bool:
    """Whether this very feed was imported before the current one."""
    digest, current = fingerprint(path, _printable(path.resolve().name)), current_feed()
    return current is not None and current.sha256 != digest and Feed.objects.filter(sha256=digest).exists()


def _printable(name: str) -> str:
    """A file's name may hold bytes that are no text, which a database refuses."""
    return "".join(letter if letter.isprintable() else "?" for letter in name)


def _refuse_demo_among_real(demo: bool) -> None:
    if demo and Feed.objects.filter(is_demo=False).exists():
        raise InputError(_("A real feed has been imported here, and the demo city never mixes with real data."))


def _already_current(digest: str, demo: bool) -> Feed | None:
    feed = current_feed()
    if feed is None or (feed.sha256, feed.is_demo) != (digest, demo):
        return None
    try:
        Timetable.from_bytes(feed.stored_timetable.data)
    except (FeedError, StoredTimetable.DoesNotExist):
        return None  # importing again is how a damaged copy is mended
    return feed


def _wait_for_other_imports() -> None:
    # On SQLite, the transaction already keeps every other writer out.
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_IMPORT_LOCK])


def _store_feed(timetable: Timetable, data: bytes, **details: Any) -> Feed:
    previous, now = current_feed(), timezone.now()
    feed = Feed.objects.create(
        imported_at=max(now, previous.imported_at) if previous else now,  # current even if the clock was put back
        timezone=timetable.timezone,
        first_date=timetable.first_date,
        last_date=timetable.last_date,
        stop_count=len(timetable.stops),
        line_count=len(timetable.lines),
        trip_count=len(timetable.trip_ids),
        warnings=timetable.warnings,
        **details,
    )
    StoredTimetable.objects.create(feed=feed, data=data)
    return feed


def _store_network(timetable: Timetable, overviews: Sequence[LineOverview]) -> None:
    operator_keys = _upsert(Operator, {operator.id: {"name": operator.name} for operator in timetable.operators})
    stops = {
        stop.id: {
            "code": stop.code,
            "name": stop.name,
            "search_text": fold(stop.name, stop.code, stop.id),
            "lat": stop.lat,
            "lon": stop.lon,
            "is_terminal": stop.is_terminal,
        }
        for stop in timetable.stops
    }
    lines = {
        line.id: {
            "operator_id": operator_keys[line.operator_id],
            "short_name": line.short_name,
            "long_name": line.long_name,
            "search_text": fold(line.short_name, line.long_name, line.id),
            "position": overview.position,
            "route_type": line.route_type,
            "colour": line.colour,
            "km": line.km,
            "geometry": overview.geometry,
            "daily_runs": overview.daily_runs,
            "daily_calls": overview.daily_calls,
        }
        for line, overview in zip(timetable.lines, overviews, strict=True)
    }
    stop_keys, line_keys = _upsert(Stop, stops), _upsert(Line, lines)
    LineStop.objects.filter(line__retired=False).delete()  # a retired line keeps its last stops
    LineStop.objects.bulk_create(
        (
            LineStop(
                line_id=line_keys[line.id],
                stop_id=stop_keys[timetable.stops[listed.stop].id],
                direction=listed.direction,
                headsign=listed.headsign,
                position=listed.position,
            )
            for line, overview in zip(timetable.lines, overviews, strict=True)
            for listed in overview.stops
        ),
        batch_size=_BATCH,
    )


def _upsert(model: type[models.Model], rows: dict[str, dict[str, Any]]) -> dict[str, int]:
    """Write the given fields by GTFS id, retire every other row, and return the primary keys.

    Fields that are not given are the planners' own, and stay as they are.
    """
    table = model._default_manager
    table.filter(retired=False).update(retired=True)
    table.bulk_create(
        (model(gtfs_id=gtfs_id, retired=False, **values) for gtfs_id, values in rows.items()),
        batch_size=_BATCH,
        update_conflicts=True,
        unique_fields=["gtfs_id"],
        update_fields=["retired", *next(iter(rows.values()))],
    )
    return dict(table.filter(retired=False).values_list("gtfs_id", "pk"))
