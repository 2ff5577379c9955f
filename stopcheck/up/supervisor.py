"""Keeps the site's processes running, and leaves none behind."""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from django.utils.translation import gettext as _

from agency.errors import InputError

MAX_DEATHS = 5
DEATHS_WINDOW_SECONDS = 120
_SOURCE = Path(__file__).resolve().parents[2]


@dataclass
class Service:
    name: str
    arguments: Sequence[str]
    descriptors: Sequence[int] = ()
    grace_seconds: float = 0  # how long it may take to finish its work when stopped
    after_death: Callable[[], None] = lambda: None
    deaths: list[float] = field(default_factory=list, init=False)
    process: subprocess.Popen[bytes] = field(init=False)

    def start(self) -> None:
        environment = dict(os.environ)
        if (_SOURCE / "manage.py").exists():  # a checkout need not be installed
            environment["PYTHONPATH"] = os.pathsep.join(filter(None, [str(_SOURCE), os.environ.get("PYTHONPATH")]))
        # In its own process group, so that Ctrl-C reaches only the supervisor and one signal ends it with its children.
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "stopcheck.up.services", *self.arguments],
            env=environment,
            stdin=subprocess.PIPE,
            pass_fds=self.descriptors,
            start_new_session=True,
        )

    def stop(self) -> None:
        if self.grace_seconds:
            self.process.terminate()
            with suppress(subprocess.TimeoutExpired):
                self.process.wait(self.grace_seconds)
        with suppress(ProcessLookupError, PermissionError):  # macOS gives the second for a group that has just ended
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.communicate()


class Supervisor:
    def __init__(self, services: Sequence[Service], notice: Callable[[str], None]) -> None:
        self._services = services
        self._notice = notice
        self._is_stopping = False

    def __enter__(self) -> Self:
        signals = [signal.SIGINT, signal.SIGTERM]
        if signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:  # as it is under nohup
            signals.append(signal.SIGHUP)
        self._handlers = {number: signal.signal(number, self._ask_to_stop) for number in signals}
        for service in self._services:
            service.start()
        return self

    def __exit__(self, *exception: object) -> None:
        for service in reversed(self._services):
            service.stop()
        for number, handler in self._handlers.items():
            signal.signal(number, handler)

    def watch(self, until: Callable[[], bool] = lambda: False) -> bool:
        """Restart whatever dies. Returns True once `until` holds, and False if asked to stop first."""
        while not self._is_stopping:
            for service in self._services:
                if service.process.poll() is not None:
                    self._restart(service)
            if until():
                return True
            time.sleep(0.1)
        return False

    def _ask_to_stop(self, number: int, frame: object) -> None:
        self._is_stopping = True

    def _restart(self, service: Service) -> None:
        now = time.monotonic()
        service.stop()
        service.after_death()
        service.deaths = [death for death in service.deaths if now - death < DEATHS_WINDOW_SECONDS] + [now]
        facts = {"service": service.name, "code": service.process.returncode}
        if len(service.deaths) >= MAX_DEATHS:
            raise InputError(_("The %(service)s keeps stopping (exit code %(code)s), so Stopcheck stops.") % facts)
        self._notice(_("The %(service)s stopped (exit code %(code)s). Starting it again.") % facts)
        service.start()
