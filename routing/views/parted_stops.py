"""Saying which stops cannot be watched from each other."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from agency.core.roles import OFFICE_STAFF, Role, allow
from agency.errors import InputError
from agency.models import Stop
from agency.network.identity import stop_with_id
from agency.network.search import search_stops
from agency.views.editing import planners_post
from routing.forms.parted_stops import PartingForm, StopLinkForm
from routing.models import PartedStops, PlanningSettings
from routing.plans.parted_stops import join_stops, neighbours_of, part_stops

_MOST_FOUND = 10


@allow(*OFFICE_STAFF)
def parted_stops(request: HttpRequest) -> HttpResponse:
    if (posted := planners_post(request)) is not None:
        _part(request, PartingForm(posted))
        return redirect(request.get_full_path())
    link = StopLinkForm(request.GET)
    text, metres = request.GET.get("q", "").strip(), PlanningSettings.load().sight_metres
    context = {
        "partings": PartedStops.objects.select_related("first", "second"),
        "date": link.cleaned_data["date"] if link.is_valid() else None,
        "text": text,
        "metres": metres,
        "found": [(stop, neighbours_of(stop, metres)) for stop in _asked_for(link, text)],
    }
    return render(request, "plans/parted_stops.html", context)


@require_POST
@allow(Role.PLANNER)
def join_again(request: HttpRequest, pk: int) -> HttpResponse:
    if parting := PartedStops.objects.filter(pk=pk).first():
        join_stops(parting, request.user)
        messages.success(request, _("They may be watched together again, from the next plan."))
    return redirect("parted-stops")


def _part(request: HttpRequest, form: PartingForm) -> None:
    if not form.is_valid():
        messages.error(request, _("Choose two stops to part."))
        return
    try:
        parting = part_stops(form.cleaned_data["first"], form.cleaned_data["second"], request.user)
    except InputError as error:
        messages.error(request, str(error))
    else:
        done = _("%(first)s and %(second)s are parted. It counts from the next plan.")
        messages.success(request, done % {"first": parting.first, "second": parting.second})


def _asked_for(link: StopLinkForm, text: str) -> list[Stop]:
    if link.is_valid() and (stop := stop_with_id(link.cleaned_data["stop"], link.cleaned_data["date"])):
        return [stop]
    return list(search_stops(Stop.objects.filter(retired=False), text)[:_MOST_FOUND]) if text else []
