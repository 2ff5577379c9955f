"""The Celery app. Jobs are rows (see agency.jobs), so the broker only has to wake a worker."""

import os
from typing import Any

from celery import Celery
from django.conf import settings

from agency.jobs.queues import QUEUES, QUICK

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "stopcheck.settings")


_HOUSEKEEPING_SECONDS = 600  # beat's count starts again with each restart, so a longer interval might never end


def _regularly(task: str, queue: str, *args: str, seconds: int = settings.SWEEP_SECONDS) -> dict[str, Any]:
    """At an interval, because crontab entries misfire when clocks change. Each task asks the database what is due."""
    options = {"queue": queue, "expires": 2 * seconds}
    return {"task": task, "args": args, "schedule": seconds, "options": options}


app = Celery("stopcheck")
app.conf.update(
    beat_schedule={
        "tick": _regularly("routing.tasks.tick", QUICK),
        "sweep": _regularly("agency.jobs.sweep", QUICK),
        "guides": _regularly("routing.street.tasks.make_guides", QUICK),
        "coverage": _regularly("routing.tasks.prepare_coverage", QUICK),
        "feeds": _regularly("agency.tasks.look_after_feeds", QUICK, seconds=_HOUSEKEEPING_SECONDS),
        "erase callers": _regularly("agency.complaints.tasks.erase_old_callers", QUICK, seconds=_HOUSEKEEPING_SECONDS),
        "delete sessions": _regularly("stopcheck.tasks.delete_ended_sessions", QUICK, seconds=_HOUSEKEEPING_SECONDS),
        "measure quality": _regularly("contracts.quality.measure_stale", QUICK),
        **{f"roll call of {queue}": _regularly("stopcheck.tasks.answer_roll_call", queue, queue) for queue in QUEUES},
    },
    beat_scheduler="celery.beat:Scheduler",  # keeps no file that a kill could corrupt
    broker_connection_max_retries=None,
    broker_connection_retry_on_startup=True,
    # Besides each app's own `tasks`.
    imports=["agency.complaints.tasks", "contracts.previews.record_upload", "routing.street.tasks"],
    result_expires=None,
    task_default_queue=QUICK,
    task_ignore_result=True,
    task_publish_retry=False,  # a page must not wait for a broker that is down
    task_time_limit=settings.JOB_TIME_LIMIT,
    worker_cancel_long_running_tasks_on_connection_loss=True,  # only ends a warning: it spares tasks acknowledged early
    worker_enable_remote_control=False,
    worker_hijack_root_logger=False,
    worker_max_memory_per_child=1_000_000,  # KiB: gives back what a large city took
    worker_prefetch_multiplier=1,
)
if settings.REALTIME_URLS:
    app.conf.beat_schedule["poll"] = _regularly("contracts.records.poll", QUICK, seconds=settings.REALTIME_SECONDS)
if settings.REDIS_URL:
    app.conf.update(
        broker_url=settings.REDIS_URL,
        broker_transport_options={
            "max_retries": 0,
            "socket_connect_timeout": 2,
            "socket_timeout": 5,
            "visibility_timeout": settings.JOB_TIME_LIMIT + 600,
        },
        worker_disable_prefetch=True,  # a busy worker leaves the next job to an idle one
    )
else:
    app.conf.update(
        broker_url="filesystem://localhost",
        broker_transport="stopcheck.workers.broker:Transport",
        broker_transport_options={"folder": str(settings.STOPCHECK_HOME / "queue"), "polling_interval": 0.2},
    )
if settings.ALIVE_FILE:
    from stopcheck.workers.liveness import show_life

    show_life(app)
app.set_default()  # for the web server's other threads
app.autodiscover_tasks()
