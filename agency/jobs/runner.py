"""Background jobs: queue one, run it once, and recover it when its message or its worker is lost."""

import logging
import uuid
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from celery import current_app, shared_task
from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser
from django.contrib.auth.models import AnonymousUser, User
from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone, translation
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from agency.core import stored_files
from agency.errors import InputError
from agency.jobs.heartbeat import Heartbeat, Superseded, claimed
from agency.jobs.queues import QUICK
from agency.lib.progress import Progress
from agency.models.jobs import Job
from agency.models.stored_files import StoredFile

logger = logging.getLogger(__name__)

MAX_ATTEMPTS = 3
SILENT_AFTER = timedelta(seconds=60)  # twice the longest that SQLite can keep a heartbeat waiting
WAKE_AGAIN_AFTER = timedelta(seconds=60)

Work = Callable[[Job, Progress], dict[str, Any]]


@dataclass(frozen=True)
class JobTask:
    name: str
    label: StrOrPromise
    queue: str
    work: Work


_tasks: dict[str, JobTask] = {}


def job_task(*, label: StrOrPromise, queue: str = QUICK, name: str = "") -> Callable[[Work], JobTask]:
    """Make a function a Celery task that `enqueue` can queue. Rows store its name, so give `name` if it moves."""

    def register(work: Work) -> JobTask:
        task = JobTask(name or f"{work.__module__}.{work.__name__}", label, queue, work)
        _tasks[task.name] = task

        @shared_task(name=task.name, bind=True)
        def run(self: Any, job_id: int) -> None:
            run_job(job_id, worker=self.request.hostname or "")

        return task

    return register


def enqueue(
    task: JobTask,
    params: dict[str, Any],
    *,
    key: str = "",
    user: AbstractBaseUser | AnonymousUser | None = None,
    files: Sequence[StoredFile] = (),
) -> Job:
    """Queue a job, which finds `files` in `job.files`. A key is unique for ever: asking again returns the first job."""
    fields = {
        "task": task.name,
        "queue": task.queue,
        "label": str(task.label),
        "params": params,
        "user": user if isinstance(user, User) else None,
        "language": translation.get_language() or "",
    }
    with transaction.atomic() if files else nullcontext():  # no worker may see the job without them
        job, is_new = (
            Job.objects.get_or_create(key=key, defaults=fields) if key else (Job.objects.create(**fields), True)
        )
        if is_new:
            if files:
                job.files.add(*files)
            transaction.on_commit(lambda: _wake(job))
    return job


def run_job(job_id: int, *, worker: str = "") -> None:
    """Run a queued job here. Of several workers woken for it, one wins the claim and the others return."""
    now, claim = timezone.now(), uuid.uuid4()
    Job.objects.filter(pk=job_id, status=Job.Status.QUEUED).update(
        status=Job.Status.RUNNING,
        claim=claim,
        worker=worker,
        attempts=F("attempts") + 1,
        started_at=now,
        heartbeat_at=now,
    )
    job = Job.objects.filter(pk=job_id, claim=claim).first()
    if job is None:
        return
    with translation.override(job.language or settings.LANGUAGE_CODE):
        try:
            with Heartbeat(job) as heartbeat:
                result = _tasks[job.task].work(job, heartbeat.report)
            _finish(claimed(job), Job.Status.DONE, result=result or {}, progress=1, message="")
        except Superseded:
            logger.warning("Job %s was handed to another worker, so this one stopped.", job.pk)
        except InputError as error:
            _finish(claimed(job), Job.Status.FAILED, error=str(error).replace("\0", ""))
        except Exception:
            logger.exception("Job %s (%s) crashed.", job.pk, job.task)
            cause = _("Something went wrong inside Stopcheck. The server's log has the details, under job %(number)s.")
            _finish(claimed(job), Job.Status.FAILED, error=cause % {"number": job.pk}, crashed=True)
    stored_files.discard_unneeded()


def hold(job: Job) -> None:
    """Call inside the transaction that stores a job's work: it raises if the job now belongs to another worker."""
    if not claimed(job).update(heartbeat_at=timezone.now()):
        raise Superseded


def retry(job: Job) -> bool:
    """Queue a failed job again. False if it is not a failed one."""
    failed = Job.objects.filter(pk=job.pk, status=Job.Status.FAILED)
    if not _requeue(failed, attempts=0, error="", crashed=False, finished_at=None):
        return False
    transaction.on_commit(lambda: _wake(job))
    return True


def release(worker: str, *, blameless: bool) -> None:
    """Take back the jobs of a worker that is known to be gone. A stop that was asked for costs them no attempt."""
    running = Job.objects.filter(status=Job.Status.RUNNING, worker=worker)
    if blameless:
        _requeue(running, attempts=F("attempts") - 1)
    else:
        _recover(running)
    Job.objects.filter(status=Job.Status.QUEUED).update(woken_at=None)  # it may have held their messages too


@shared_task(name="agency.jobs.sweep")
def sweep() -> None:
    """Take back the jobs of silent workers, send again each message that may be lost, and delete abandoned files."""
    now = timezone.now()
    _recover(Job.objects.filter(status=Job.Status.RUNNING, heartbeat_at__lt=now - SILENT_AFTER))
    forgotten = Q(woken_at=None) | Q(woken_at__lt=now - WAKE_AGAIN_AFTER)
    for job in Job.objects.filter(forgotten, status=Job.Status.QUEUED).order_by("pk"):
        if not _wake(job):
            break
    stored_files.discard_unneeded()


def _wake(job: Job) -> bool:
    try:
        current_app.send_task(job.task, args=[job.pk], queue=job.queue, ignore_result=True)
    except Exception as error:  # each broker fails in its own way
        logger.warning("Job %s will wait until the broker is back: %s", job.pk, error)
        return False
    Job.objects.filter(pk=job.pk).update(woken_at=timezone.now())
    return True


def _recover(lost: QuerySet[Job]) -> None:
    _requeue(lost.filter(attempts__lt=MAX_ATTEMPTS))
    cause = _("The worker stopped %(count)s times while on this job. The server may be short of memory or time.")
    spent = lost.filter(attempts__gte=MAX_ATTEMPTS)
    _finish(spent, Job.Status.FAILED, error=cause % {"count": MAX_ATTEMPTS}, crashed=True)


def _requeue(jobs: QuerySet[Job], **fields: Any) -> int:
    return jobs.update(status=Job.Status.QUEUED, claim=None, worker="", woken_at=None, progress=0, message="", **fields)


def _finish(jobs: QuerySet[Job], status: Job.Status, **fields: Any) -> None:
    jobs.update(status=status, claim=None, finished_at=timezone.now(), **fields)
