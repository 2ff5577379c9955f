"""The history as the database has it, by the ids of one feed."""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cache
from typing import TypeVar

from django.db.models import Exists, Max, OuterRef, Subquery

from agency.models import Line, Stop, Visit
from agency.models.visits import NearbyStop, VisitQuerySet
from agency.network.identity import FeedIds, ids_on
from routing.models.steps import DueRun
from routing.planner.inputs.history import Dates, History, RunKey
from routing.plans.tolerance import Tolerance, is_watched

_RECENT_DAYS = 60  # in which most lines have been checked

Key = TypeVar("Key")


def history_before(date: datetime.date, ids: FeedIds | None = None) -> History:
    """Visits that were made, and published ones that nobody has reported on. Years of them take no longer.

    It leaves out the runs, which are slower to read, and waits for a bus, which check neither a stop nor a line.
    The `ids` are by default those of the feed in force on `date`.
    """
    ids = ids or ids_on(date)
    visits = Visit.objects.filter(date__lt=date).exclude(origin=Visit.Origin.WAIT).history().order_by()
    checks = visits.filter(Exists(Visit.lines.through.objects.filter(visit=OuterRef("pk"))))
    by_stop = list(Stop.objects.order_by().values_list("pk", _last_at_stop(visits), _last_at_stop(checks)))
    return History(
        stops=_by_id({stop: visited for stop, visited, _checked in by_stop if visited}, ids.stop_id),
        lines=_by_id(_last_by_line(visits, days_before(date, _RECENT_DAYS)), ids.line_id),
        checks=_by_id({stop: checked for stop, _visited, checked in by_stop if checked}, ids.stop_id),
        began=visits.order_by("date").values_list("date", flat=True).first(),
    )


def days_before(date: datetime.date, days: int) -> datetime.date:
    return datetime.date.fromordinal(max(1, date.toordinal() - days))


def watched_in(visits: VisitQuerySet, tolerance: Tolerance) -> Iterator[tuple[datetime.date, str, DueRun]]:
    """Each run whose whole window lay in a visit, as it was made or else as it is planned, with its date and status.

    A count that the controller could not keep up watched nothing.
    """
    counted = visits.history().filter(count_incomplete=False).order_by()
    fields = ("date", "status", "start", "end", "actual_start", "actual_end")
    nearby = NearbyStop.objects.filter(visit__in=counted).order_by()
    sheets = [
        *counted.values_list(*fields, "expected"),
        *nearby.values_list(*(f"visit__{name}" for name in fields), "expected"),
    ]
    for date, status, start, end, arrived, left, expected in sheets:
        span = (start if arrived is None else arrived, end if left is None else left)
        yield from ((date, status, run) for run in expected if is_watched(run["time"], *span, tolerance))


def runs_watched_in(visits: VisitQuerySet, ids: FeedIds, tolerance: Tolerance) -> dict[datetime.date, set[RunKey]]:
    """On each date, the runs that these visits watched."""
    ids_then, watched = cache(ids_on), defaultdict(set)
    for date, _status, run in watched_in(visits, tolerance):
        line = ids.line_id.get(ids_then(date).line_pk.get(run["line"]["id"], 0))
        if line is not None:
            watched[date].add((line, run["direction"], run["trip_start"]))
    return dict(watched)


def in_other_ids(history: History, old: FeedIds, new: FeedIds) -> History:
    """The same history, for a day on which another feed is in force."""
    stops = {stop: new.stop_id[pk] for stop, pk in old.stop_pk.items() if pk in new.stop_id}
    lines = {line: new.line_id[pk] for line, pk in old.line_pk.items() if pk in new.line_id}
    return History(
        stops=_by_id(history.stops, stops),
        lines=_by_id(history.lines, lines),
        checks=_by_id(history.checks, stops),
        began=history.began,
        runs={
            date: {(lines[line], direction, start) for line, direction, start in runs if line in lines}
            for date, runs in history.runs.items()
        },
    )


def _by_id(dates: Mapping[Key, datetime.date], ids: Mapping[Key, str]) -> Dates:
    return {ids[key]: date for key, date in dates.items() if key in ids}


def _last_at_stop(visits: VisitQuerySet) -> Subquery:
    return Subquery(visits.filter(stop=OuterRef("pk")).order_by("-date").values("date")[:1])


def _last_by_line(visits: VisitQuerySet, since: datetime.date) -> dict[int, datetime.date]:
    recent = visits.filter(date__gte=since, lines__isnull=False).values_list("lines")
    last = dict(recent.annotate(last=Max("date")))
    others = visits.filter(lines__in=Line.objects.exclude(pk__in=list(last))).values_list("lines")
    return last | dict(others.annotate(last=Max("date")))
