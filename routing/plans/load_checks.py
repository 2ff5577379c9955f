"""The history as the database has it."""

import datetime

from django.db.models import Exists, Max, OuterRef, Subquery

from agency.models import Line, Stop, Visit
from agency.models.visits import VisitQuerySet
from routing.planner.inputs.history import History

_RECENT_DAYS = 60  # in which most lines have been checked


def history_before(date: datetime.date) -> History:
    """Visits that were made, and published ones that nobody has reported on. Years of them take no longer."""
    visits = Visit.objects.filter(date__lt=date).history().order_by()
    checks = visits.filter(Exists(Visit.lines.through.objects.filter(visit=OuterRef("pk"))))
    by_stop = list(Stop.objects.order_by().values_list("gtfs_id", _last_at_stop(visits), _last_at_stop(checks)))
    return History(
        stops={stop: visited for stop, visited, _checked in by_stop if visited},
        lines=_last_by_line(visits, datetime.date.fromordinal(max(1, date.toordinal() - _RECENT_DAYS))),
        checks={stop: checked for stop, _visited, checked in by_stop if checked},
        began=visits.order_by("date").values_list("date", flat=True).first(),
    )


def _last_at_stop(visits: VisitQuerySet) -> Subquery:
    return Subquery(visits.filter(stop=OuterRef("pk")).order_by("-date").values("date")[:1])


def _last_by_line(visits: VisitQuerySet, since: datetime.date) -> dict[str, datetime.date]:
    recent = visits.filter(date__gte=since, lines__isnull=False).values_list("lines__gtfs_id")
    last = dict(recent.annotate(last=Max("date")))
    others = visits.filter(lines__in=Line.objects.exclude(gtfs_id__in=list(last))).values_list("lines__gtfs_id")
    return last | dict(others.annotate(last=Max("date")))
