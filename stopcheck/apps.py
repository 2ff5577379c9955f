from importlib import import_module

from django.apps import AppConfig
from django.contrib.auth.signals import user_logged_in


class SiteConfig(AppConfig):
    name = "stopcheck"

    def ready(self) -> None:
        from axes.signals import user_locked_out

        from stopcheck.accounts import first_steps, language, lockouts, sessions

        import_module("stopcheck.celery")  # makes it the app that every task is sent through
        user_logged_in.connect(sessions.renew)
        user_logged_in.connect(first_steps.note_steps)
        user_logged_in.connect(language.note_language)
        user_locked_out.connect(lockouts.audit_lockout)
