"""The timetable in force on each date, looked up once."""

import datetime
from collections.abc import Iterable
from typing import TYPE_CHECKING

from agency.models import Feed, FeedOverride
from agency.network.feeds import feed_in_force, timetable_of

if TYPE_CHECKING:
    from agency.gtfs import Timetable


class Timetables:
    def __init__(self) -> None:
        self._by_date: dict[datetime.date, Timetable | None] = {}

    def __call__(self, date: datetime.date) -> "Timetable | None":
        if date not in self._by_date:
            feed = feed_in_force(date)
            self._by_date[date] = timetable_of(feed, date) if feed else None
        return self._by_date[date]


def feed_facts(first: datetime.date, last: datetime.date) -> list[Iterable[object]]:
    """All that decides which feeds are in force from the eve of `first` to `last`, in two queries."""
    eve = first - datetime.timedelta(days=1)
    touching = {"first_date__lte": last, "last_date__gte": eve}
    feeds: list[tuple[object, ...]] = []
    is_covered = False
    columns = ("pk", "sha256", "imported_at", "first_date", "last_date", "valid_from", "valid_to", "corrected_at")
    rows = Feed.objects.filter(**touching).reverse().values_list(*columns)
    for pk, sha256, imported_at, begins, ends, valid_from, valid_to, corrected_at in rows:
        # A feed that came later, in any zone, displaces none: importing it must not have old months compared again.
        if not is_covered or (imported_at.date() - last).days <= 1:
            feeds.insert(0, (pk, sha256, imported_at, corrected_at) if corrected_at else (pk, sha256, imported_at))
        is_covered |= max(begins, valid_from or begins) <= eve and last <= min(ends, valid_to or ends)
    return [
        feeds,
        list(FeedOverride.objects.filter(**touching).values_list("pk", "feed_id", "first_date", "last_date")),
    ]
