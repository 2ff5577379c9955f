from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from agency.core.roles import OFFICE_STAFF, allow
from routing.coverage.display import hour_table, stop_map, trend_chart
from routing.coverage.report import Report
from routing.forms.coverage import CoverageForm

_LONGEST_WAITS = 8


@require_safe
@allow(*OFFICE_STAFF)
def coverage(request: HttpRequest) -> HttpResponse:
    form = CoverageForm(request.GET)
    if form.is_valid():
        report = Report(**form.cleaned_data)
        form = CoverageForm(initial={"date": report.date, "weeks": report.weeks})
    else:
        report = Report()
    context = {
        "form": form,
        "report": report,
        "map": stop_map(report),
        "hours": hour_table(report),
        "trend": trend_chart(report),
        "longest_waits": report.stops[:_LONGEST_WAITS],
    }
    return render(request, "coverage/coverage.html", context)
