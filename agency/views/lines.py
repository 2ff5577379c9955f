from collections import Counter
from itertools import groupby
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from agency.core.roles import OFFICE_STAFF, allow
from agency.forms.feed_changes import JoinForm
from agency.forms.network import LineSearchForm
from agency.forms.ridership import RidershipForm
from agency.gtfs.modes import MODES, mode_of
from agency.models import Line, LineStop
from agency.network.feeds import today
from agency.network.geojson import as_geojson
from agency.network.identity import ids_on, newest_routes
from agency.network.ridership import set_passengers
from agency.network.search import search_lines
from agency.views.addresses import line_at
from agency.views.editing import planners_post

PAGE_SIZE = 50
RECENT_VISITS = 10


@allow(*OFFICE_STAFF)
def line_list(request: HttpRequest) -> HttpResponse:
    form = LineSearchForm(request.GET)
    lines = search_lines(Line.objects.select_related("operator").defer("geometry"), form.value("q"))
    if show := form.value("show"):
        lines = lines.filter(retired=show == "retired")
    if operator := form.value("operator"):
        lines = lines.filter(operator=operator)
    page = Paginator(lines, PAGE_SIZE).get_page(request.GET.get("page"))
    context = {
        "form": form,
        "page_obj": page,
        "retired": as_geojson(Line.objects.filter(pk__in=[line.pk for line in page if line.retired])),
        "has_network": Line.objects.exists(),
        "found": list(lines.values_list("gtfs_id", flat=True)),
    }
    return render(request, "network/lines.html", context)


@allow(*OFFICE_STAFF)
def line_detail(request: HttpRequest, gtfs_id: str) -> HttpResponse:
    line = line_at(request, gtfs_id)
    form = RidershipForm(planners_post(request), initial={"passengers": line.passengers})
    if form.is_valid():
        set_passengers({line.pk: form.cleaned_data["passengers"]}, request.user)
        messages.success(request, _("The ridership is saved. It counts from the next plan."))
        return redirect(line)
    calls = list(line.line_stops.select_related("stop"))
    stops = {call.stop_id: call.stop for call in calls}
    context = {
        "line": line,
        "form": form,
        "id_today": ids_on(today()).id_of(line),
        "routes": list(newest_routes(line)),
        "join_form": JoinForm(line),
        "mode": MODES[mode_of(line.route_type)],
        "directions": _directions(calls),
        "stop_count": len(stops),
        "visits": line.visits.not_withdrawn().select_related("stop", "controller")[:RECENT_VISITS],
        "complaints": line.complaints.waiting().with_places().pressing_first(),
        "features": as_geojson([line], stops.values()),
    }
    return render(request, "network/line.html", context)


def _directions(calls: list[LineStop]) -> list[dict[str, Any]]:
    directions = []
    for direction, grouped in groupby(calls, key=lambda call: call.direction):
        group = list(grouped)
        commonest = Counter(call.headsign for call in group).most_common(1)[0][0]
        directions.append({"towards": commonest if direction >= 0 else "", "calls": group})  # else both ways are mixed
    return directions
