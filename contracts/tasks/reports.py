import datetime
from typing import Any

from django.utils.translation import gettext_lazy as _

from agency.core.audit import Actor
from agency.jobs.runner import enqueue, job_task
from agency.lib.progress import Progress
from agency.models import Job
from contracts.findings.basis import basis_of
from contracts.findings.refresh import check_month


@job_task(label=_("Comparing a report with the sightings"))
def compare_month(job: Job, progress: Progress) -> dict[str, Any]:
    check_month(datetime.date.fromisoformat(job.params["month"]), progress)
    return {}


def request_comparison(month: datetime.date, user: Actor = None) -> Job:
    """Queue the month's comparison, unless it is under way, or has just failed on the very same facts."""
    params = {"month": month.isoformat(), "basis": basis_of(month)}
    job = Job.objects.filter(task=compare_month.name, params__month=params["month"]).first()
    if job and (not job.is_finished or (job.status == Job.Status.FAILED and job.params == params)):
        return job
    return enqueue(compare_month, params, user=user)
