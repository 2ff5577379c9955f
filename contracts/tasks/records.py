"""Background work on the operator's record and on service quality."""

import datetime
from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any

from celery import shared_task
from django.core.files.uploadedfile import UploadedFile
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from agency.core import stored_files
from agency.core.audit import Actor
from agency.errors import InputError
from agency.jobs.runner import enqueue, hold, job_task
from agency.lib.limits import MEGABYTE, UPLOAD_BYTES
from agency.lib.progress import Progress
from agency.models import Job
from agency.spreadsheets import Ambiguous
from contracts.core.months import months_with_records
from contracts.models.records import MeasuredMonth
from contracts.quality.measuring import basis_of, measure_month
from contracts.quality.record_summary import months_with_a_record

_REST = datetime.timedelta(minutes=15)  # between two measurings of a month that nobody is looking at
_RECENT_MONTHS = 2


@job_task(label=gettext_lazy("Importing the operator's record"))
def import_upload(job: Job, progress: Progress) -> dict[str, Any]:
    from contracts.records.importing import import_record

    if not (files := list(job.files.order_by("pk"))):
        raise stored_files.FileGone
    with ExitStack() as copies:
        paths = [(copies.enter_context(stored_files.local_copy(file)), file.name) for file in files]
        order = job.params["date_order"] or None
        try:
            imported = import_record(
                paths, date_order=order, user=job.user, progress=progress, before_storing=lambda: hold(job)
            )
        except Ambiguous as question:
            advice = _("%(question)s Upload it again, and choose the order of its dates.")
            raise InputError(advice % {"question": question}) from None
    if imported.stored is None:
        return imported.as_json() | {"url": reverse("records", query={"unchanged": 1})}
    for month in sorted({date.replace(day=1) for date in imported.dates}):
        request_measuring(month, job.user)
    return imported.as_json() | {"import": imported.stored.pk, "url": imported.stored.get_absolute_url()}


def request_import(uploads: Sequence[UploadedFile], date_order: str, user: Actor) -> Job:
    """Keep the files where a worker will find them, and queue their import."""
    if sum(upload.size or 0 for upload in uploads) > UPLOAD_BYTES:
        message = _("The files are larger than the limit of %(limit)d MB. Zip them, or upload fewer days at a time.")
        raise InputError(message % {"limit": UPLOAD_BYTES // MEGABYTE})
    files = [stored_files.store(upload, str(upload.name)) for upload in uploads]
    return enqueue(import_upload, {"name": files[0].name, "date_order": date_order}, user=user, files=files)


def import_jobs() -> QuerySet[Job]:
    return Job.objects.filter(task=import_upload.name)


@job_task(label=gettext_lazy("Measuring service quality"))
def measure(job: Job, progress: Progress) -> dict[str, Any]:
    measure_month(datetime.date.fromisoformat(job.params["month"]), progress)
    return {}


def request_measuring(month: datetime.date, user: Actor = None) -> Job:
    """Queue it, unless it is under way, or has just failed on the very same facts."""
    params = {"month": month.isoformat(), "basis": basis_of(month)}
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
    stored = {month: rest for month, *rest in MeasuredMonth.objects.values_list("month", "basis", "measured_at")}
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
