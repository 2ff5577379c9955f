from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from agency.core.roles import OFFICE_STAFF, allow
from agency.forms.network import OwnValueForm, StopSearchForm
from agency.models import Line, Stop
from agency.network.feeds import today
from agency.network.geojson import as_geojson
from agency.network.identity import ids_on
from agency.network.search import search_stops, stops_near, with_lines
from agency.views.addresses import stop_at
from agency.views.editing import planners_post

PAGE_SIZE = 25
RECENT_VISITS = 10
NEARBY_METRES = 400
NEARBY_STOPS = 6

_SHOWN = {
    "": Q(),
    "running": Q(retired=False),
    "retired": Q(retired=True),
    "terminals": Q(is_terminal=True, retired=False),
    "valued": Q(own_value__isnull=False),
}


@allow(*OFFICE_STAFF)
def stop_list(request: HttpRequest) -> HttpResponse:
    form = StopSearchForm(request.GET)
    text, show = form.value("q"), form.value("show")
    stops = search_stops(Stop.objects.filter(_SHOWN[show]), text)
    page = Paginator(with_lines(stops), PAGE_SIZE).get_page(request.GET.get("page"))
    context = {
        "form": form,
        "page_obj": page,
        "retired": as_geojson(stops=[stop for stop in page if stop.retired]),  # the network's file has none
        "has_network": Stop.objects.exists(),
        "found": list(stops.values_list("gtfs_id", flat=True)) if text or show else None,
    }
    return render(request, "network/stops.html", context)


@allow(*OFFICE_STAFF)
def stop_detail(request: HttpRequest, gtfs_id: str) -> HttpResponse:
    stop = with_lines(Stop.objects.all()).get(pk=stop_at(request, gtfs_id).pk)
    form = OwnValueForm(planners_post(request), instance=stop)
    if form.is_valid():
        stop.save(update_fields=["own_value"])
        messages.success(request, _("The stop's own value is saved. It counts from the next plan."))
        return redirect(stop)
    others = Stop.objects.filter(retired=False).exclude(pk=stop.pk)
    nearby = list(with_lines(stops_near(others, stop.lat, stop.lon, NEARBY_METRES))[:NEARBY_STOPS])
    lines = Line.objects.filter(pk__in=[call.line_id for call in stop.line_stops.all()])
    context = {
        "stop": stop,
        "form": form,
        "id_today": ids_on(today()).id_of(stop),
        "nearby": nearby,
        "visits": stop.visits.not_withdrawn().select_related("controller").prefetch_related("lines")[:RECENT_VISITS],
        "complaints": stop.complaints.waiting().with_places().pressing_first(),
        "features": as_geojson(lines, [*nearby, stop]),
    }
    return render(request, "network/stop.html", context)
