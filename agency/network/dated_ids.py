"""The ids that lines and stops had on the dates of a list of records."""

import datetime

from agency.lib.request_cache import cached_for_request
from agency.models import Feed, Line, Stop
from agency.network.identity import ids_of, ids_on


def id_on(date: datetime.date, place: Line | Stop) -> str:
    """Its id in the feed in force on that date. A site with one feed is spared a query for each date."""
    feeds = _two_feeds()
    return (ids_of(feeds[0]) if len(feeds) == 1 else ids_on(date)).id_of(place)


@cached_for_request
def _two_feeds() -> list[Feed]:
    return list(Feed.objects.all()[:2])
