"""The processes that make up a running site. Each runs as `python -m stopcheck.up.services KIND ARGUMENTS`."""

import gc
import os
import signal
import sys
import threading
import warnings

from gunicorn.app.base import BaseApplication

from stopcheck import web


class _WebServer(BaseApplication):
    """gunicorn, deaf to any configuration file in the folder where the user happens to stand."""

    def __init__(self, socket_descriptor: str) -> None:
        self._settings = {**vars(web), "bind": f"fd://{socket_descriptor}"}
        super().__init__()

    def load_config(self) -> None:
        for name, value in self._settings.items():
            if name in self.cfg.settings:
                self.cfg.set(name, value)

    def load(self) -> object:
        from stopcheck.wsgi import application

        return application


def _celery(*arguments: str) -> None:
    from stopcheck.celery import app

    os.environ["CELERY_SKIP_CHECKS"] = "1"  # Django's checks import every view
    warnings.filterwarnings("ignore", "You're running the worker with superuser")
    app.start(["--quiet", *arguments, "--loglevel=WARNING"])


def _end_with_supervisor() -> None:
    """The supervisor holds the other end of standard input, so it closes even if the supervisor is killed."""
    while os.read(sys.stdin.fileno(), 1):
        pass
    os.killpg(os.getpid(), signal.SIGKILL)


if __name__ == "__main__":
    gc.set_threshold(50_000)  # start-up makes many objects that live for ever, and the default rescans them
    threading.Thread(target=_end_with_supervisor, daemon=True).start()
    if sys.argv[1] == "web":
        _WebServer(sys.argv[2]).run()
    else:
        _celery(*sys.argv[1:])
