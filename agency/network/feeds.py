"""Which feed holds for a date, its timetable, and the agency's own clock."""

import datetime
from functools import lru_cache
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

from django.utils import timezone

from agency.lib.request_cache import cached_for_request
from agency.models import Feed, FeedOverride, StoredTimetable
from agency.models.network import RouteId, StopId

if TYPE_CHECKING:
    from agency.gtfs import Timetable


@cached_for_request
def current_feed() -> Feed | None:
    return Feed.objects.first()


@cached_for_request
def feed_in_force(date: datetime.date) -> Feed | None:
    """A planner's choice, or the newest feed imported by `date` that covers it, or else the earliest that does.

    A feed covers only the dates that its feed_info.txt vouches for, unless no other feed covers the date.
    """
    return feeds_in_force(date, date).get(date)


def feeds_in_force(first: datetime.date, last: datetime.date) -> dict[datetime.date, Feed]:
    """What `feed_in_force` gives for each date of a period. A date that has no feed is left out."""
    meets = {"first_date__lte": last, "last_date__gte": first}
    overrides = list(FeedOverride.objects.filter(**meets).select_related("feed"))
    feeds = list(Feed.objects.filter(**meets))
    dates = map(datetime.date.fromordinal, range(first.toordinal(), last.toordinal() + 1))
    return {date: feed for date in dates if (feed := _in_force(date, overrides, feeds))}


def _in_force(date: datetime.date, overrides: list[FeedOverride], feeds: list[Feed]) -> Feed | None:
    for override in overrides:
        if override.first_date <= date <= override.last_date:
            return override.feed
    covering = [feed for feed in feeds if feed.first_date <= date <= feed.last_date]
    covering = [feed for feed in covering if feed.vouches_for(date)] or covering
    for feed in covering:
        if feed.imported_at.astimezone(ZoneInfo(feed.timezone)).date() <= date:
            return feed
    return covering[-1] if covering else None


def timetable_of(feed: Feed, date: datetime.date | None = None) -> "Timetable":
    """The feed's timetable, with its routes joined and parted as the planners have them.

    Give the `date` to use it for that day alone: on a feed's first day, it then has the night runs of the feed before.
    """
    timetable = _load_timetable(feed.pk, feed.sha256, feed.imported_at, feed.corrected_at)
    if date is None or date == datetime.date.min:
        return timetable
    earlier = feed_in_force(date - datetime.timedelta(days=1))
    return timetable if earlier is None or earlier == feed else _taking_over(feed, earlier, date)


def local_now() -> datetime.datetime:
    feed = current_feed()
    return timezone.now().astimezone(ZoneInfo(feed.timezone) if feed else timezone.get_default_timezone())


def today() -> datetime.date:
    return local_now().date()


@lru_cache(maxsize=3)
def _load_timetable(feed_id: int, *version: object) -> "Timetable":
    # The version is in the cache's key because a restored database may give an id to another feed.
    from agency.gtfs import Timetable
    from agency.gtfs.lines import with_lines

    timetable = Timetable.from_bytes(bytes(StoredTimetable.objects.get(feed_id=feed_id).data))
    lines = dict(RouteId.objects.filter(feed_id=feed_id).values_list("gtfs_id", "line_id"))
    return with_lines(timetable, [lines.get(route.id, route.id) for route in timetable.routes]) if lines else timetable


def _taking_over(feed: Feed, earlier: Feed, date: datetime.date) -> "Timetable":
    from agency.gtfs.handover import with_night_runs_of

    stops, routes = (
        _new_ids(list(ids.filter(feed=earlier)), list(ids.filter(feed=feed)))
        for ids in (
            StopId.objects.order_by("pk").values_list("gtfs_id", "stop_id"),
            RouteId.objects.order_by("pk").values_list("gtfs_id", "line_id"),
        )
    )
    return with_night_runs_of(timetable_of(feed), timetable_of(earlier), date, stops, routes)


def _new_ids(old: list[tuple[str, int]], new: list[tuple[str, int]]) -> dict[str, str]:
    """For each old id, the new one of the same row: itself, where it still means that row."""
    first, kept = {pk: gtfs_id for gtfs_id, pk in reversed(new)}, set(new)
    return {gtfs_id: gtfs_id if (gtfs_id, pk) in kept else first[pk] for gtfs_id, pk in old if pk in first}
