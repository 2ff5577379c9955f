"""Feeds that the first release kept in the home, where only one machine can read them."""

import shutil
from functools import partial
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import connection, transaction

from agency.core import stored_files
from agency.models import Job, StoredFile


def move_to_database(**signal: Any) -> None:
    """Give each import job the upload that this home holds for it. Runs after `migrate` and after a restore."""
    uploads = list(_folder().glob("*/feed.zip"))
    if not uploads or StoredFile._meta.db_table not in connection.introspection.table_names():
        return
    for job in Job.objects.filter(params__upload__in=[path.parent.name for path in uploads]):
        move_upload_of(job)


def move_upload_of(job: Job) -> None:
    if "upload" not in job.params:
        return
    folder = _folder() / job.params["upload"]
    try:
        source = (folder / "feed.zip").open("rb")
    except FileNotFoundError:
        return
    with source:
        job.files.add(stored_files.store(source, job.params["name"]))
    transaction.on_commit(partial(shutil.rmtree, folder, ignore_errors=True))


def _folder() -> Path:
    return Path(settings.MEDIA_ROOT, "uploads")
