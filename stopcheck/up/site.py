"""What `up` holds and runs: the port, the home folder, and the services."""

import errno
import hashlib
import http.client
import logging
import socket
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial

from django.conf import settings
from django.db import Error, connection
from django.utils.translation import gettext as _

from agency.errors import InputError
from agency.jobs import runner
from agency.jobs.queues import QUICK, SOLVES
from stopcheck.alerts import workers
from stopcheck.home import only_user
from stopcheck.up.supervisor import Service, Supervisor

logger = logging.getLogger(__name__)

HOST = "127.0.0.1"
_PROCESSES = {QUICK: 2, SOLVES: 1}  # one solve already uses every core


@contextmanager
def reserve(port: int) -> Iterator[socket.socket]:
    """Take the port and the home folder before any slow work, so that a clash is told at once."""
    if not 0 <= port <= 65535:
        raise InputError(_("The port must be a number from 0 to 65535, not %(port)s.") % {"port": port})
    with socket.socket() as listener, only_user(settings.STOPCHECK_HOME) as lock:
        _bind(listener, port)
        lock.write(str(listener.getsockname()[1]))
        lock.flush()
        yield listener


def serve(listener: socket.socket, *, when_ready: Callable[[], None], notice: Callable[[str], None]) -> None:
    """Run the site until a signal stops it."""
    services = [
        Service(_("web server"), ["web", str(listener.fileno())], [listener.fileno()], grace_seconds=2),
        _worker(_("worker for plans"), SOLVES),
        _worker(_("worker for imports"), QUICK),
        Service(_("scheduler"), ["beat"]),
    ]
    for queue in _PROCESSES:
        workers.answer(queue)  # the time that the site was stopped is not their silence
    _take_back_jobs(*_PROCESSES, blameless=False)  # any still running were left by an `up` that was killed
    try:
        with Supervisor(services, notice) as supervisor:
            if supervisor.watch(until=partial(_answers, listener.getsockname()[1])):
                when_ready()
                supervisor.watch()
    finally:
        _take_back_jobs(*_PROCESSES, blameless=True)


def _bind(listener: socket.socket, port: int) -> None:
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((HOST, port))
    except OSError as error:
        cause = _("it is already in use") if error.errno == errno.EADDRINUSE else error.strerror
        message = _("Cannot listen on port %(port)s: %(cause)s. Choose another with --port.")
        raise InputError(message % {"port": port, "cause": cause}) from error


def _worker(name: str, queue: str) -> Service:
    # It gets no grace when stopped: its job is a row, and is run again from the start.
    options = [f"--queues={queue}", f"--concurrency={_PROCESSES[queue]}", f"--hostname={_worker_name(queue)}"]
    alone = ["--without-gossip", "--without-heartbeat", "--without-mingle"]
    return Service(name, ["worker", *options, *alone], after_death=partial(_take_back_jobs, queue, blameless=False))


def _worker_name(queue: str) -> str:
    """The same at every start, and unlike that of any other worker on the database."""
    home = hashlib.sha256(bytes(settings.STOPCHECK_HOME)).hexdigest()[:8]
    return f"{queue}-{home}@{socket.gethostname()}"


def _take_back_jobs(*queues: str, blameless: bool) -> None:
    try:
        for queue in queues:
            runner.release(_worker_name(queue), blameless=blameless)
        if not blameless:
            runner.sweep()
    except Error as error:
        logger.warning("Interrupted jobs will wait for the next sweep: %s", error)
    finally:
        connection.close()


def _answers(port: int) -> bool:
    with closing(http.client.HTTPConnection(HOST, port, timeout=1)) as web:
        try:
            web.request("GET", "/healthz")
            return web.getresponse().status == http.HTTPStatus.OK
        except (OSError, http.client.HTTPException):
            return False
