from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import urlencode
from django.views.decorators.http import require_safe

from agency.core.responses import download
from agency.core.roles import OFFICE_STAFF, allow
from routing.coverage.display import hour_table, stop_map, trend_chart
from routing.coverage.report import Report
from routing.forms.coverage import CoverageForm

_LONGEST_WAITS = 8


@require_safe
@allow(*OFFICE_STAFF)
def coverage(request: HttpRequest) -> HttpResponse:
    from routing.coverage.grid_display import gaps_in_words, grid_table  # NumPy, which most commands never need

    form = CoverageForm(request.GET)
    asked = form.cleaned_data if form.is_valid() else {}
    report, made_only = Report(asked.get("date"), asked.get("weeks")), asked.get("visits") == "made"
    period = {"date": report.date, "weeks": report.weeks}
    context = {
        "form": CoverageForm(initial=asked | period) if asked else form,
        "period": urlencode({name: str(value) for name, value in period.items()}),
        "report": report,
        "made_only": made_only,
        "grid": grid_table(report.grid, made_only=made_only),
        "gaps": gaps_in_words(report.gaps),
        "map": stop_map(report),
        "hours": hour_table(report),
        "trend": trend_chart(report),
        "longest_waits": report.stops[:_LONGEST_WAITS],
    }
    return render(request, "coverage/coverage.html", context)


@require_safe
@allow(*OFFICE_STAFF)
def coverage_file(request: HttpRequest, kind: str) -> HttpResponse:
    from agency.spreadsheets import CSV_TYPE, XLSX_TYPE
    from routing.exports.coverage_files import coverage_csv, coverage_xlsx

    form = CoverageForm(request.GET)
    if not form.is_valid():
        return redirect(reverse("coverage", query=request.GET))  # which says what is wrong
    report = Report(form.cleaned_data["date"], form.cleaned_data["weeks"])
    write, content_type = (coverage_csv, CSV_TYPE) if kind == "csv" else (coverage_xlsx, XLSX_TYPE)
    return download(write(report), f"coverage-{report.grid.first}-{report.date}.{kind}", content_type)
