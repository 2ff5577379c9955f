from importlib import import_module

from django.apps import AppConfig


class SiteConfig(AppConfig):
    name = "stopcheck"

    def ready(self) -> None:
        import_module("stopcheck.celery")  # makes it the app that every task is sent through
