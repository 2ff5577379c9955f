"""Celery's schedule, kept by `up` itself. That saves the start and the memory of a process."""

import logging
import time

from stopcheck.celery import app

logger = logging.getLogger(__name__)


class Scheduler:
    def __init__(self) -> None:
        self._sent_at = dict.fromkeys(app.conf.beat_schedule, time.monotonic())

    def send_what_is_due(self) -> None:
        for name, entry in app.conf.beat_schedule.items():
            if time.monotonic() - self._sent_at[name] >= entry["schedule"]:
                self._sent_at[name] = time.monotonic()
                try:
                    app.send_task(entry["task"], entry.get("args"), ignore_result=True, **entry["options"])
                except Exception as error:  # each broker fails in its own way
                    logger.warning("The %s must wait until the broker is back: %s", name, error)
