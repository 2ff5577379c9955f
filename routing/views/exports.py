"""A plan on paper and in files. A controller gets only their own route."""

from collections.abc import Sequence

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from agency.core.roles import allow
from routing.exports.responses import calendar_file, csv_file
from routing.models import Plan, Route
from routing.plans.access import PLAN_READERS, sees_every_route, visible_plans, visible_routes
from routing.plans.timeline import timelines_of


@require_safe
@allow(*PLAN_READERS)
def plan_csv(request: HttpRequest, pk: int) -> HttpResponse:
    return csv_file(*_plan(request, pk))


@require_safe
@allow(*PLAN_READERS)
def plan_calendar(request: HttpRequest, pk: int) -> HttpResponse:
    return calendar_file(*_plan(request, pk), everyone=sees_every_route(request.user))


@require_safe
@allow(*PLAN_READERS)
def plan_sheets(request: HttpRequest, pk: int) -> HttpResponse:
    return _sheets(request, *_plan(request, pk))


@require_safe
@allow(*PLAN_READERS)
def route_calendar(request: HttpRequest, pk: int) -> HttpResponse:
    return calendar_file(*_route(request, pk))


@require_safe
@allow(*PLAN_READERS)
def route_sheet(request: HttpRequest, pk: int) -> HttpResponse:
    return _sheets(request, *_route(request, pk))


def _sheets(request: HttpRequest, plan: Plan, routes: Sequence[Route]) -> HttpResponse:
    return render(request, "plans/sheets.html", {"plan": plan, "timelines": timelines_of(routes)})


def _plan(request: HttpRequest, pk: int) -> tuple[Plan, list[Route]]:
    plan = get_object_or_404(visible_plans(request.user), pk=pk)
    return plan, visible_routes(request.user, plan)


def _route(request: HttpRequest, pk: int) -> tuple[Plan, list[Route]]:
    plan = get_object_or_404(visible_plans(request.user), routes=pk)
    if routes := [route for route in visible_routes(request.user, plan) if route.pk == pk]:
        return plan, routes
    raise Http404
