"""The day's page, and the ways to it."""

import datetime
from typing import Any, cast

from django.contrib import messages
from django.contrib.auth.models import User
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from agency.core.roles import Role, allow
from agency.errors import InputError
from agency.lib.clock import service_seconds
from agency.models import Job, Office
from agency.models.absences import Holiday
from agency.network.feeds import current_feed, feed_in_force, local_now, timetable_of, today
from routing.models import Plan, PlanningSettings, Route
from routing.plans.access import PLAN_READERS, Viewer, sees_every_route, visible_plans, visible_routes
from routing.plans.dates import next_plan_date, why_not_tomorrow
from routing.plans.failures import failure_notices
from routing.plans.load_shifts import duties_on
from routing.plans.notices import notices_of
from routing.plans.outdated import changes_since
from routing.plans.pins import pins_on
from routing.plans.publishing import publish_draft, why_stale
from routing.plans.requests_shown import requests_shown
from routing.plans.timeline import timelines_of
from routing.tasks import plan_job, request_plan
from routing.views.pins import pins_for_the_map

ONE_DAY = datetime.timedelta(days=1)


class DateConverter:
    regex = r"\d{4}-\d\d-\d\d"

    def to_python(self, value: str) -> datetime.date:
        date = datetime.date.fromisoformat(value)
        if not datetime.date.min < date < datetime.date.max:
            raise ValueError(f"{date} lacks a day before or after it")
        return date

    def to_url(self, value: datetime.date | str) -> str:
        return str(value)


@require_safe
@allow(*PLAN_READERS)
def home(request: HttpRequest) -> HttpResponse:
    """Goes to the date picked, or else to the most useful one."""
    if picked := request.GET.get("date"):
        try:
            return redirect("day", DateConverter().to_python(picked))
        except ValueError:
            messages.error(request, _("“%(text)s” is not a date that can be shown.") % {"text": picked[:40]})
    return redirect("day", next_plan_date() if sees_every_route(request.user) else _next_working_day(request.user))


@require_safe
@allow(*PLAN_READERS)
def day(request: HttpRequest, date: datetime.date) -> HttpResponse:
    versions = list(visible_plans(request.user).filter(date=date).select_related("created_by", "feed"))
    published = next((plan for plan in versions if plan.status == Plan.Status.PUBLISHED), None)
    plan = _version(versions, request.GET.get("version")) or published or next(iter(versions), None)
    routes = visible_routes(request.user, plan) if plan else []
    timelines = timelines_of(routes, plan)
    context = {
        "date": date,
        "previous_date": date - ONE_DAY,
        "next_date": date + ONE_DAY,
        "days_ahead": (date - today()).days,
        "plan": plan,
        "published": published,
        "versions": versions,
        "timelines": timelines,
        "visit_count": sum(len(timeline.route.visits) for timeline in timelines),
        "seconds_at_stops": sum(timeline.seconds_at_stops for timeline in timelines),
    }
    if sees_every_route(request.user):
        context |= _office_context(date, plan, versions) | (_standing(plan, routes, versions) if plan else {})
    return render(request, "plans/day.html", context)


@require_POST
@allow(Role.PLANNER)
def plan_now(request: HttpRequest, date: datetime.date) -> HttpResponse:
    request_plan(date, cast(User, request.user))
    return redirect("day", date)


@require_POST
@allow(Role.PLANNER)
def publish(request: HttpRequest, pk: int) -> HttpResponse:
    plan = get_object_or_404(Plan, pk=pk)
    try:
        publish_draft(plan)
    except InputError as error:
        messages.error(request, _("The plan was not published. %(cause)s") % {"cause": error})
    else:
        messages.success(request, _("The plan is published, and each controller can see their route."))
    return redirect(plan)


def _version(versions: list[Plan], wanted: str | None) -> Plan | None:
    if not wanted:
        return None
    for plan in versions:
        if str(plan.version) == wanted:
            return plan
    raise Http404


def _next_working_day(user: Viewer) -> datetime.date:
    """The day of the controller's first published shift that is not over, which may have begun yesterday."""
    now = local_now()
    routes = Route.objects.filter(
        plan__in=visible_plans(user).filter(date__gte=now.date() - ONE_DAY), controller__user=user.pk
    )
    for date, end, zone in routes.order_by("plan__date").values_list("plan__date", "shift_end", "plan__feed__timezone"):
        if service_seconds(date, now, zone) < end:
            return date
    return now.date()


def _office_context(date: datetime.date, plan: Plan | None, versions: list[Plan]) -> dict[str, Any]:
    """What office staff see besides the routes."""
    job, suggested = plan_job(date), next_plan_date()
    # A failure is old news once the day has been planned since.
    ended_last = job and job.finished_at and not (versions and versions[0].created_at > job.finished_at)
    context = {
        "job": job if job and not job.is_finished else None,
        "failed_job": job if job and job.status == Job.Status.FAILED and ended_last else None,
        "suggested_date": suggested,
        "feed_notice": why_not_tomorrow() if date == suggested else "",
    }
    if plan is None:
        return context | {"obstacle": _obstacle(date), "feed": current_feed(), "settings": PlanningSettings.load()}
    is_in_use = plan == versions[0] and date >= min(today(), suggested)
    return context | {
        "office_is_missing": not Office.objects.exists(),
        "feed_has_changed": is_in_use and feed_in_force(date) != plan.feed,
    }


def _standing(plan: Plan, routes: list[Route], versions: list[Plan]) -> dict[str, Any]:
    """What was asked of this version, and whether the day has moved on since."""
    pins = pins_on(plan.date)
    is_in_use = plan.status == Plan.Status.PUBLISHED or plan == versions[0]
    requests = requests_shown(plan, pins)
    complaints = [asked for asked in requests if asked["kind"] == "complaint"]
    return {
        "pins": pins_for_the_map(plan.date, pins),
        "lines": [*plan.lines, *plan.infrequent_lines],
        "requests": requests,
        "left_out": sum(asked["is_waiting"] for asked in requests),
        "complaints_asked": len(complaints),
        "complaints_met": sum(not asked["reason"] for asked in complaints),
        "notices": notices_of(plan),
        "failure_notices": failure_notices(plan.failed_parts),
        "changes": changes_since(plan, routes, pins) if is_in_use else [],
        "stale": why_stale(plan) if plan.status == Plan.Status.DRAFT else "",
    }


def _obstacle(date: datetime.date) -> str:
    """What stands in the way of a plan for this date, if anything. plans/day/no_plan.html puts it in words."""
    feed = feed_in_force(date)
    if feed is None:
        return "not_covered" if current_feed() else "no_feed"
    if date not in timetable_of(feed).service_dates():
        return "no_service"
    if not duties_on(date):
        return "holiday" if Holiday.objects.filter(first_date__lte=date, last_date__gte=date).exists() else "no_shifts"
    return ""
