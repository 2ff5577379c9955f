"""Fetching the feed from the address in the environment, and importing it when it has changed."""

import datetime
import tempfile
import time
from functools import partial
from pathlib import Path

import requests
from django.conf import settings
from django.utils.formats import number_format
from django.utils.translation import gettext as _

from agency.errors import InputError
from agency.gtfs import Timetable
from agency.gtfs.source import fingerprint
from agency.lib.limits import MEGABYTE, UPLOAD_BYTES
from agency.lib.progress import Progress, part, silent
from agency.models import Feed
from agency.models.feeds import FeedFetch
from agency.network.feeds import current_feed, feed_in_force, timetable_of, today
from agency.network.importing import import_feed

LEAST_SHARE_KEPT = 0.7  # of the runs, and of the lines with runs
DAYS_COMPARED = 28
SILENCE_SECONDS, TOTAL_SECONDS = 30, 600
FETCHES_KEPT = 100

Outcome = FeedFetch.Outcome


class ServiceLost(InputError):
    """A feed that is sound, but more likely a faulty export than the next timetable."""


def fetch_feed(progress: Progress = silent, *, accepted: str = "") -> FeedFetch:
    """Fetch once, and record how it went. `accepted` is the fingerprint of a feed to import whatever it loses."""
    fetch, name = FeedFetch(), _("Fetched on %(date)s") % {"date": today()}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "feed.zip")
        try:
            progress(0, _("Fetching the feed"))
            _download(settings.FEED_URL, path)
            fetch.sha256 = fingerprint(path)
            if _is_known(fetch.sha256):
                fetch.outcome = Outcome.UNCHANGED
            else:
                check = None if fetch.sha256 == accepted else _refuse_lost_service
                import_feed(path, name=name, progress=part(progress, 0.2, 1), check=check)
                fetch.outcome = Outcome.IMPORTED
        except InputError as error:
            fetch.outcome = Outcome.HELD_BACK if isinstance(error, ServiceLost) else Outcome.FAILED
            fetch.cause = str(error).replace("\0", "")
    fetch.save()
    FeedFetch.objects.filter(pk__lte=fetch.pk - FETCHES_KEPT).delete()
    return fetch


def _is_known(digest: str) -> bool:
    """Whether the address holds what it held before, which must not displace a feed that a planner uploaded since."""
    if (current := current_feed()) and current.sha256 == digest:
        return True
    last = FeedFetch.objects.filter(outcome__in=[Outcome.IMPORTED, Outcome.UNCHANGED]).first()
    return last.sha256 == digest if last else Feed.objects.filter(sha256=digest).exists()


def _download(url: str, path: Path) -> None:
    # No message quotes the address or the library's error, since an address may hold a key.
    deadline = time.monotonic() + TOTAL_SECONDS
    try:
        with requests.get(url, stream=True, timeout=SILENCE_SECONDS) as response, path.open("wb") as file:
            if response.status_code != requests.codes.ok:
                raise InputError(_("The server answered with status %(status)d.") % {"status": response.status_code})
            for piece in response.iter_content(64 * 1024):
                file.write(piece)
                if file.tell() > UPLOAD_BYTES:
                    limit = {"limit": UPLOAD_BYTES // MEGABYTE}
                    raise InputError(_("The file is larger than the limit of %(limit)d MB.") % limit)
                if time.monotonic() > deadline:
                    raise requests.Timeout
    except requests.Timeout:
        raise InputError(_("The server took too long to answer.")) from None
    except requests.exceptions.SSLError:
        raise InputError(_("The server's certificate could not be verified.")) from None
    except ValueError:
        raise InputError(_("STOPCHECK_FEED_URL is not an address that starts with http:// or https://.")) from None
    except requests.RequestException:
        raise InputError(_("The server could not be reached, or broke off.")) from None


def _refuse_lost_service(timetable: Timetable) -> None:
    """Compare the first weeks for which the feed would be in force with what would otherwise run then."""
    current = current_feed()
    if current is None or current.is_demo:
        return
    first = max(today(), timetable.first_date, timetable.valid_from or timetable.first_date)
    last = min(timetable.last_date, timetable.valid_to or timetable.last_date)
    if last < first:
        raise ServiceLost(_("It has no service from today on."))
    dates = [first + datetime.timedelta(days) for days in range(min(DAYS_COMPARED, (last - first).days + 1))]
    before, after = [_day_otherwise(current, date) for date in dates], [(timetable, date) for date in dates]
    for count, cause in (
        (_runs, _("In its first %(days)d days it has %(after)s runs, in place of %(before)s.")),
        (_lines, _("In its first %(days)d days it has runs on %(after)s lines, in place of %(before)s.")),
    ):
        if (kept := count(after)) < LEAST_SHARE_KEPT * (had := count(before)):
            grouped = partial(number_format, force_grouping=True)
            raise ServiceLost(cause % {"days": len(dates), "before": grouped(had), "after": grouped(kept)})


def _day_otherwise(current: Feed, date: datetime.date) -> tuple[Timetable, datetime.date]:
    """That day as it stands, or the same weekday in the current feed's last week where no feed reaches it."""
    if feed := feed_in_force(date):
        return timetable_of(feed), date
    return timetable_of(current), current.last_date - datetime.timedelta((current.last_date - date).days % 7)


def _runs(days: list[tuple[Timetable, datetime.date]]) -> int:
    return sum(timetable.day(date).run_count for timetable, date in days)


def _lines(days: list[tuple[Timetable, datetime.date]]) -> int:
    return max(len(set(timetable.day(date).run_line.tolist())) for timetable, date in days)
