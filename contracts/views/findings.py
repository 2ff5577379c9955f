"""A month's findings, the runs behind them, and the review of one."""

import datetime
from collections import Counter
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_safe

from agency.core.audit import trail_of
from agency.core.roles import Role, allow
from agency.errors import InputError
from agency.lib.clock import MINUTE
from contracts.checking.evidence import is_close_call
from contracts.core.months import months_with_records, parse_month
from contracts.findings.refresh import current_check
from contracts.findings.review import review
from contracts.forms.findings import ReviewForm
from contracts.models.contract import Contract
from contracts.models.findings import CheckedRun, Finding
from contracts.models.reports import ReportPeriod
from contracts.reports.store import unmatched_rows
from contracts.tasks.reports import request_comparison

PAGE_SIZE = 50


def month_or_404(text: str) -> datetime.date:
    try:
        return parse_month(text)
    except InputError as error:
        raise Http404(str(error)) from error


@require_safe
@allow(Role.MANAGER)
def findings(request: HttpRequest) -> HttpResponse:
    context = _month_context(request)
    if context.get("check"):
        of_month = Finding.objects.filter(month=context["month"])
        counts = Counter(of_month.values_list("state", flat=True))
        groups = {"waiting": (_("To review"), list(Finding.WAITING))}
        groups |= {state.value: (str(state.label), [state]) for state in Finding.State if state not in Finding.WAITING}
        tabs = [(name, label, sum(counts[state] for state in states)) for name, (label, states) in groups.items()]
        first_tab = next((name for name, _label, count in tabs if count and name != Finding.State.LAPSED), "waiting")
        tab = request.GET["show"] if request.GET.get("show") in groups else first_tab
        shown = of_month.filter(state__in=groups[tab][1]).select_related("line").defer("line__geometry")
        context |= {
            "tabs": tabs,
            "tab": tab,
            "next": of_month.filter(state__in=Finding.WAITING).only("pk").first(),
            "page_obj": Paginator(shown, PAGE_SIZE).get_page(request.GET.get("page")),
        }
    return render(request, "fines/findings.html", context)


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


@require_http_methods(["GET", "HEAD", "POST"])
@allow(Role.MANAGER)
def finding(request: HttpRequest, pk: int) -> HttpResponse:
    finding = get_object_or_404(Finding.objects.select_related("line__operator"), pk=pk)
    waiting = Finding.objects.filter(month=finding.month, state__in=Finding.WAITING).exclude(pk=pk)
    later = waiting.filter(date__gte=finding.date).exclude(date=finding.date, time__lt=finding.time)
    following = later.first() or waiting.first()
    form = ReviewForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        decision, reason = Finding.Decision(form.cleaned_data["decision"]), form.cleaned_data["reason"]
        try:
            review(finding, decision, reason, request.user, fingerprint=form.cleaned_data["fingerprint"])
        except InputError as error:
            form.add_error(None, str(error))
        else:
            facts = {"decision": decision.label, "line": finding.line.name, "date": finding.date}
            messages.success(request, _("%(decision)s: line %(line)s on %(date)s.") % facts)
            return redirect(following or reverse("findings", query={"month": f"{finding.month:%Y-%m}"}))
    in_force = ReportPeriod.objects.filter(in_force=True, month=finding.month)
    period = in_force.filter(operator_id=finding.line.operator.gtfs_id).select_related("report").first()
    contract = Contract.load()
    context = {
        "finding": finding,
        "is_close_call": is_close_call(finding.evidence, contract.late_minutes * MINUTE),
        "partial_report": period.report if period and period.report.may_leave_out(finding.date) else None,
        "form": form,
        "contract": contract,
        "following": following,
        "unmatched": unmatched_rows(finding.date, finding.date)[:10],
        "trail": trail_of(finding),
    }
    return render(request, "fines/finding.html", context)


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
