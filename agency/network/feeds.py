"""Which feed holds for a date, its timetable, and the agency's own clock."""

import datetime
from functools import lru_cache
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

from django.utils import timezone

from agency.lib.request_cache import cached_for_request
from agency.models import Feed, FeedOverride, StoredTimetable

if TYPE_CHECKING:
    from agency.gtfs import Timetable


@cached_for_request
def current_feed() -> Feed | None:
    return Feed.objects.first()


@cached_for_request
def feed_in_force(date: datetime.date) -> Feed | None:
    """A planner's choice, or the newest feed imported by `date` that covers it, or else the earliest that does."""
    if override := FeedOverride.objects.filter(first_date__lte=date, last_date__gte=date).first():
        return override.feed
    covering = list(Feed.objects.filter(first_date__lte=date, last_date__gte=date))
    for feed in covering:
        if feed.imported_at.astimezone(ZoneInfo(feed.timezone)).date() <= date:
            return feed
    return covering[-1] if covering else None


def timetable_of(feed: Feed) -> "Timetable":
    return _load_timetable(feed.pk, feed.sha256)


def local_now() -> datetime.datetime:
    feed = current_feed()
    return timezone.now().astimezone(ZoneInfo(feed.timezone) if feed else timezone.get_default_timezone())


def today() -> datetime.date:
    return local_now().date()


@lru_cache(maxsize=2)
def _load_timetable(feed_id: int, sha256: str) -> "Timetable":
    # The digest is in the cache's key because a restored database may give an id to another feed.
    from agency.gtfs import Timetable

    return Timetable.from_bytes(bytes(StoredTimetable.objects.get(feed_id=feed_id).data))
