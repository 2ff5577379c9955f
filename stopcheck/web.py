"""The web server's settings: `gunicorn --config python:stopcheck.web`."""

import gc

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
    from django.template.loader import get_template
    from django.urls import reverse
    from django.utils import formats, translation
    from django.utils.module_loading import import_string

    import_string(settings.MESSAGE_STORAGE)
    with translation.override(settings.LANGUAGE_CODE):
        reverse("login")
        formats.number_format(1)
    for name in ("base.html", "contract/outcome.html"):  # a slider's first move may reach a worker that is new
        get_template(name)
    # A full collection walks all that was imported, and holds a page up for longer than it takes to make.
    gc.freeze()
    gc.set_threshold(20_000)


def post_worker_init(worker: object) -> None:
    from stopcheck.alerts.watch import start_watching

    start_watching()
