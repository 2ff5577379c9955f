"""Which night's plan is due. The answer comes from the clock and the database, so any number of ticks agree."""

import datetime

from django.utils import timezone

from agency.lib.clock import service_seconds
from agency.models import Feed, Job
from routing.models import Plan, PlanningSettings
from routing.plans.load_shifts import duties_on

_NOON = datetime.time(12)
_ONE_DAY = datetime.timedelta(days=1)
_PAUSE_AFTER_CRASH = datetime.timedelta(minutes=10)


def due_date(now: datetime.datetime) -> datetime.date | None:
    """The day that the latest night should have planned, unless it is too late to be of use. `now` is local."""
    settings = PlanningSettings.load()
    date = date_of_latest_night(now, settings) if settings.nightly else None
    if date is None:
        return None

    duties = duties_on(date)
    elapsed = service_seconds(date, now, str(now.tzinfo))
    if all(duty.end + duty.window <= elapsed for duty in duties):
        return None
    under_way = any(duty.start <= elapsed for duty in duties)
    return None if under_way and Plan.objects.published().filter(date=date).exists() else date


def date_of_latest_night(now: datetime.datetime, settings: PlanningSettings) -> datetime.date | None:
    """The day whose time to be planned came last, unless the site had no feed by then. `now` is local."""
    # Wall-clock times are compared, so an hour that a clock change skips or repeats is passed all the same.
    night = now.date() if now.time() >= settings.nightly_time else now.date() - _ONE_DAY
    moment = datetime.datetime.combine(night, settings.nightly_time, now.tzinfo)
    if not Feed.objects.filter(imported_at__lte=moment).exists():
        return None
    return night + _ONE_DAY if settings.nightly_time >= _NOON else night


def deserves_another_try(job: Job) -> bool:
    """Whether a failed job might succeed now: it crashed a while ago, or a new feed has come since."""
    if job.status != Job.Status.FAILED or job.finished_at is None:
        return False
    rested = job.crashed and timezone.now() - job.finished_at >= _PAUSE_AFTER_CRASH
    return rested or Feed.objects.filter(imported_at__gt=job.created_at).exists()
