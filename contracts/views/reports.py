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
from agency.network.feeds import today
from agency.spreadsheets import XLSX_TYPE, write_xlsx
from contracts.forms.reports import ReportForm
from contracts.models.reports import Report, ReportFile, ReportRow
from contracts.previews.effects import Effect, effects_of
from contracts.reports import store
from contracts.reports.preview import UNLISTED, Preview, read_again
from contracts.reports.rows.columns import TEMPLATE
from contracts.reports.summary import about_closing, about_left_out, replacements, why_empty
from contracts.terms.in_force import terms_for

PAGE_SIZE = 50


@require_http_methods(["GET", "HEAD", "POST"])
@allow(Role.MANAGER)
def reports(request: HttpRequest) -> HttpResponse:
    form = ReportForm(request.POST, request.FILES) if request.method == "POST" else ReportForm()
    if preview := form.preview():
        return _keep(request, preview)
    if form.file_name:
        return render(request, "fines/report_reading.html", {"form": form})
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
    page = Paginator(rows, PAGE_SIZE).get_page(request.GET.get("page"))
    causes = {key: label for period in periods for key, label in terms_for(period.month).causes.items()}
    context = {
        "report": report,
        "periods": periods,
        "counts": {fit.value: counts[fit] for fit in ReportRow.Fit},
        "tabs": tabs,
        "fit": fit,
        "page_obj": page,
        "rows": [(row, causes.get(row.cause, row.cause)) for row in page],
        "replacements": replacements(report, periods, list(report.rows.select_related("period"))) if is_preview else [],
        "effects": [Effect(**effect) for effect in report.reading.get("effects", [])] if is_preview else [],
        "about_closing": about_closing(report, periods),
        "about_left_out": about_left_out(report) if report.left_out else "",
        "outline": report.outline,
        "why_empty": "" if periods else why_empty(report),
        "trail": trail_of(report),
    }
    return render(request, "fines/report.html", context)


@require_POST
@allow(Role.MANAGER)
def reading(request: HttpRequest, pk: int) -> HttpResponse:
    """Read a preview's file again: with an answer about the runs that it leaves out, or to explain its columns."""
    report = get_object_or_404(Report, pk=pk)
    if report.status != Report.Status.PREVIEW:
        messages.error(request, _("Only a preview can be read in another way. Upload the file again."))
        return redirect(report)
    if request.POST.get("unlisted") not in UNLISTED:
        form = ReportForm.of(report)
        form.preview()
        return render(request, "fines/report_reading.html", {"form": form})
    try:
        return _keep(request, read_again(report, unlisted=request.POST["unlisted"]))
    except InputError as error:
        messages.error(request, str(error))
        return redirect(report)


@require_POST
@allow(Role.MANAGER)
def waive(request: HttpRequest, pk: int) -> HttpResponse:
    report = get_object_or_404(Report, pk=pk)
    try:
        store.waive_lateness(report, request.POST.get("reason", ""), request.user)
    except InputError as error:
        messages.error(request, str(error))
    else:
        messages.success(request, _("%(name)s now counts as if it had come in time.") % {"name": report.name})
    return redirect(report)


@require_POST
@allow(Role.MANAGER)
def accept(request: HttpRequest, pk: int) -> HttpResponse:
    report = get_object_or_404(Report, pk=pk)
    try:
        store.accept(report, request.user)
    except InputError as error:
        messages.error(request, str(error))
        return redirect(report)
    done = _("%(name)s is kept as a late report.") if report.is_late else _("%(name)s is now in force.")
    messages.success(request, done % {"name": report.name})
    return redirect(reverse("findings", query={"month": f"{report.periods.latest('month').month:%Y-%m}"}))


@require_POST
@allow(Role.MANAGER)
def withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    report = get_object_or_404(Report, pk=pk)
    was_preview = report.status == Report.Status.PREVIEW
    store.withdraw(report, request.user)
    if was_preview:
        done = _("%(name)s was discarded.")
    elif report.is_in_force:
        done = _("%(name)s is withdrawn, but its month had closed, so it still counts.")
    else:
        done = _("%(name)s no longer counts.")
    messages.success(request, done % {"name": report.name})
    return redirect("reports")


@require_safe
@allow(Role.MANAGER)
def report_file(request: HttpRequest, pk: int) -> HttpResponse:
    file = get_object_or_404(ReportFile.objects.select_related("report"), pk=pk)
    return download(bytes(file.data), file.report.name, "application/octet-stream")


@require_safe
@allow(Role.MANAGER)
def template(request: HttpRequest) -> HttpResponse:
    """A list for the operator to fill in, with the causes that the contract knows now."""
    causes = [[_("Causes of the contract")], *([label] for label in terms_for(today()).causes.values())]
    sheets = {_("Cancellations"): [[_(title) for title in TEMPLATE]], _("Causes"): causes}
    return download(write_xlsx(sheets), "report.xlsx", XLSX_TYPE)


def _keep(request: HttpRequest, preview: Preview) -> HttpResponse:
    preview.report.reading["effects"] = [effect.as_json() for effect in effects_of(preview)]
    kept = store.keep(preview, request.user)
    if kept is not preview.report:
        messages.info(request, _("This file has been loaded before, so nothing changed."))
    return redirect(kept)
