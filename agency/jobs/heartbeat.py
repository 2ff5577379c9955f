"""How a running job shows that it is alive, and how far it has come."""

import logging
import threading
import time
from types import TracebackType
from typing import Self

from django.db import DatabaseError, InterfaceError, connection
from django.db.models import QuerySet
from django.utils import timezone

from agency.lib.progress import Cancelled
from agency.models.jobs import Job

logger = logging.getLogger(__name__)

PROGRESS_SECONDS = 0.4
HEARTBEAT_SECONDS = 5.0


class Superseded(Cancelled):
    """The job was taken from this worker, which must stop and store nothing."""


def claimed(job: Job) -> QuerySet[Job]:
    """The job's row, for as long as this attempt owns it."""
    return Job.objects.filter(pk=job.pk, status=Job.Status.RUNNING, claim=job.claim)


class Heartbeat:
    """Writes from its own thread, so work never waits for the database and a silent solver still looks alive."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._latest = (0.0, "")
        self._superseded = False
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._beat, name="heartbeat", daemon=True)

    def __enter__(self) -> Self:
        # Inside a transaction the thread could not see the claim, and nobody else could see a beat.
        if not connection.in_atomic_block:
            self._thread.start()
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: TracebackType | None) -> None:
        self._stop.set()
        if self._thread.is_alive():
            self._thread.join()

    def report(self, share: float, message: str) -> None:
        if self._superseded:
            raise Superseded
        self._latest = (min(1.0, max(self._latest[0], float(share))), str(message))

    def _beat(self) -> None:
        written, written_at = (0.0, ""), time.monotonic()
        while not self._superseded and not self._stop.wait(PROGRESS_SECONDS):
            share, message = latest = self._latest
            if latest == written and time.monotonic() - written_at < HEARTBEAT_SECONDS:
                continue
            try:
                rows = claimed(self._job).update(progress=share, message=message, heartbeat_at=timezone.now())
            except (DatabaseError, InterfaceError) as error:
                logger.warning("Job %s missed a heartbeat: %s", self._job.pk, error)
                connection.close()
            else:
                self._superseded = not rows
                written, written_at = latest, time.monotonic()
        connection.close()
