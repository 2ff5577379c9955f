"""Background work on the operator's record and on service quality."""

import datetime
from typing import Any

from celery import shared_task
from django.utils import timezone
from django.utils.translation import gettext_lazy

from agency.core.audit import Actor
from agency.jobs.runner import enqueue, job_task
from agency.lib.progress import Progress
from agency.models import Job
from contracts.core.months import months_with_records
from contracts.models.records import MeasuredMonth, RecordImport
from contracts.quality.measuring import basis_of, measure_month
from contracts.quality.record_summary import months_with_a_record

_REST = datetime.timedelta(minutes=15)  # between two measurings of a month that nobody is looking at
_RECENT_MONTHS = 2


def request_review(record_import: RecordImport, user: Actor) -> None:
    for month in record_import.parts.dates("date", "month"):
        request_measuring(month, user)


@job_task(label=gettext_lazy("Measuring service quality"))
def measure(job: Job, progress: Progress) -> dict[str, Any]:
    measure_month(datetime.date.fromisoformat(job.params["month"]), progress)
    return {}


def request_measuring(month: datetime.date, user: Actor = None, basis: str = "") -> Job:
    """Queue it, unless it is under way, or has just failed on the very same facts. A page has their `basis` already."""
    params = {"month": month.isoformat(), "basis": basis or basis_of(month)}
    job = Job.objects.filter(task=measure.name, params__month=params["month"]).first()
    if job and (not job.is_finished or (job.status == Job.Status.FAILED and job.params == params)):
        return job
    return enqueue(measure, params, user=user)


@shared_task(name="contracts.quality.measure_stale")
def measure_stale() -> None:
    """Measure one month that has changed, so that its pages are ready before anyone asks.

    Each turn looks at the latest months, at any never measured, and at one older month in rotation.
    """
    now, months = timezone.now(), sorted({*months_with_records(), *months_with_a_record()}, reverse=True)
    rows = MeasuredMonth.objects.values_list("month", "basis", "measured_at")
    stored = {month: (basis, measured_at) for month, basis, measured_at in rows}
    older = months[_RECENT_MONTHS:]
    in_turn = [older[int(now.timestamp()) // 60 % len(older)]] if older else []
    for month in [*months[:_RECENT_MONTHS], *(month for month in older if month not in stored), *in_turn]:
        basis, measured_at = stored.get(month, ("", now - _REST))
        if now - measured_at >= _REST and basis != basis_of(month) and not request_measuring(month).is_finished:
            return


@shared_task(name="contracts.records.poll")
def poll() -> None:
    from contracts.records import polling

    polling.poll()
