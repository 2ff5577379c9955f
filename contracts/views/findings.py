"""A month's findings, and the runs behind them."""

import datetime
from collections import Counter
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_http_methods, require_safe

from agency.core.roles import Role, allow
from agency.errors import InputError
from contracts.core.months import days_of, months_with_records, parse_month
from contracts.decisions.deciding import decide, waive
from contracts.decisions.dossiers import dossiers_in
from contracts.decisions.partial_reports import reports_short_of
from contracts.findings.refresh import current_check
from contracts.forms.findings import WAIVE, BulkForm, FindingFilterForm
from contracts.models.findings import CheckedRun, Finding
from contracts.models.reports import ReportPeriod
from contracts.reports.store import unmatched_rows
from contracts.tasks.reports import request_comparison

PAGE_SIZE = 100


def month_or_404(text: str) -> datetime.date:
    try:
        return parse_month(text)
    except InputError as error:
        raise Http404(str(error)) from error


@require_http_methods(["GET", "HEAD", "POST"])
@allow(Role.MANAGER)
def findings(request: HttpRequest) -> HttpResponse:
    form = BulkForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            messages.success(request, _decide_all(form, request))
        except InputError as error:
            form.add_error(None, str(error))
        else:
            return redirect(request.get_full_path())
    context = _month_context(request)
    if context.get("check"):
        context |= _list_context(request, context["month"])
    return render(request, "fines/findings.html", {**context, "form": form, "ticked": form.ticked()})


@require_safe
@allow(Role.MANAGER)
def checked_runs(request: HttpRequest) -> HttpResponse:
    context = _month_context(request)
    if check := context.get("check"):
        verdict = request.GET["verdict"] if request.GET.get("verdict") in CheckedRun.Verdict.values else ""
        runs = (check.runs.filter(verdict=verdict) if verdict else check.runs.all()).select_related("line")
        page = Paginator(runs.defer("line__geometry"), PAGE_SIZE).get_page(request.GET.get("page"))
        context |= {"verdict": verdict, "page_obj": page}
    return render(request, "fines/checked_runs.html", context)


def _decide_all(form: BulkForm, request: HttpRequest) -> str:
    """Says what was done."""
    given, ticked = form.cleaned_data, form.ticked()
    if given["decision"] == WAIVE:
        waive(ticked, given["reason"], request.user)
        done = ngettext("%(count)d finding is waived.", "%(count)d findings are waived.", len(ticked))
    else:
        decide(ticked, Finding.Decision(given["decision"]), request.user, reason=given["reason"], stock=given["stock"])
        if given["decision"] == Finding.Decision.CONFIRMED:
            done = ngettext("%(count)d finding is confirmed.", "%(count)d findings are confirmed.", len(ticked))
        else:
            done = ngettext("%(count)d finding is dismissed.", "%(count)d findings are dismissed.", len(ticked))
    return done % {"count": len(ticked)}


def _list_context(request: HttpRequest, month: datetime.date) -> dict[str, Any]:
    dossiers = dossiers_in(month)
    filters = FindingFilterForm(request.GET, dossiers=dossiers)
    chosen = filters.chosen()
    groups = {"waiting": (_("To review"), list(Finding.WAITING)), "query": (_("Queries"), [Finding.State.QUERY])}
    others = [state for state in Finding.State if state not in (*Finding.WAITING, Finding.State.QUERY)]
    groups |= {state.value: (str(state.label), [state]) for state in others}
    counts = Counter(each.finding.state for each in chosen)
    tabs = [(name, label, sum(counts[state] for state in states)) for name, (label, states) in groups.items()]
    first_tab = next((name for name, _label, count in tabs if count and name != Finding.State.LAPSED), "waiting")
    tab = request.GET["show"] if request.GET.get("show") in groups else first_tab
    shown = [each for each in chosen if each.finding.state in groups[tab][1]]
    page = Paginator(shown, PAGE_SIZE).get_page(request.GET.get("page"))
    return {
        "filters": filters if dossiers else None,
        "tabs": tabs,
        "tab": tab,
        "next": next((each.finding for each in dossiers if each.finding.state in Finding.WAITING), None),
        "page_obj": page,
        "not_covered": reports_short_of(month, (each.finding for each in page)),
        "days_with_unmatched": set(unmatched_rows(month, days_of(month)[-1]).values_list("date", flat=True)),
        "can_decide": any(each.finding.can_be_reviewed for each in page),
        "can_waive": any(each.can_be_waived for each in page),
    }


def _month_context(request: HttpRequest) -> dict[str, Any]:
    """The chosen month with its comparison, or with the job that is bringing that up to date."""
    months, periods = months_with_records(), ReportPeriod.objects.filter(in_force=True)
    if request.GET.get("month"):
        month = month_or_404(request.GET["month"])
    elif months:
        waiting = Finding.objects.filter(state__in=Finding.WAITING).values_list("month", flat=True).first()
        month = waiting or periods.values_list("month", flat=True).last() or months[0]
    else:
        return {}
    context = {"month": month, "months": sorted({month, *months}, reverse=True)}
    if (check := current_check(month)) is None:
        return {**context, "job": request_comparison(month, request.user)}
    counts = Counter(check.runs.values_list("verdict", flat=True))
    verdicts = [(verdict.value, verdict.label, counts[verdict]) for verdict in CheckedRun.Verdict]
    return {
        **context,
        "check": check,
        "verdicts": verdicts,
        "periods": periods.filter(month=month).select_related("report"),
    }
