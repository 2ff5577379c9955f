"""How much is hidden in all, by month and by line."""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from agency.core.roles import Role, allow
from agency.errors import InputError
from contracts.core.months import months_with_records, parse_month
from contracts.findings.hiding import hiding_by_line, hiding_in
from contracts.findings.refresh import current_check
from contracts.models.findings import MonthCheck
from contracts.models.reports import ReportPeriod
from contracts.tasks.reports import request_comparison

_MONTHS_SHOWN = 12


@require_safe
@allow(Role.MANAGER)
def hidden_share(request: HttpRequest) -> HttpResponse:
    months = months_with_records()
    reported = ReportPeriod.objects.filter(in_force=True).values_list("month", flat=True).last()
    try:
        month = parse_month(request.GET["month"]) if request.GET.get("month") else reported or next(iter(months), None)
    except InputError as error:
        raise Http404(str(error)) from error
    context: dict[str, Any] = {}
    if month is not None:
        context = {"month": month, "months": sorted({month, *months}, reverse=True)}
        if (check := current_check(month)) is None:
            context["job"] = request_comparison(month, request.user)
        else:
            checks = MonthCheck.objects.filter(month__lte=month).only("month", "estimates").order_by("-month")
            by_month = [hiding for each in checks[:_MONTHS_SHOWN] if (hiding := hiding_in(each)).hidden]
            context |= {"hiding": hiding_in(check), "lines": hiding_by_line(check), "by_month": by_month}
    return render(request, "findings/hidden_share.html", context)
