"""The job that reads an uploaded record, and prices it if it is a preview."""

from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from agency.core import stored_files
from agency.core.audit import Actor
from agency.errors import InputError
from agency.jobs.runner import enqueue, hold, job_task
from agency.lib.limits import MEGABYTE, UPLOAD_BYTES
from agency.lib.progress import Progress, part
from agency.models import Job
from agency.spreadsheets import Ambiguous
from contracts.tasks.records import request_review


@job_task(label=gettext_lazy("Importing the operator's record"))
def import_upload(job: Job, progress: Progress) -> dict[str, Any]:
    from contracts.previews.evidence_effects import price_record
    from contracts.records.importing import import_record

    preview = job.params["preview"]
    if not (files := list(job.files.order_by("pk"))):
        raise stored_files.FileGone
    with ExitStack() as copies:
        paths = [(copies.enter_context(stored_files.local_copy(file)), file.name) for file in files]
        order = job.params["date_order"] or None
        try:
            imported = import_record(
                paths,
                date_order=order,
                user=job.user,
                progress=part(progress, 0, 0.9),
                before_storing=lambda: hold(job),
                preview=preview,
            )
        except Ambiguous as question:
            advice = _("%(question)s Upload it again, and choose the order of its dates.")
            raise InputError(advice % {"question": question}) from None
    if imported.stored is None:
        return imported.as_json() | {"url": reverse("records", query={"unchanged": 1})}
    result = imported.as_json() | {"import": imported.stored.pk, "url": imported.stored.get_absolute_url()}
    if preview:
        progress(0.9, _("Working out what it would change"))
        return result | {"effects": [effect.as_json() for effect in price_record(imported.stored)]}
    request_review(imported.stored, job.user)
    return result


def request_import(uploads: Sequence[UploadedFile], date_order: str, user: Actor, *, preview: bool = False) -> Job:
    """Keep the files where a worker will find them, and queue their import."""
    if sum(upload.size or 0 for upload in uploads) > UPLOAD_BYTES:
        message = _("The files are larger than the limit of %(limit)d MB. Zip them, or upload fewer days at a time.")
        raise InputError(message % {"limit": UPLOAD_BYTES // MEGABYTE})
    files = [stored_files.store(upload, str(upload.name)) for upload in uploads]
    params = {"name": files[0].name, "date_order": date_order, "preview": preview}
    return enqueue(import_upload, params, user=user, files=files)


def import_jobs() -> QuerySet[Job]:
    return Job.objects.filter(task=import_upload.name)
