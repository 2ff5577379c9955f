"""What is wrong now. Every planner's page asks, so no timetable is read and a healthy site costs a few queries."""

import datetime
from typing import Any
from zoneinfo import ZoneInfo

from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from agency.core.stored_text import in_readers_language
from agency.jobs.queues import QUICK, SOLVES
from agency.lib.clock import service_seconds
from agency.models import Job
from agency.network.feeds import current_feed, feed_in_force
from routing.models import Plan, PlanningSettings
from routing.plans.failures import failure_notices, plans_with_failures
from routing.plans.load_shifts import duties_on
from routing.plans.nightly import date_of_latest_night
from routing.tasks import plan_job
from stopcheck.alerts import feeds, records, workers
from stopcheck.alerts.alert import Alert

_TIME_TO_PLAN = datetime.timedelta(minutes=15)  # besides the solve itself


def current_alerts() -> list[Alert]:
    feed = current_feed()
    now = timezone.now().astimezone(ZoneInfo(feed.timezone) if feed else datetime.UTC)
    found = [_silent_workers(now), _missing_plan(now) if feed else None]
    return [alert for alert in found if alert] + feeds.alerts(now) + records.alerts(now) + _failed_parts(now)


def banners(request: HttpRequest) -> dict[str, Any]:
    """A context processor. The function is called only by a page that shows them."""
    return {"site_alerts": current_alerts}


def _silent_workers(now: datetime.datetime) -> Alert | None:
    silent = workers.silent(workers.last_heard())
    if not silent:
        return None
    if silent.keys() == {SOLVES}:
        detail = _("The worker for plans has been silent since %(time)s, so no plan is being made.")
    elif silent.keys() == {QUICK}:
        detail = _("The worker for imports has been silent since %(time)s. It also starts the nightly plan.")
    else:
        detail = _("No worker has been heard since %(time)s, so no plan is being made and no feed imported.")
    detail %= {"time": date_format(max(silent.values()).astimezone(now.tzinfo), "j F, H:i")}
    advice = _("Please tell whoever runs the server.")
    title = _("Background work has stopped.")
    return Alert("silent-worker", "", title, f"{detail} {advice}", reverse("jobs"), _("See the jobs"))


def _missing_plan(now: datetime.datetime) -> Alert | None:
    settings = PlanningSettings.load()
    date = date_of_latest_night(now - _TIME_TO_PLAN - datetime.timedelta(seconds=settings.solve_seconds), settings)
    if date is None:
        return None
    statuses = set(Plan.objects.filter(date=date).values_list("status", flat=True))
    if Plan.Status.PUBLISHED in statuses or feed_in_force(date) is None:  # a feed that has ended has its own alert
        return None
    elapsed = service_seconds(date, now, str(now.tzinfo))
    if all(duty.end + duty.window <= elapsed for duty in duties_on(date)):
        return None

    job = plan_job(date)
    if Plan.Status.DRAFT in statuses:
        detail = _("Its plan is still a draft, which controllers cannot see.")
    elif job and job.status == Job.Status.FAILED:
        detail = _("Planning it failed: %(cause)s") % {"cause": in_readers_language(job.error)}
    elif job and not job.is_finished:
        detail = _("Its plan is late, and is still being made.")
    else:
        detail = _("Controllers have shifts, but no routes.")
    title = _("%(day)s has no published plan.") % {"day": date_format(date, "l j F")}
    return Alert("no-plan", str(date), title, detail, reverse("day", args=[date.isoformat()]), _("Open the day"))


def _failed_parts(now: datetime.datetime) -> list[Alert]:
    alerts = []
    for plan in plans_with_failures(now).only("date", "version", "failed_parts"):
        title = _("Part of making the plan for %(day)s failed.") % {"day": date_format(plan.date, "l j F")}
        advice = _("Plan the day again, and please tell whoever runs the server.")
        detail = " ".join([*failure_notices(plan.failed_parts), advice])
        alerts.append(Alert("failed-parts", str(plan.pk), title, detail, plan.get_absolute_url(), _("Open the plan")))
    return alerts
