from importlib import import_module

from django.apps import AppConfig
from django.contrib.auth.signals import user_logged_in


class SiteConfig(AppConfig):
    name = "stopcheck"

    def ready(self) -> None:
        from stopcheck.accounts import sessions

        import_module("stopcheck.celery")  # makes it the app that every task is sent through
        user_logged_in.connect(sessions.renew)
