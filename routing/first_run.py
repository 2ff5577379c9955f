"""See that a site that has just started has a plan to show, and that the demo city has a past."""

import datetime
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from agency.jobs.queues import SOLVES
from agency.jobs.runner import enqueue, job_task
from agency.lib.progress import Progress
from agency.models import Feed, Job
from agency.network.feeds import current_feed, feed_in_force, today
from routing.models import Plan
from routing.plans.dates import next_plan_date, why_not_tomorrow
from routing.plans.load_shifts import start_roster
from routing.tasks import plan_job, request_plan


def prepare_first_plan() -> list[str]:
    """Queue the next plan unless it is made or on its way. Returns what the user should be told."""
    feed = current_feed()
    if feed is None:
        return []
    notices = [why_not_tomorrow()]
    if start_roster():
        notices.append(_("Two controllers working 09:00 to 15:00 were added. Change them on the Controllers page."))
    date = next_plan_date()
    job = plan_job(date)
    planned = Plan.objects.filter(date=date, feed=feed_in_force(date)).exists()
    if not planned and (job is None or job.finished_at):
        request_plan(date)
        notices.append(_("The plan for %(date)s is being made.") % {"date": date})
    if feed.is_demo:  # behind the first plan in the queue, so that there is soon something to see
        history = enqueue(make_demo_history, {"feed": feed.pk}, key=f"demo-history:{feed.pk}")
        if not history.is_finished:
            notices.append(_("Some weeks of history are being generated for the demo."))
    return [notice for notice in notices if notice]


@job_task(label=gettext_lazy("Demo history"), queue=SOLVES)
def make_demo_history(job: Job, progress: Progress) -> dict[str, Any]:
    from routing.demo.history import generate_history

    feed = Feed.objects.filter(pk=job.params["feed"], is_demo=True).first()
    if feed and generate_history(feed, today(), progress=progress):
        _plan_again_with_history(next_plan_date())
    return {}


def _plan_again_with_history(date: datetime.date) -> None:
    """The first plan was made with no past. It is replaced, unless somebody has planned that day since."""
    if list(Plan.objects.filter(date=date).values_list("created_by", flat=True)) == [None]:
        request_plan(date)
