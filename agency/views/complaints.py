from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db import IntegrityError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from agency.complaints import close, edit, log, reopen
from agency.complaints.actions import HANDLERS, waiting_at
from agency.complaints.callers import erasure_date, may_see_callers
from agency.complaints.calls import stay_of
from agency.complaints.events import history_of
from agency.complaints.places import suggest_places
from agency.complaints.runs import possible_runs, runs_of
from agency.complaints.sightings import sightings_of
from agency.core.roles import OFFICE_STAFF, allow, has_role
from agency.errors import InputError
from agency.forms.complaint_handling import RemarkForm
from agency.forms.complaints import ComplaintForm, HappeningForm, PlaceForm
from agency.models import Stop
from agency.models.complaints import Complaint
from agency.network.feeds import today
from agency.network.geojson import as_geojson
from agency.network.search import with_lines

MOST_ALIKE = 5


@allow(*HANDLERS)
def complaint_add(request: HttpRequest) -> HttpResponse:
    place = {name: request.GET.get(name) for name in ("stop", "line")}
    form = ComplaintForm(request.POST or None, initial=place, with_caller=may_see_callers(request.user))
    if not form.is_valid():
        return _form_page(request, form)
    try:
        complaint = log(request.user, source_key=form.source_key(), **form.values())
    except IntegrityError:  # the button was pressed twice
        complaint = Complaint.objects.get(source_key=form.source_key())
    messages.success(request, _("Complaint #%(number)d is logged.") % {"number": complaint.pk})
    return redirect("complaint-add") if "another" in request.POST else redirect(complaint)


@allow(*HANDLERS)
def complaint_edit(request: HttpRequest, pk: int) -> HttpResponse:
    complaint = get_object_or_404(Complaint.objects.with_places(), pk=pk)
    form = ComplaintForm(request.POST or None, complaint=complaint, with_caller=may_see_callers(request.user))
    if form.is_valid():
        try:
            edit(complaint, request.user, **form.values())
        except InputError as error:
            form.add_error(None, str(error))
        else:
            messages.success(request, _("The complaint is saved."))
            return redirect(complaint)
    return _form_page(request, form, complaint)


@allow(*OFFICE_STAFF)
def complaint_detail(request: HttpRequest, pk: int) -> HttpResponse:
    complaint = get_object_or_404(Complaint.objects.with_places(), pk=pk)
    form = RemarkForm(request.POST or None)
    if request.method == "POST" and not has_role(request.user, *HANDLERS):
        raise PermissionDenied
    if form.is_valid():
        reopening = "reopen" in request.POST
        try:
            if reopening:
                reopen(complaint, request.user, form.cleaned_data["note"])
            else:
                close(complaint, request.user, form.cleaned_data["note"], form.cleaned_data["verdict"])
        except InputError as error:
            form.add_error(None, str(error))
        else:
            messages.success(request, _("The complaint is open.") if reopening else _("The complaint is closed."))
            return redirect(complaint)
    stop = with_lines(Stop.objects.filter(pk=complaint.stop_id or 0)).first()
    may_change = has_role(request.user, *HANDLERS) and complaint.state != Complaint.State.CLOSED
    names_a_moment = stop and complaint.happened_on and complaint.happened_at is not None
    context = {
        "complaint": complaint,
        "stop": stop,
        "form": form,
        "stay": stay_of(complaint.visit) if complaint.visit else None,
        "sightings": sightings_of(complaint),
        "runs": runs_of(complaint) if names_a_moment else None,
        "choosing": may_change,
        "may_merge": may_change and not complaint.survey,
        "calls": [complaint, *complaint.duplicates.order_by("pk")],
        "sees_callers": may_see_callers(request.user),
        "erased_on": erasure_date(complaint),
        "history": history_of(complaint),
        "alike": waiting_at(complaint.stop, complaint.line).exclude(pk=pk)[:MOST_ALIKE],
        "features": as_geojson([complaint.line] if complaint.line else [], [stop] if stop else []),
        "today": today(),
    }
    return render(request, "complaints/detail.html", context)


@require_safe
@allow(*HANDLERS)
def place_suggestions(request: HttpRequest) -> HttpResponse:
    """The options under the form's search box."""
    suggestions, more = suggest_places(request.GET.get("q", "").replace("\0", " ")[:200])
    return render(request, "complaints/suggestions.html", {"suggestions": suggestions, "more": more})


@require_safe
@allow(*HANDLERS)
def place_chosen(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """The parts of the form that depend on its place. `pk` is the complaint being edited."""
    stop, line = request.GET.get("stop"), request.GET.get("line")
    edited = Complaint.objects.filter(pk=pk or 0).first()
    form = PlaceForm(initial={"stop": stop, "line": line}, complaint=edited)
    if form.chosen_stop and not form.line_calls_there:
        form = PlaceForm(initial={"stop": stop}, complaint=edited)
    return render(request, "complaints/place.html", _about_place(form, pk))


@require_safe
@allow(*HANDLERS)
def run_suggestions(request: HttpRequest) -> HttpResponse:
    """The runs that it may have been, while the caller is still on the line."""
    form, runs = HappeningForm(request.GET), None
    if form.is_valid():
        stop, line, date, time = (form.cleaned_data[name] for name in ("stop", "line", "happened_on", "happened_at"))
        if stop and date and time is not None:
            runs = possible_runs(stop, line, date, time)
    return render(request, "complaints/possible_runs.html", {"runs": runs})


def _form_page(request: HttpRequest, form: ComplaintForm, complaint: Complaint | None = None) -> HttpResponse:
    context = {"complaint": complaint, "has_network": Stop.objects.exists()}
    return render(request, "complaints/form.html", context | _about_place(form, complaint.pk if complaint else None))


def _about_place(form: PlaceForm, edited: int | None) -> dict[str, Any]:
    alike = waiting_at(form.chosen_stop, form.chosen_line).exclude(pk=edited or 0)
    return {"form": form, "alike": alike[:MOST_ALIKE], "alike_count": alike.count()}
