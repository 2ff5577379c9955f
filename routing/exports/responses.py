"""A plan's files, for the pages and the API alike."""

from collections.abc import Sequence

from django.http import HttpResponse

from agency.core.responses import download
from routing.models import Plan, Route


def csv_file(plan: Plan, routes: Sequence[Route]) -> HttpResponse:
    from agency.spreadsheets import CSV_TYPE
    from routing.exports.plan_csv import plan_csv

    return download(plan_csv(plan, routes), _name(plan, routes, "csv"), CSV_TYPE)


def calendar_file(plan: Plan, routes: Sequence[Route], *, everyone: bool = False) -> HttpResponse:
    from routing.exports.plan_ical import plan_calendar

    calendar = plan_calendar(plan, routes, everyone=everyone)
    return download(calendar, _name(plan, routes, "ics"), "text/calendar; charset=utf-8")


def _name(plan: Plan, routes: Sequence[Route], extension: str) -> str:
    whose = f"-{routes[0].controller_name}" if len(routes) == 1 else ""
    return f"plan-{plan.date}-v{plan.version}{whose}.{extension}"
