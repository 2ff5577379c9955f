"""The day's page, and the ways to it."""

import datetime
from typing import Any, cast

from django.contrib import messages
from django.contrib.auth.models import User
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from agency.clock import service_seconds
from agency.feeds import current_feed, feed_in_force, local_now, timetable_of, today
from agency.models import Job, Office
from agency.roles import Role, allow
from routing.access import PLAN_READERS, Viewer, sees_every_route, visible_plans, visible_routes
from routing.dates import next_plan_date, why_not_tomorrow
from routing.models import Plan, PlanningSettings, Route
from routing.roster import duties_on
from routing.tasks import plan_job, request_plan
from routing.timeline import timeline_of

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
    timelines = [timeline_of(route) for route in visible_routes(request.user, plan)] if plan else []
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
        context |= _office_context(date, plan, versions)
    return render(request, "plans/day.html", context)


@require_POST
@allow(Role.PLANNER)
def plan_now(request: HttpRequest, date: datetime.date) -> HttpResponse:
    request_plan(date, cast(User, request.user))
    return redirect("day", date)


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


def _obstacle(date: datetime.date) -> str:
    """What stands in the way of a plan for this date, if anything. plans/day/no_plan.html puts it in words."""
    feed = feed_in_force(date)
    if feed is None:
        return "not_covered" if current_feed() else "no_feed"
    if date not in timetable_of(feed).service_dates():
        return "no_service"
    if not duties_on(date):
        return "no_shifts"
    return ""
