import datetime
from typing import Any

from celery import shared_task
from django.contrib.auth.models import User
from django.utils.translation import gettext_lazy as _

from agency.complaints import reopen_lapsed
from agency.jobs.queues import QUICK, SOLVES
from agency.jobs.runner import enqueue, job_task
from agency.lib.clock import service_seconds
from agency.lib.progress import Progress
from agency.models import Controller, Job, Stop
from agency.network.feeds import feed_in_force, local_now
from routing.coverage.preparing import prepare_report
from routing.models import Plan
from routing.plans.dates import nearest_covered_date
from routing.plans.nightly import deserves_another_try, due_date

_ATTEMPTS = 3
_TIME_TO_PLAN_A_ROUTE = 30  # seconds, so that its first bus has not left by the time that it is on the phone


@job_task(label=_("Plan"), queue=SOLVES)
def plan_routes(job: Job, progress: Progress) -> dict[str, Any]:
    from routing.plans.planning import PlanOptions, make_plan

    date = datetime.date.fromisoformat(job.params["date"])
    plan = make_plan(date, PlanOptions(from_now=True), user=job.user, job=job, progress=progress)
    prepare_report()
    return {"plan": plan.pk, "url": plan.get_absolute_url()}


@job_task(label=_("New route"), queue=QUICK)  # so that it waits behind no long solve
def plan_one_route(job: Job, progress: Progress) -> dict[str, Any]:
    from routing.plans.one_route import Whereabouts
    from routing.plans.planning import replan_route

    date = datetime.date.fromisoformat(job.params["date"])
    controller = Controller.objects.get(pk=job.params["controller"])
    stop = None if job.params["stop"] is None else Stop.objects.get(pk=job.params["stop"])
    now = local_now()
    time = max(job.params["time"], service_seconds(date, now, str(now.tzinfo)) + _TIME_TO_PLAN_A_ROUTE)
    plan = replan_route(date, Whereabouts(controller, stop, time), user=job.user, job=job, progress=progress)
    return {"plan": plan.pk, "url": plan.get_absolute_url()}


@shared_task(ignore_result=True)
def tick() -> None:
    """Reopen lapsed complaints, and queue the nightly plan if it is due. The job's key keeps it to once a day."""
    reopen_lapsed()
    due = due_date(local_now())
    if due is None:
        return
    date = nearest_covered_date(due)
    if date != due and Plan.objects.filter(date=date, feed=feed_in_force(date)).exists():
        return  # an expired feed's last weekday is history by now
    for attempt in range(_ATTEMPTS):
        job = enqueue(plan_routes, {"date": date.isoformat()}, key=f"nightly:{due}:{attempt}")
        if not deserves_another_try(job) or Plan.objects.filter(date=date, created_at__gt=job.created_at).exists():
            return


@shared_task(ignore_result=True)
def prepare_coverage() -> None:
    prepare_report()


def request_plan(date: datetime.date, user: User | None = None) -> Job:
    """Queue a plan for `date`. Asking again while it waits in the queue gives the same job."""
    job = plan_job(date)
    if job and job.status == Job.Status.QUEUED:
        return job
    return enqueue(plan_routes, {"date": date.isoformat()}, user=user)


def request_route(
    date: datetime.date, controller: Controller, stop: Stop | None, time: int, user: User | None = None
) -> Job:
    """Queue a new route for one controller, who is at `stop` (None is the office) at that service-day time.

    Asking again from the same stop before it is made gives the same job.
    """
    place = {"date": date.isoformat(), "controller": controller.pk, "stop": stop.pk if stop else None}
    unfinished = Job.objects.filter(task=plan_one_route.name, finished_at=None)
    same = next((job for job in unfinished if place.items() <= job.params.items()), None)
    return same or enqueue(plan_one_route, place | {"time": time}, user=user)


def plan_job(date: datetime.date) -> Job | None:
    """The latest job that planned `date`, or is to."""
    return Job.objects.filter(task=plan_routes.name, params__date=date.isoformat()).order_by("-pk").first()
