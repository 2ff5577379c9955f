"""The line or stop that a page's address means. `get_absolute_url` makes such addresses."""

from collections.abc import Callable

from django.http import Http404, HttpRequest

from agency.models import Line, Stop
from agency.network.identity import line_with_id, stop_with_id
from agency.network.joining import Place


def line_at(request: HttpRequest, gtfs_id: str) -> Line:
    return _at(request, gtfs_id, Line, line_with_id)


def stop_at(request: HttpRequest, gtfs_id: str) -> Stop:
    return _at(request, gtfs_id, Stop, stop_with_id)


def _at(request: HttpRequest, gtfs_id: str, model: type[Place], with_id: Callable[[str], Place | None]) -> Place:
    rows = model.objects.filter(gtfs_id=gtfs_id).order_by("id_reused")
    named = [row for row in rows if str(row.pk) == request.GET.get("key")] or list(rows)
    if row := named[0] if named else with_id(gtfs_id):
        return row
    raise Http404
