"""Files kept in the database, so that a process on any machine can read them.

    job = enqueue(task, params, files=[store(upload, upload.name)])  # in the web server

    for file in job.files.all():  # in the worker
        with local_copy(file) as path:
            ...

A job's files are deleted when it ends. Each chunk is written, read and deleted by a query of its own, so a large file
needs little memory. Call `store` outside a transaction: on SQLite, other writers then get their turn between chunks.
"""

import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from pathlib import Path
from typing import IO

from django.conf import settings
from django.core.files import File
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from agency.errors import InputError
from agency.models import Job, StoredChunk, StoredFile

CHUNK_BYTES = 2**20
KEPT_WITHOUT_A_JOB = timedelta(days=1)
KEPT_AFTER_A_CRASH = timedelta(days=30)  # so that the job can be tried again


class FileGone(InputError):
    def __init__(self) -> None:
        super().__init__(_("The uploaded file is no longer on the server. Please upload it again."))


def store(source: "IO[bytes] | File[bytes]", name: str) -> StoredFile:
    """Keep all of `source`, from its start. Unless a job is given the file, it is deleted after a day."""
    file = StoredFile.objects.create(name=name)
    source.seek(0)
    for number, data in enumerate(iter(lambda: source.read(CHUNK_BYTES), b"")):
        StoredChunk.objects.create(file=file, number=number, data=data)
        file.size += len(data)
    file.save(update_fields=["size"])
    return file


def read(file: StoredFile) -> bytes:
    """The whole of a file that is known to be small."""
    return b"".join(_chunks(file))


@contextmanager
def local_copy(file: StoredFile) -> Iterator[Path]:
    """A copy in this process's home, for as long as the block lasts. Its name is not the file's."""
    folder = Path(settings.STOPCHECK_HOME, "copies")
    folder.mkdir(exist_ok=True)
    _delete_copies_of_killed_workers(folder)
    with tempfile.NamedTemporaryFile(dir=folder) as copy:
        copy.writelines(_chunks(file))
        copy.flush()
        yield Path(copy.name)


def discard(file: StoredFile) -> None:
    for chunk in file.chunks.values_list("pk", flat=True):
        StoredChunk.objects.filter(pk=chunk).delete()
    StoredFile.objects.filter(pk=file.pk).delete()


def discard_unneeded() -> None:
    """Delete the files whose job has ended, and those that were abandoned."""
    now = timezone.now()
    ended = Q(job__status__in=[Job.Status.DONE, Job.Status.FAILED])
    past_retrying = Q(job__crashed=False) | Q(job__finished_at__lt=now - KEPT_AFTER_A_CRASH)
    abandoned = Q(job=None, created_at__lt=now - KEPT_WITHOUT_A_JOB)
    for file in StoredFile.objects.filter((ended & past_retrying) | abandoned):
        discard(file)


def _chunks(file: StoredFile) -> Iterator[bytes]:
    """Raises FileGone if any part is missing, so that half a file is never taken for the whole."""
    number, left = 0, file.size
    while left > 0:
        data = file.chunks.filter(number=number).values_list("data", flat=True).first()
        if data is None:
            raise FileGone
        yield bytes(data)
        number, left = number + 1, left - len(data)


def _delete_copies_of_killed_workers(folder: Path) -> None:
    for path in folder.iterdir():
        with suppress(FileNotFoundError):
            if path.stat().st_mtime < time.time() - settings.JOB_TIME_LIMIT:
                path.unlink()
