"""A planner's word on which routes make a line, and on what a feed's line or stop was before."""

import datetime
from collections.abc import Collection

from django.db import transaction
from django.db.models import Max
from django.utils.translation import gettext as _

from agency.core.audit import Actor, audit
from agency.errors import InputError
from agency.models import Feed, Line, Stop
from agency.network import joining
from agency.network.feeds import feed_in_force
from agency.network.identity import newest_routes
from agency.network.importing import wait_for_other_imports
from agency.network.joining import Place
from agency.network.rows import describe_lines_again, describe_stop_again, retire_the_rest
from agency.signals import line_parted


@transaction.atomic
def join_lines(line: Line, other: Line, user: Actor) -> None:
    """Make `other` a part of `line`, in past feeds and coming ones too."""
    wait_for_other_imports()
    if line == other:
        raise InputError(_("Choose another line than this one."))
    if line.operator_id != other.operator_id and line.ids.filter(feed__in=other.ids.values("feed")).exists():
        raise InputError(_("These lines have different operators, so they cannot be one line."))
    audit(user, "joined", line, other=other.name)
    _join(other, line)
    _describe([line])


@transaction.atomic
def part_route(line: Line, route_id: str, user: Actor) -> Line:
    """Make one of a line's routes a line of its own, in every feed. One that was a line before gets back what it had.

    Where the line has several numbers, all the routes of that number go.
    """
    wait_for_other_imports()
    routes = {route.gtfs_id: route for route in newest_routes(line)}
    if route_id not in routes or len(routes) < 2:
        raise InputError(_("Choose one of the line's routes, and leave it at least one."))
    joining.note_correction(line)
    by_number = len({route.known_as for route in routes.values()}) > 1
    moved = {
        route.pk
        for route in line.ids.all()
        if route.known_as == routes[route_id].known_as and (by_number or route.gtfs_id == route_id)
    }
    staying = {route.pk for route in routes.values()} - moved
    for part in Line._base_manager.filter(joined_to=line):
        if moved & set(part.handed_over["routes"]) and not staying & set(part.handed_over["routes"]):
            moved.update(part.handed_over["routes"])
            joining.restore(part, line)
            break
    else:
        part = Line.objects.create(gtfs_id=route_id, operator=line.operator, route_type=line.route_type)
    line.ids.filter(pk__in=moved).update(line=part)
    Line.objects.filter(pk__in=[line.pk, part.pk]).update(kept_apart=True)
    _describe([line, part])
    part.refresh_from_db()
    line_parted.send(sender=Line, whole=line, part=part)
    audit(user, "parted", line, routes=[route_id])
    return part


@transaction.atomic
def rematch(feed: Feed, row: Place, earlier: Place | None, user: Actor) -> Place:
    """Say that what `feed` has as `row` is really `earlier`, or else is new. Later feeds follow. Returns its row.

    Whatever the feed had as `earlier` becomes new. What was recorded before the feed stays with the earlier rows.
    """
    wait_for_other_imports()
    if not row.ids.filter(feed=feed).exists() or (earlier and not _is_older(earlier, feed)):
        raise InputError(_("That match has changed in the meantime. Open the page again."))
    if earlier == row or (earlier is None and not _is_older(row, feed)):
        return row
    touched = [row, _split_off(row, feed)] if _is_older(row, feed) else [row]
    result = touched[-1]
    if earlier:
        if earlier.ids.filter(feed__gte=feed.pk).exists():
            touched.append(_split_off(earlier, feed))
        _join(result, earlier)
        touched.append(result := earlier)
    _describe(touched)
    result.refresh_from_db()
    audit(user, "rematched", result, other=str(row))
    return result


def _is_older(row: Place, feed: Feed) -> bool:
    return row.ids.filter(feed__lt=feed.pk).exists()


def _join(row: Place, into: Place) -> None:
    if isinstance(row, Line) and isinstance(into, Line):
        row_feed, own_feed = (line.ids.aggregate(last=Max("feed", default=0))["last"] for line in (row, into))
        into.operator_id = row.operator_id if row_feed > own_feed else into.operator_id
    joining.join(row, into)


def _split_off(row: Place, feed: Feed) -> Place:
    """A new row for what `feed` and later ones have as this row."""

    def is_its_day(date: datetime.date) -> bool:
        in_force = feed_in_force(date)
        return in_force is not None and in_force.pk >= feed.pk

    new: Place
    if isinstance(row, Line):
        new = Line.objects.create(gtfs_id=row.gtfs_id, operator=row.operator, route_type=row.route_type)
    else:
        new = Stop.objects.create(gtfs_id=row.gtfs_id, lat=row.lat, lon=row.lon)
    joining.note_correction(row)
    row.ids.filter(feed__gte=feed.pk).update(**{row.kind: new})
    joining.move_since(row, new, feed, is_its_day)
    return new


def _describe(rows: Collection[Line] | Collection[Stop]) -> None:
    stops = [row for row in rows if isinstance(row, Stop)]
    for stop in stops:
        describe_stop_again(stop)
    calling = Line.objects.filter(stops__in=stops).values_list("pk", flat=True)
    describe_lines_again({*calling, *(row.pk for row in rows if isinstance(row, Line))})
    retire_the_rest()
