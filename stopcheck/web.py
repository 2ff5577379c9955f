"""The web server's settings: `gunicorn --config python:stopcheck.web`."""

from stopcheck.settings import WEB_PROCESSES

wsgi_app = "stopcheck.wsgi:application"
workers = WEB_PROCESSES
threads = 8
timeout = 120
loglevel = "warning"
preload_app = True
control_socket_disable = True


def on_starting(server: object) -> None:
    """Import the views once, before the workers are forked."""
    from django.urls import reverse

    reverse("login")


def post_worker_init(worker: object) -> None:
    from stopcheck.alerts.watch import start_watching

    start_watching()
