"""A file that a worker or the scheduler keeps touching, for a container's health check to look at."""

from pathlib import Path
from typing import Any

from celery import Celery, bootsteps, signals
from django.conf import settings


def _touch(**signal: Any) -> None:
    Path(settings.ALIVE_FILE).touch()


class _WhileConnected(bootsteps.StartStopStep):
    """Runs in the worker's main process, which a long solve does not hold up."""

    requires = ("celery.worker.consumer.tasks:Tasks",)
    _timer: Any = None

    def start(self, parent: Any) -> None:
        _touch()
        self._timer = parent.timer.call_repeatedly(settings.SWEEP_SECONDS, _touch)

    def stop(self, parent: Any) -> None:
        if self._timer:
            self._timer.cancel()


def _on_each_message(**signal: Any) -> None:
    signals.after_task_publish.connect(_touch)


def show_life(app: Celery) -> None:
    app.steps["consumer"].add(_WhileConnected)
    signals.beat_init.connect(_on_each_message)
