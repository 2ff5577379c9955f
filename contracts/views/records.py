"""The operator's record: bringing it in, and what it shows."""

import datetime
from collections.abc import Iterator
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from agency.core.responses import download
from agency.core.roles import Role, allow
from agency.errors import InputError
from agency.lib.clock import format_time
from agency.network.feeds import today
from agency.spreadsheets import XLSX_TYPE, write_xlsx
from contracts.core.months import days_of
from contracts.forms.records import RecordForm
from contracts.models.records import MeasuredMonth, RecordImport, RecordRemark, ReviewedDay
from contracts.previews.effects import Effect
from contracts.previews.record_upload import request_import
from contracts.quality.measuring import basis_of
from contracts.quality.record_summary import months_with_a_record, record_summary, remarks_in
from contracts.quality.remark_wording import sentence_for
from contracts.records import fetching, importing, polling
from contracts.tasks.records import request_measuring, request_review
from contracts.views.quality import asked_month

PAGE_SIZE = 50
_GAP_DAYS = datetime.timedelta(days=14)


@require_http_methods(["GET", "HEAD", "POST"])
@allow(Role.MANAGER)
def records(request: HttpRequest) -> HttpResponse:
    """A month of the record. A post to it is an upload."""
    form = RecordForm(request.POST, request.FILES) if request.method == "POST" else RecordForm()
    if form.is_valid():
        try:
            given = form.cleaned_data
            return redirect(request_import(given["files"], given["date_order"], request.user, preview=True))
        except InputError as error:
            form.add_error("files", str(error))
    if "unchanged" in request.GET:
        messages.info(request, _("This record has been loaded before, so nothing changed."))
    context = _month_context(request)
    context["form"] = form
    shown = Q(is_preview=True)
    if month := context["month"]:
        shown |= Q(first_date__lte=days_of(month)[-1], last_date__gte=month)
    context["imports"] = RecordImport.objects.filter(shown)
    return render(request, "records/records.html", context)


@require_safe
@allow(Role.MANAGER)
def remarks(request: HttpRequest) -> HttpResponse:
    context = _month_context(request)
    kind = request.GET.get("kind", "")
    kind = kind if kind in RecordRemark.Kind.values else RecordRemark.Kind.UNTRACED
    found = remarks_in(context["month"] or today().replace(day=1)).filter(kind=kind)
    found = found.select_related("day", "line").defer("day__figures", "line__geometry")
    if kind == RecordRemark.Kind.CANCELLED:
        found = found.order_by("detail__reported", *RecordRemark._meta.ordering or [])
    if "download" in request.GET:
        return download(write_xlsx({_("Runs"): _rows(found)}), f"record-{kind}.xlsx", XLSX_TYPE)
    page = Paginator(found, PAGE_SIZE).get_page(request.GET.get("page"))
    counts = context["summary"].remarks if "summary" in context else {}
    context |= {
        "kind": kind,
        "kinds": [
            (each.value, each.label, counts.get(each, 0))
            for each in RecordRemark.Kind
            if counts.get(each) or each == kind
        ],
        "page_obj": page,
        "rows": [(remark, sentence_for(remark)) for remark in page],
    }
    return render(request, "records/remarks.html", context)


@require_safe
@allow(Role.MANAGER)
def record_import(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(RecordImport, pk=pk)
    effects = [Effect(**effect) for effect in found.effects]
    context = {"record": found, "answered": importing.answered_months(found), "effects": effects}
    return render(request, "records/import.html", context)


@require_POST
@allow(Role.MANAGER)
def accept(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(RecordImport, pk=pk)
    importing.accept(found, request.user)
    request_review(found, request.user)
    messages.success(request, _("The record is imported."))
    return redirect(reverse("records", query={"month": f"{found.last_date:%Y-%m}"}))


@require_POST
@allow(Role.MANAGER)
def withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(RecordImport, pk=pk)
    try:
        importing.withdraw(found, request.user)
    except InputError as error:
        messages.error(request, str(error))
        return redirect(found)
    messages.success(request, _("These files do not count."))
    return redirect("records" if found.is_preview else found)


@require_safe
@allow(Role.PLANNER, Role.MANAGER)
def live_feed(request: HttpRequest) -> HttpResponse:
    live, days = polling.live_feed(), ReviewedDay.objects.filter(date__gte=today() - _GAP_DAYS).reverse()
    context = {
        "is_polling": bool(settings.REALTIME_URLS),
        "seconds": settings.REALTIME_SECONDS,
        "live": live,
        "fault": fetching.describe(live.fault) if live else "",
        "days": [day for day in days if "polled" in day.figures["sources"]],
    }
    return render(request, "records/live_feed.html", context)


def _month_context(request: HttpRequest) -> dict[str, Any]:
    months = months_with_a_record()
    month = asked_month(request, months)
    context: dict[str, Any] = {"month": month, "months": sorted({*months, *filter(None, [month])}, reverse=True)}
    if month and month in months:
        basis = basis_of(month)
        if not MeasuredMonth.objects.filter(month=month, basis=basis).exists():
            context["job"] = request_measuring(month, request.user, basis)
        context["summary"] = record_summary(month)
    return context


def _rows(found: QuerySet[RecordRemark]) -> Iterator[tuple[Any, ...]]:
    yield _("Date"), _("Line"), _("Start"), _("Towards"), _("Trip"), _("What the record shows")
    for remark in found:
        start = format_time(remark.trip_start)
        yield remark.day.date, remark.line.name, start, remark.headsign, remark.trip_id, sentence_for(remark)
