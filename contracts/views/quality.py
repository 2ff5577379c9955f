"""Service quality, and the survey stays that make excess wait measurable."""

import datetime
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_safe

from agency.core.roles import Role, allow
from agency.errors import InputError
from agency.models import Line
from agency.models.complaints import Complaint
from agency.views.addresses import line_at
from contracts.core.months import months_with_records, parse_month
from contracts.forms.surveys import SurveyForm
from contracts.models.records import MeasuredMonth
from contracts.quality import surveys
from contracts.quality.measuring import basis_of
from contracts.quality.monthly import MonthQuality, Running, quality_of, trend
from contracts.tasks.records import request_measuring
from contracts.verdict.judging import Grounds


@require_safe
@allow(Role.MANAGER)
def quality(request: HttpRequest, gtfs_id: str | None = None) -> HttpResponse:
    line = None if gtfs_id is None else line_at(request, gtfs_id)
    months = months_with_records()
    month = asked_month(request, months)
    context: dict[str, Any] = {"line": line, "month": month, "months": sorted({*months, *filter(None, [month])})[::-1]}
    if month and month in months:
        measured, basis = MeasuredMonth.objects.filter(month=month).first(), basis_of(month)
        if measured is None or measured.basis != basis:
            context["job"] = request_measuring(month, request.user, basis)
        if measured:
            found, history = quality_of(measured, line, with_places=bool(line)), trend(month, line)
            predicted = Grounds.load().verdict.play.quality
            charts = _charts(found, history, predicted)
            context |= {"quality": found, "trend": history, "predicted": predicted, "charts": charts}
    return render(request, "quality/quality.html", context)


def asked_month(request: HttpRequest, months: list[datetime.date]) -> datetime.date | None:
    """The month in the address, or else the first of `months`."""
    if asked := request.GET.get("month"):
        try:
            return parse_month(asked)
        except InputError as error:
            messages.error(request, str(error))
    return months[0] if months else None


@require_safe
@allow(Role.PLANNER, Role.MANAGER)
def survey_list(request: HttpRequest) -> HttpResponse:
    needs = surveys.needs()
    lines = [(line, needs[line.pk]) for line in Line.objects.defer("geometry") if line.pk in needs]
    ordered = Complaint.objects.filter(survey=True).with_places().order_by("-pk")[:50]
    return render(request, "quality/surveys.html", {"lines": lines, "ordered": ordered})


@require_http_methods(["GET", "HEAD", "POST"])
@allow(Role.PLANNER)
def order_survey(request: HttpRequest, gtfs_id: str) -> HttpResponse:
    line = line_at(request, gtfs_id)
    need = surveys.needs().get(line.pk)
    data = request.POST if request.method == "POST" else None
    form = SurveyForm(data, line=line, initial={"minutes": need and need.advised_minutes})
    if form.is_valid():
        try:
            surveys.order(line, form.cleaned_data["stop"], form.cleaned_data["minutes"], request.user)
        except InputError as error:
            form.add_error(None, str(error))
        else:
            messages.success(request, _("The survey stay is ordered. The next plan that has time will include it."))
            return redirect("surveys")
    return render(request, "quality/order_survey.html", {"line": line, "need": need, "form": form})


def _charts(
    found: MonthQuality, history: list[tuple[datetime.date, Running]], predicted: float
) -> dict[str, list[dict[str, Any]]]:
    def running(label: str, of: Running) -> dict[str, Any]:
        seen = {name: getattr(of.seen, name) for name in ("value", "low", "high", "sample")}
        return {"label": label, **seen, "claimed": of.claimed, "predicted": predicted}

    measures = [(line.line.name, line.measures) for line in found.lines]
    return {
        "lines": [running(line.line.name, line.running) for line in found.lines if line.running.seen.sample],
        "months": [running(date_format(month, "M Y"), of) for month, of in history],
        "waits": [
            {"label": name, "value": of.waits.excess_minutes, "sample": of.waits.observed.count}
            for name, of in measures
            if of.waits.stays
        ],
        "punctuality": [
            {"label": name, **vars(of.punctuality)} for name, of in measures if of.punctuality.share.sample
        ],
        "passed": [
            {"label": name, "value": of.did_not_stop.value, "sample": of.did_not_stop.sample}
            for name, of in measures
            if of.did_not_stop.count
        ],
    }
