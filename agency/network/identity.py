"""Which line or stop a GTFS id means. Exporters change ids and deal them out anew, so that depends on the feed."""

import datetime
from collections.abc import Collection
from dataclasses import dataclass, field

from django.db.models import Max, QuerySet

from agency.lib.request_cache import cached_for_request
from agency.models import Feed, Line, Operator, Stop
from agency.models.network import RouteId, StopId
from agency.network.feeds import current_feed, feed_in_force, today


@dataclass(frozen=True)
class FeedIds:
    """One feed's ids, and the primary keys of the rows that they mean."""

    line_pk: dict[str, int] = field(default_factory=dict)  # by the id of any of a line's routes
    stop_pk: dict[str, int] = field(default_factory=dict)
    line_id: dict[int, str] = field(default_factory=dict)  # as in the feed's Timetable: that of its first route
    stop_id: dict[int, str] = field(default_factory=dict)

    def id_of(self, place: Line | Stop) -> str:
        """Its id in this feed, or else its newest. Use it to show an id, never to look one up in the timetable."""
        return (self.line_id if isinstance(place, Line) else self.stop_id).get(place.pk, place.gtfs_id)


@cached_for_request
def ids_of(feed: Feed | None) -> FeedIds:
    if feed is None:
        return FeedIds()
    routes = list(RouteId.objects.filter(feed=feed).order_by("pk").values_list("gtfs_id", "line_id"))
    stops = list(StopId.objects.filter(feed=feed).order_by("pk").values_list("gtfs_id", "stop_id"))
    line_id, stop_id = ({pk: gtfs_id for gtfs_id, pk in reversed(pairs)} for pairs in (routes, stops))
    return FeedIds(dict(routes), dict(stops), line_id, stop_id)


def ids_on(date: datetime.date) -> FeedIds:
    """The ids of the feed in force on that date, or of the newest where none is."""
    return ids_of(feed_in_force(date) or current_feed())


def line_with_id(gtfs_id: str, date: datetime.date | None = None) -> Line | None:
    """The line that has this route id in the feed in force on `date` (today), or else the one that had it last."""
    pk = _holder(RouteId.objects.filter(gtfs_id=gtfs_id), "line_id", date)
    return Line.objects.filter(**{"pk": pk} if pk else {"gtfs_id": gtfs_id}).first()


def stop_with_id(gtfs_id: str, date: datetime.date | None = None) -> Stop | None:
    """The stop that has this id in the feed in force on `date` (today), or else the one that had it last."""
    pk = _holder(StopId.objects.filter(gtfs_id=gtfs_id), "stop_id", date)
    return Stop.objects.filter(**{"pk": pk} if pk else {"gtfs_id": gtfs_id}).first()


def lines_by_id() -> dict[str, int]:
    """The primary key that `line_with_id` gives for each id that any feed has had."""
    feed = feed_in_force(today())
    uses = RouteId.objects.order_by("feed_id").values_list("feed_id", "gtfs_id", "line_id")
    coming = [use for use in uses if feed and use[0] > feed.pk]
    had = [use for use in uses if not feed or use[0] <= feed.pk]
    return {gtfs_id: pk for _feed, gtfs_id, pk in [*reversed(coming), *had]}


def operator_with_id(gtfs_id: str) -> Operator | None:
    return Operator.objects.filter(gtfs_id=gtfs_id).order_by("retired", "-pk").first()


def _holder(uses: QuerySet[RouteId] | QuerySet[StopId], column: str, date: datetime.date | None) -> int | None:
    by_feed: dict[int, int] = dict(uses.order_by("-feed_id").values_list("feed_id", column))
    if len(set(by_feed.values())) > 1 and (feed := feed_in_force(date or today())):
        # A feed that is not yet in force has not had the id, so it comes last.
        return next((pk for feed_pk, pk in by_feed.items() if feed_pk <= feed.pk), list(by_feed.values())[-1])
    return next(iter(by_feed.values()), None)


def newest_routes(line: Line) -> QuerySet[RouteId]:
    """Its routes in the newest feed that has it."""
    return line.ids.filter(feed=line.ids.aggregate(last=Max("feed"))["last"]).order_by("pk")


def lines_by_key(pks: Collection[int]) -> dict[int, Line]:
    """The lines for primary keys that were stored outside a foreign key. A joined line gives the one that it is in."""
    lines = Line._base_manager.defer("geometry")
    found = lines.in_bulk(pks)
    for pk in found:
        while (joined_to := found[pk].joined_to_id) is not None:
            found[pk] = lines.get(pk=joined_to)
    return found
