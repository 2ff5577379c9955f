"""Importing an uploaded feed in the background."""

import shutil
import uuid
import zipfile
from pathlib import Path
from typing import Any

from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser
from django.contrib.auth.models import AnonymousUser
from django.core.files.uploadedfile import UploadedFile
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from agency.errors import InputError
from agency.jobs.runner import enqueue, job_task
from agency.lib.progress import Progress
from agency.models import Job
from agency.network.feeds import current_feed
from agency.signals import feed_uploaded

_STORED_AS = "feed.zip"


@job_task(label=gettext_lazy("Importing a feed"))
def import_upload(job: Job, progress: Progress) -> dict[str, Any]:
    from agency.network.importing import import_feed

    folder = _folder(job.params["upload"])
    if not folder.is_dir():
        raise InputError(_("The uploaded file is no longer on the server. Please upload it again."))
    before = current_feed()
    try:
        feed = import_feed(folder / _STORED_AS, name=job.params["name"], user=job.user, progress=progress)
    except InputError:
        shutil.rmtree(folder, ignore_errors=True)
        raise  # after any other failure the file stays, so that the job can run again
    shutil.rmtree(folder, ignore_errors=True)
    if feed != before:
        feed_uploaded.send(sender=type(feed))
    return {"feed": feed.pk, "unchanged": feed == before, "url": reverse("feeds", query={"import": job.pk})}


def request_import(upload: UploadedFile, name: str, user: AbstractBaseUser | AnonymousUser) -> Job:
    """Keep an upload where the worker will find it, and queue its import."""
    if not zipfile.is_zipfile(upload):
        raise InputError(
            _("%(name)s is not a zip file, or only a part of one. A GTFS feed is a zip of text files.")
            % {"name": upload.name}
        )
    key = uuid.uuid4().hex
    _folder(key).mkdir(parents=True)
    with (_folder(key) / _STORED_AS).open("wb") as file:
        file.writelines(upload.chunks())
    return enqueue(import_upload, {"upload": key, "name": name or upload.name}, user=user)


def import_jobs() -> QuerySet[Job]:
    return Job.objects.filter(task=import_upload.name)


def _folder(key: str) -> Path:
    return Path(settings.MEDIA_ROOT, "uploads", key)
