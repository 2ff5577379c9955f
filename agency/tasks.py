"""Importing an uploaded or fetched feed in the background."""

import zipfile
from typing import Any

from celery import shared_task
from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser
from django.contrib.auth.models import AnonymousUser
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from agency.core import stored_files
from agency.errors import InputError
from agency.jobs.runner import enqueue, job_task
from agency.lib.progress import Progress
from agency.models import Job
from agency.network import home_uploads
from agency.network.feeds import current_feed, today
from agency.signals import feed_uploaded


@job_task(label=gettext_lazy("Importing a feed"))
def import_upload(job: Job, progress: Progress) -> dict[str, Any]:
    from agency.network.importing import import_feed

    home_uploads.move_upload_of(job)
    upload = job.files.last()
    if upload is None:
        raise stored_files.FileGone
    before = current_feed()
    with stored_files.local_copy(upload) as path:
        feed = import_feed(path, name=job.params["name"], user=job.user, progress=progress)
    if feed != before:
        feed_uploaded.send(sender=type(feed))
    return {"feed": feed.pk, "unchanged": feed == before, "url": reverse("feeds", query={"import": job.pk})}


@job_task(label=gettext_lazy("Fetching the feed"))
def fetch(job: Job, progress: Progress) -> dict[str, Any]:
    from agency.network.fetching import Outcome, fetch_feed

    fetched = fetch_feed(progress, accepted=job.params.get("accepted", ""))
    if fetched.outcome in (Outcome.FAILED, Outcome.HELD_BACK):
        raise InputError(f"{fetched} {fetched.cause}")
    if fetched.outcome == Outcome.IMPORTED and (feed := current_feed()):
        feed_uploaded.send(sender=type(feed))
        return {"feed": feed.pk, "url": reverse("feed-changes", args=[feed.pk])}
    return {"url": reverse("feeds")}


@shared_task
def look_after_feeds() -> None:
    """Runs every few minutes. The first time on each of the agency's days, it queues the fetch."""
    from agency.network.importing import wait_for_other_imports
    from agency.network.rows import retire_the_rest

    with transaction.atomic():
        wait_for_other_imports()
        retire_the_rest()
    if settings.FEED_URL:
        enqueue(fetch, {}, key=f"fetch-feed:{today()}")


def request_import(upload: UploadedFile, name: str, user: AbstractBaseUser | AnonymousUser) -> Job:
    """Keep an upload where the worker will find it, and queue its import."""
    if not zipfile.is_zipfile(upload):
        raise InputError(
            _("%(name)s is not a zip file, or only a part of one. A GTFS feed is a zip of text files.")
            % {"name": upload.name}
        )
    name = name or str(upload.name)
    return enqueue(import_upload, {"name": name}, user=user, files=[stored_files.store(upload, name)])


def import_jobs() -> QuerySet[Job]:
    return Job.objects.filter(task=import_upload.name)
