"""Making a GTFS feed the current one."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from django.db import connection, transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from agency.errors import InputError
from agency.gtfs import FeedError, Timetable, read_feed
from agency.gtfs.overview import line_overviews
from agency.gtfs.source import FIRST_RELEASE_FILES, fingerprint
from agency.gtfs.storage import FORMAT, format_of
from agency.lib.progress import Progress, part, silent
from agency.models import Feed, StoredTimetable
from agency.network.demo_removal import end_demo
from agency.network.feeds import current_feed, today
from agency.network.rows import store_network

if TYPE_CHECKING:
    from django.contrib.auth.models import User

_IMPORT_LOCK = 0x67746673  # any number that nothing else locks


def import_feed(
    path: Path | str,
    *,
    name: str = "",
    demo: bool = False,
    user: "User | None" = None,
    progress: Progress = silent,
    check: Callable[[Timetable], None] | None = None,
) -> Feed:
    """Import a zip or folder, which becomes the current feed. A bad one raises InputError and changes nothing.

    The current feed again changes nothing either. An earlier feed again is a new import, so that the record of which
    feed was in force on past dates stays true. `check` may refuse the timetable before anything is saved.
    """
    path = Path(path)
    name = _printable(str(name) or path.resolve().name)
    _refuse_demo_among_real(demo)
    digest = fingerprint(path, name)
    if feed := _already_current(digest, demo):
        return feed

    timetable = read_feed(path, part(progress, 0, 0.75), name=name)
    if check:
        check(timetable)
    progress(0.75, _("Drawing the lines"))
    overviews, data = line_overviews(timetable, today()), timetable.to_bytes()
    progress(0.9, _("Saving the network"))
    with transaction.atomic():
        wait_for_other_imports()
        _refuse_demo_among_real(demo)
        if feed := _already_current(digest, demo):
            return feed
        if not demo:
            end_demo()
        feed = _store_feed(timetable, data, name=name, sha256=digest, is_demo=demo, imported_by=user)
        store_network(feed, timetable, overviews)
    progress(1, _("Saving the network"))
    return feed


def was_replaced(path: Path) -> bool:
    """Whether this very feed was imported before the current one."""
    name, current = _printable(path.resolve().name), current_feed()
    digests = {fingerprint(path, name), fingerprint(path, name, FIRST_RELEASE_FILES)}
    return current is not None and current.sha256 not in digests and Feed.objects.filter(sha256__in=digests).exists()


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
    return feed if format_of(feed.stored_timetable.data) == FORMAT else None  # an older format holds less of it


def wait_for_other_imports() -> None:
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
        valid_from=timetable.valid_from,
        valid_to=timetable.valid_to,
        stop_count=len(timetable.stops),
        line_count=len(timetable.lines),
        trip_count=len(timetable.trip_ids),
        warnings=timetable.warnings,
        **details,
    )
    StoredTimetable.objects.create(feed=feed, data=data)
    return feed
