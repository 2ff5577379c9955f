"""Pinning and banning stops: a page for the keyboard, and the same addresses for the day's map."""

import datetime
from collections.abc import Sequence
from typing import Any, cast

from django.contrib import messages
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from agency.core.roles import Role, allow
from agency.models import Stop
from agency.network.identity import ids_on
from agency.network.search import search_stops, with_lines
from routing.forms.pins import PinForm
from routing.models import Pin
from routing.plans.pins import pins_on

_MOST_FOUND = 20


@allow(Role.PLANNER)
def day_pins(request: HttpRequest, date: datetime.date) -> HttpResponse:
    form = PinForm(date, request.POST if request.method == "POST" else None)
    if form.is_valid():
        return _changed(request, date, str(form.save(cast(User, request.user))))
    if form.is_bound and _is_from_the_map(request):
        return JsonResponse({"errors": form.errors}, status=400)
    text = request.GET.get("q", "").strip()
    found = with_lines(search_stops(Stop.objects.filter(retired=False), text))[:_MOST_FOUND] if text else ()
    choices = [(stop, ids_on(date).id_of(stop)) for stop in found]
    context = {"date": date, "form": form, "pins": pins_on(date), "text": text, "found": choices}
    return render(request, "plans/pins.html", context)


@require_POST
@allow(Role.PLANNER)
def remove_pin(request: HttpRequest, date: datetime.date, pk: int) -> HttpResponse:
    Pin.objects.filter(pk=pk).delete()
    return _changed(request, date, _("Removed"))


def pins_for_the_map(date: datetime.date, pins: Sequence[Pin]) -> list[dict[str, Any]]:
    return [
        {
            "id": ids_on(date).id_of(pin.stop),
            "name": pin.stop.name,
            "at": [pin.stop.lat, pin.stop.lon],
            "kind": pin.kind,
            "timing": pin.timing,
            "until": pin.last_date if pin.last_date > date else None,
            "remove": reverse("pin-remove", args=[date, pin.pk]),
        }
        for pin in pins
    ]


def _changed(request: HttpRequest, date: datetime.date, what: str) -> HttpResponse:
    if _is_from_the_map(request):
        return JsonResponse({"pins": pins_for_the_map(date, pins_on(date))})
    messages.success(request, _("%(what)s. It counts from the next plan.") % {"what": what})
    return redirect("pins", date)


def _is_from_the_map(request: HttpRequest) -> bool:
    return not request.accepts("text/html")
