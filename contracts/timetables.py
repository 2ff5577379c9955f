"""The timetable in force on each date, looked up once."""

import datetime
from collections.abc import Iterable
from typing import TYPE_CHECKING

from agency.feeds import feed_in_force, timetable_of
from agency.models import Feed, FeedOverride

if TYPE_CHECKING:
    from agency.gtfs import Timetable


class Timetables:
    def __init__(self) -> None:
        self._by_date: dict[datetime.date, Timetable | None] = {}
        self._by_feed: dict[int, Timetable] = {}

    def __call__(self, date: datetime.date) -> "Timetable | None":
        if date not in self._by_date:
            feed = feed_in_force(date)
            if feed and feed.pk not in self._by_feed:
                self._by_feed[feed.pk] = timetable_of(feed)
            self._by_date[date] = self._by_feed[feed.pk] if feed else None
        return self._by_date[date]


def feed_facts(first: datetime.date, last: datetime.date) -> list[Iterable[object]]:
    """All that decides which feeds are in force from the eve of `first` to `last`, in two queries."""
    touching = {"first_date__lte": last, "last_date__gte": first - datetime.timedelta(days=1)}
    return [
        list(Feed.objects.filter(**touching).values_list("pk", "sha256", "imported_at")),
        list(FeedOverride.objects.filter(**touching).values_list("pk", "feed_id", "first_date", "last_date")),
    ]
