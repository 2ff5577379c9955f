"""Upload the operator's report, preview it, and put it in force."""

from collections import Counter

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from agency.core.audit import trail_of
from agency.core.responses import download
from agency.core.roles import Role, allow
from agency.errors import InputError
from contracts.forms.reports import ReportForm
from contracts.models.reports import Report, ReportFile, ReportRow
from contracts.reports import store
from contracts.reports.summary import replacements, why_empty

PAGE_SIZE = 50


@require_http_methods(["GET", "HEAD", "POST"])
@allow(Role.MANAGER)
def reports(request: HttpRequest) -> HttpResponse:
    form = ReportForm(request.POST, request.FILES) if request.method == "POST" else ReportForm()
    if preview := form.preview():
        kept = store.keep(preview, request.user)
        if kept is not preview.report:
            messages.info(request, _("This file has been loaded before, so nothing changed."))
        return redirect(kept)
    listed = Report.objects.prefetch_related("periods").annotate(
        matched=Count("rows", filter=Q(rows__fit=ReportRow.Fit.MATCHED)),
        unmatched=Count("rows", filter=Q(rows__fit=ReportRow.Fit.UNMATCHED)),
    )
    page = Paginator(listed.order_by("-pk"), PAGE_SIZE).get_page(request.GET.get("page"))
    return render(request, "fines/reports.html", {"form": form, "page_obj": page})


@require_safe
@allow(Role.MANAGER)
def report(request: HttpRequest, pk: int) -> HttpResponse:
    report = get_object_or_404(Report.objects.prefetch_related("periods").select_related("uploaded_by"), pk=pk)
    periods, counts = list(report.periods.all()), Counter(report.rows.values_list("fit", flat=True))
    tabs = [(fit.value, fit.label, counts[fit]) for fit in ReportRow.Fit if counts[fit]]
    first_tab = ReportRow.Fit.UNMATCHED if counts[ReportRow.Fit.UNMATCHED] else next((tab[0] for tab in tabs), "")
    fit = request.GET["fit"] if request.GET.get("fit") in counts else first_tab
    is_preview = report.status == Report.Status.PREVIEW
    rows = report.rows.filter(fit=fit).annotate(plain=Q(remark="")).order_by("plain", "number")  # remarks first
    context = {
        "report": report,
        "periods": periods,
        "counts": {fit.value: counts[fit] for fit in ReportRow.Fit},
        "tabs": tabs,
        "fit": fit,
        "page_obj": Paginator(rows, PAGE_SIZE).get_page(request.GET.get("page")),
        "replacements": replacements(periods, list(report.rows.select_related("period"))) if is_preview else [],
        "why_empty": "" if periods else why_empty(report),
        "trail": trail_of(report),
    }
    return render(request, "fines/report.html", context)


@require_POST
@allow(Role.MANAGER)
def accept(request: HttpRequest, pk: int) -> HttpResponse:
    report = get_object_or_404(Report, pk=pk)
    try:
        store.accept(report, request.user)
    except InputError as error:
        messages.error(request, str(error))
        return redirect(report)
    messages.success(request, _("%(name)s is now in force.") % {"name": report.name})
    return redirect(reverse("findings", query={"month": f"{report.periods.latest('month').month:%Y-%m}"}))


@require_POST
@allow(Role.MANAGER)
def withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    report = get_object_or_404(Report, pk=pk)
    was_preview = report.status == Report.Status.PREVIEW
    store.withdraw(report, request.user)
    done = _("%(name)s was discarded.") if was_preview else _("%(name)s no longer counts.")
    messages.success(request, done % {"name": report.name})
    return redirect("reports")


@require_safe
@allow(Role.MANAGER)
def report_file(request: HttpRequest, pk: int) -> HttpResponse:
    file = get_object_or_404(ReportFile.objects.select_related("report"), pk=pk)
    return download(bytes(file.data), file.report.name, "application/octet-stream")
