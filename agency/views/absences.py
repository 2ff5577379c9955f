"""Absences, holidays and one-off shifts."""

import datetime
from dataclasses import dataclass
from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST, require_safe
from django_stubs_ext import StrOrPromise

from agency.core.roles import OFFICE_STAFF, Role, allow
from agency.forms.absences import AbsenceForm, HolidayForm, OneOffShiftForm
from agency.models import Visit
from agency.models.absences import Absence, Holiday, OneOffShift
from agency.network.feeds import today
from agency.staff.changes import delete_audited, save_audited
from agency.views.editing import planners_post

PAGE_SIZE = 50

Change = Absence | Holiday | OneOffShift


@dataclass(frozen=True)
class Kind:
    route: str
    model: type[Any]
    form: type[forms.ModelForm[Any]]
    title: StrOrPromise
    meaning: StrOrPromise


KINDS = (
    Kind("absence", Absence, AbsenceForm, _("Absence"), _("A controller who is away gets no route.")),
    Kind("holiday", Holiday, HolidayForm, _("Holiday"), _("Nobody works, except those with a one-off shift.")),
    Kind(
        "one-off-shift",
        OneOffShift,
        OneOffShiftForm,
        _("One-off shift"),
        _("It replaces that day's weekly shift. For a split shift, add a second one on the same day."),
    ),
)


@require_safe
@allow(*OFFICE_STAFF)
def change_list(request: HttpRequest) -> HttpResponse:
    is_past = request.GET.get("when") == "past"
    lookup, date = "lt" if is_past else "gte", today()
    changes: list[Change] = [
        *Absence.objects.filter(**{f"last_date__{lookup}": date}).select_related("controller"),
        *Holiday.objects.filter(**{f"last_date__{lookup}": date}),
        *OneOffShift.objects.filter(**{f"date__{lookup}": date}).select_related("controller"),
    ]
    kinds = {kind.model: kind for kind in KINDS}
    rows = [(kinds[type(change)], change, *_days(change)) for change in sorted(changes, key=_days, reverse=is_past)]
    page = Paginator(rows, PAGE_SIZE).get_page(request.GET.get("page"))
    return render(request, "staff/absences.html", {"page_obj": page, "is_past": is_past})


@allow(Role.PLANNER)
def change_edit(request: HttpRequest, kind: Kind, pk: int | None = None) -> HttpResponse:
    change = None if pk is None else get_object_or_404(kind.model, pk=pk)
    given = {name: request.GET.get(name) for name in ("controller", "date", "start", "end", "keep_weekly")}
    given["first_date"] = given["date"]
    form = kind.form(planners_post(request), instance=change, initial=None if change else given)
    if form.is_valid():
        _say(request, save_audited(request.user, change, form.save), _("It is saved."))
        return redirect("absences")
    return render(request, "staff/absence.html", {"form": form, "kind": kind, "change": change})


@require_POST
@allow(Role.PLANNER)
def change_remove(request: HttpRequest, kind: Kind, pk: int) -> HttpResponse:
    if change := kind.model.objects.filter(pk=pk).first():
        delete_audited(request.user, change)
        _say(request, change, _("It is removed."))
    return redirect("absences")


def _days(change: Change) -> tuple[datetime.date, datetime.date]:
    return (change.date, change.date) if isinstance(change, OneOffShift) else (change.first_date, change.last_date)


def _say(request: HttpRequest, change: Change, outcome: StrOrPromise) -> None:
    """Point to a day that is already published, since its plan does not change by itself."""
    waiting = Visit.objects.filter(date__range=_days(change), date__gte=today(), status=Visit.Status.PLANNED)
    if date := waiting.order_by("date").values_list("date", flat=True).first():
        link = _("Plan %(date)s again, since its routes are already published.") % {"date": date}
        messages.warning(request, format_html('{} <a href="{}">{}</a>', outcome, reverse("day", args=[date]), link))
    else:
        messages.success(request, outcome)
