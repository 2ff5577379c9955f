from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.dates import WEEKDAYS, WEEKDAYS_ABBR
from django.utils.translation import gettext as _

from agency.core.roles import OFFICE_STAFF, Role, allow
from agency.forms.staff import ControllerForm, OfficeForm
from agency.models import Controller, Office
from agency.staff.changes import save_audited
from agency.staff.office import FARTHEST_METRES, nearest_stop, set_office
from agency.staff.roster import week_of
from agency.views.editing import planners_post


@allow(*OFFICE_STAFF)
def office(request: HttpRequest) -> HttpResponse:
    form = OfficeForm(planners_post(request), instance=Office.objects.first())
    if form.is_valid():
        set_office(request.user, **form.cleaned_data)
        messages.success(request, _("The office is saved. Routes start and end there from the next plan."))
        return redirect("office")
    saved = Office.objects.first()
    nearest = nearest_stop(saved.lat, saved.lon) if saved else None
    context = {
        "form": form,
        "office": saved,
        "nearest": nearest,
        "stranded": nearest is not None and nearest.metres > FARTHEST_METRES,
    }
    return render(request, "staff/office.html", context)


@allow(*OFFICE_STAFF)
def controller_list(request: HttpRequest) -> HttpResponse:
    controllers = Controller.objects.select_related("user").prefetch_related("shifts").order_by("-active", "name")
    rows = [_week_row(controller) for controller in controllers]
    working = [row for row in rows if row["controller"].active]
    context = {
        "rows": rows,
        "has_stand_ins": any(row["controller"].is_stand_in for row in working),
        "weekdays": WEEKDAYS_ABBR.values(),
        "on_duty": [sum(bool(row["shifts"][weekday][1]) for row in working) for weekday in WEEKDAYS],
        "seconds": sum(row["seconds"] for row in working),
    }
    return render(request, "staff/controllers.html", context)


@allow(Role.PLANNER)
def controller_edit(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    controller = None if pk is None else get_object_or_404(Controller, pk=pk)
    title = controller.name if controller else _("Add a controller")
    form = ControllerForm(planners_post(request), instance=controller)
    if form.is_valid():
        saved = save_audited(request.user, controller, form.save_with_week)
        messages.success(request, _("%(name)s is saved. The shifts count from the next plan.") % {"name": saved.name})
        return redirect("controllers")
    return render(request, "staff/controller.html", {"form": form, "title": title})


def _week_row(controller: Controller) -> dict[str, Any]:
    week = week_of(controller.shifts.all())
    return {
        "controller": controller,
        "shifts": [(day, week.get(weekday, ())) for weekday, day in WEEKDAYS_ABBR.items()],
        "seconds": sum(hours.seconds for parts in week.values() for hours in parts),
    }
