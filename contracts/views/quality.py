"""Service quality, and the survey stays that make excess wait measurable."""

import datetime
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_safe

from agency.core.roles import Role, allow
from agency.errors import InputError
from agency.models import Line
from agency.models.complaints import Complaint
from contracts.core.months import months_with_records, parse_month
from contracts.forms.surveys import SurveyForm
from contracts.quality import surveys
from contracts.quality.monthly import MonthQuality, Running, month_quality, trend


@require_safe
@allow(Role.MANAGER)
def quality(request: HttpRequest, gtfs_id: str | None = None) -> HttpResponse:
    line = None if gtfs_id is None else get_object_or_404(Line, gtfs_id=gtfs_id)
    months = months_with_records()
    month = months[0] if months else None
    if asked := request.GET.get("month"):
        try:
            month = parse_month(asked)
        except InputError as error:
            messages.error(request, str(error))
    context: dict[str, Any] = {"line": line}
    if month:
        found, history = month_quality(month, line), trend(month, line)
        context |= {
            "quality": found,
            "months": sorted({*months, month}, reverse=True),
            "trend": history,
            "charts": _charts(found, history),
        }
    return render(request, "quality/quality.html", context)


@require_safe
@allow(Role.PLANNER, Role.MANAGER)
def survey_list(request: HttpRequest) -> HttpResponse:
    needs = surveys.needs()
    lines = [(line, needs[line.gtfs_id]) for line in Line.objects.defer("geometry") if line.gtfs_id in needs]
    ordered = Complaint.objects.filter(survey=True).with_places().order_by("-pk")[:50]
    return render(request, "quality/surveys.html", {"lines": lines, "ordered": ordered})


@require_http_methods(["GET", "HEAD", "POST"])
@allow(Role.PLANNER)
def order_survey(request: HttpRequest, gtfs_id: str) -> HttpResponse:
    line = get_object_or_404(Line, gtfs_id=gtfs_id)
    need = surveys.needs().get(gtfs_id)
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


def _charts(found: MonthQuality, history: list[tuple[datetime.date, Running]]) -> dict[str, list[dict[str, Any]]]:
    def running(label: str, of: Running) -> dict[str, Any]:
        seen = {name: getattr(of.seen, name) for name in ("value", "low", "high", "sample")}
        return {"label": label, **seen, "claimed": of.claimed, "predicted": found.predicted}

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
