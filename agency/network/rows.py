"""The rows of operators, lines and stops. Each says what the newest feed that has it says."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Mapping
from typing import Any

from django.db import models

from agency.gtfs import LineRecord, StopRecord, Timetable
from agency.gtfs.lines import with_lines
from agency.gtfs.overview import LineOverview, line_overviews
from agency.lib.search_text import fold
from agency.models import Feed, Line, LineStop, Operator, Stop
from agency.models.network import RouteId, StopId
from agency.network.feeds import current_feed, feed_in_force, timetable_of, today
from agency.network.identity import ids_of
from agency.network.line_matching import match_operators, match_routes
from agency.network.stop_matching import match_stops

_BATCH = 500


def store_network(feed: Feed, timetable: Timetable, overviews: list[LineOverview]) -> None:
    """Give everything in a new feed its row: the one that it is recognised as, or a new one."""
    operator_rows: dict[Hashable, dict[str, Any]] = {
        operator.id: {"gtfs_id": operator.id, "name": operator.name} for operator in timetable.operators
    }
    operators = _write(Operator, operator_rows, match_operators(timetable.operators, list(Operator.objects.all())))
    stop_rows: dict[Hashable, dict[str, Any]] = {stop.id: _stop_fields(stop) for stop in timetable.stops}
    stops = _write(Stop, stop_rows, match_stops(timetable.stops, list(Stop.objects.all())))
    StopId.objects.bulk_create((StopId(feed=feed, gtfs_id=key, stop_id=pk) for key, pk in stops.items()), _BATCH)

    matches = match_routes(timetable, operators, stops)
    if (regrouped := with_lines(timetable, matches)) is not timetable:
        timetable, overviews = regrouped, line_overviews(regrouped, today())
    line_rows = {
        key: _line_fields(timetable, line, overview) | {"operator_id": operators[line.operator_id]}
        for key, line, overview in zip(dict.fromkeys(matches), timetable.lines, overviews, strict=True)
    }
    lines = _write(Line, line_rows, {key: key for key in matches if isinstance(key, int)})
    RouteId.objects.bulk_create(
        (
            RouteId(
                feed=feed,
                gtfs_id=route.id,
                line_id=lines[key],
                short_name=route.short_name,
                long_name=route.long_name,
                route_type=route.route_type,
            )
            for route, key in zip(timetable.routes, matches, strict=True)
        ),
        _BATCH,
    )
    _list_stops(timetable, {lines[key]: overview for key, overview in zip(line_rows, overviews, strict=True)}, stops)
    feed.line_count = len(timetable.lines)
    feed.save(update_fields=["line_count"])
    retire_the_rest()


def describe_lines_again(pks: Collection[int]) -> None:
    """Bring these lines' rows up to date, after their routes or stops have been matched anew."""
    newest = RouteId.objects.filter(line__in=pks).order_by().values_list("line").annotate(models.Max("feed"))
    by_feed: dict[int, list[int]] = defaultdict(list)
    for pk, feed_pk in newest:
        by_feed[feed_pk].append(pk)
    for feed in Feed.objects.filter(pk__in=by_feed):
        timetable, ids = timetable_of(feed), ids_of(feed)
        overviews = line_overviews(timetable, today())
        indexes = {pk: timetable.line_index[ids.line_id[pk]] for pk in by_feed[feed.pk]}
        for pk, index in indexes.items():
            Line.objects.filter(pk=pk).update(**_line_fields(timetable, timetable.lines[index], overviews[index]))
        _list_stops(timetable, {pk: overviews[index] for pk, index in indexes.items()}, ids.stop_pk)


def describe_stop_again(stop: Stop) -> None:
    if newest := stop.ids.select_related("feed").order_by("-feed_id", "pk").first():
        timetable = timetable_of(newest.feed)
        Stop.objects.filter(pk=stop.pk).update(**_stop_fields(timetable.stops[timetable.stop_index[newest.gtfs_id]]))


