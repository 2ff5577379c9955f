"""The web server's settings: `gunicorn --config python:stopcheck.web`."""

import gc
from importlib import import_module
from pathlib import Path

from stopcheck.settings import WEB_PROCESSES

wsgi_app = "stopcheck.wsgi:application"
workers = WEB_PROCESSES
threads = 8
timeout = 120
loglevel = "warning"
preload_app = True
control_socket_disable = True


def on_starting(server: object) -> None:
    """Load what Django would load on each worker's first request, once, before the workers are forked."""
    from django.conf import settings
    from django.template import Engine
    from django.template.loader import get_template
    from django.urls import reverse
    from django.utils import formats, translation
    from django.utils.module_loading import import_string

    import_string(settings.MESSAGE_STORAGE)
    with translation.override(settings.LANGUAGE_CODE):
        reverse("login")
        formats.number_format(1)
    for folder in map(Path, Engine.get_default().dirs):
        for path in folder.rglob("*.html"):
            get_template(path.relative_to(folder).as_posix())
    import_module("routing.coverage.grid_display")  # and with it NumPy, which every page with a timetable needs
    import_module("routing.coverage.territory")
    # A full collection walks all that was imported, and holds a page up for longer than it takes to make.
    gc.freeze()
    gc.set_threshold(20_000)


def post_worker_init(worker: object) -> None:
    from stopcheck.alerts.watch import start_watching

    start_watching()