def retire_the_rest() -> None:
    """Retire what is neither in the newest feed nor in today's. It runs nightly too, as feeds come into force."""
    feeds = [feed for feed in (current_feed(), feed_in_force(today())) if feed]
    if not feeds:
        return
    for model, id_model, column in ((Line, RouteId, "line"), (Stop, StopId, "stop")):
        rows = model._default_manager
        in_use = id_model._default_manager.filter(feed__in=feeds).values(column)
        rows.filter(retired=False).exclude(pk__in=in_use).update(retired=True)
        rows.filter(retired=True, pk__in=in_use).update(retired=False)
        _mark_reused_ids(rows.all())
    running = Line.objects.filter(retired=False).values("operator")
    named = [operator.id for operator in timetable_of(feeds[0]).operators]
    Operator.objects.filter(pk__in=running).update(retired=False)
    Operator.objects.exclude(pk__in=running).exclude(gtfs_id__in=named).update(retired=True)


def _mark_reused_ids(rows: models.QuerySet[Any]) -> None:
    """Of the rows that share an id, the one that had it last keeps the plain address."""
    shared = rows.order_by().values("gtfs_id").annotate(count=models.Count("pk")).filter(count__gt=1)
    sharing = rows.filter(gtfs_id__in=shared.values("gtfs_id")).annotate(last=models.Max("ids__feed", default=0))
    holders = dict(sharing.order_by("last", "pk").values_list("gtfs_id", "pk"))
    rows.filter(id_reused=True).update(id_reused=False)
    rows.filter(gtfs_id__in=holders).exclude(pk__in=holders.values()).update(id_reused=True)


def _stop_fields(stop: StopRecord) -> dict[str, Any]:
    return {
        "gtfs_id": stop.id,
        "code": stop.code,
        "name": stop.name,
        "search_text": fold(stop.name, stop.code, stop.id),
        "lat": stop.lat,
        "lon": stop.lon,
        "is_terminal": stop.is_terminal,
    }


def _line_fields(timetable: Timetable, line: LineRecord, overview: LineOverview) -> dict[str, Any]:
    index = timetable.line_index[line.id]
    routes = [route for route, own in zip(timetable.routes, timetable.route_line, strict=True) if own == index]
    words = dict.fromkeys(word for route in routes for word in (route.short_name, route.long_name, route.id))
    return {
        "gtfs_id": line.id,
        "short_name": line.short_name,
        "long_name": line.long_name,
        "search_text": fold(*words),
        "position": overview.position,
        "route_type": line.route_type,
        "colour": line.colour,
        "km": line.km,
        "geometry": overview.geometry,
        "daily_runs": overview.daily_runs,
        "daily_calls": overview.daily_calls,
    }


def _list_stops(timetable: Timetable, overviews: Mapping[int, LineOverview], stops: Mapping[str, int]) -> None:
    """Replace these lines' lists of stops. A retired line keeps its last."""
    LineStop.objects.filter(line__in=overviews).delete()
    calls = (
        LineStop(
            line_id=pk,
            stop_id=stops[timetable.stops[listed.stop].id],
            direction=listed.direction,
            headsign=listed.headsign,
            position=listed.position,
        )
        for pk, overview in overviews.items()
        for listed in overview.stops
    )
    LineStop.objects.bulk_create(calls, _BATCH)


def _write(model: type[models.Model], rows: Mapping[Any, dict[str, Any]], known: Mapping[Any, int]) -> dict[Any, int]:
    """Write the given fields to the rows that `known` names, add the others, and return all their primary keys.

    Fields that are not given are the planners' own, and stay as they are. Every other row is retired.
    """
    table = model._default_manager
    table.filter(retired=False).update(retired=True)
    made = {key: model(pk=known.get(key), retired=False, **values) for key, values in rows.items()}
    fields = ["retired", *next(iter(rows.values()))]
    old = [row for key, row in made.items() if key in known]
    table.bulk_create(old, _BATCH, update_conflicts=True, unique_fields=["pk"], update_fields=fields)
    table.bulk_create([row for key, row in made.items() if key not in known], _BATCH)
    return {key: row.pk for key, row in made.items()}
