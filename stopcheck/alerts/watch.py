"""Mailing each alert once. The web server does it, because a worker cannot report its own death."""

import datetime
import logging
import threading
import time

from django.conf import settings
from django.contrib.auth.models import User
from django.core.mail import send_mass_mail
from django.db import Error, close_old_connections
from django.db.models import Q
from django.utils import timezone, translation

from agency.core.roles import Role
from stopcheck.accounts.language import language_of
from stopcheck.alerts import workers
from stopcheck.alerts.alert import Alert
from stopcheck.alerts.finding import current_alerts
from stopcheck.models import OpenAlert

logger = logging.getLogger(__name__)

# After a restart, or on a laptop that has slept, the workers need a moment to be heard again.
MAIL_AFTER = datetime.timedelta(minutes=2)


def start_watching() -> None:
    threading.Thread(target=_watch, name="alerts", daemon=True).start()


def mail_alerts() -> None:
    """Safe in any number of processes. Trouble that ends and comes back is mailed again."""
    alerts = {alert.key: alert for alert in current_alerts()}
    known = OpenAlert.objects.in_bulk()
    if ended := known.keys() - alerts.keys():
        OpenAlert.objects.filter(key__in=ended).delete()
    for key, alert in alerts.items():
        row = known.get(key) or OpenAlert.objects.get_or_create(key=key, defaults={"noticed_at": timezone.now()})[0]
        if row.mailed_at is None and timezone.now() - row.noticed_at >= MAIL_AFTER:
            _mail(alert)


def _watch() -> None:
    while True:
        time.sleep(settings.SWEEP_SECONDS)
        try:
            workers.expect_answers()
            if settings.MAIL_IS_SET_UP:
                mail_alerts()
        except Error as error:
            logger.warning("Could not look for trouble: %s", error)
        except Exception:
            logger.exception("Could not look for trouble.")
        finally:
            close_old_connections()


def _mail(alert: Alert) -> None:
    row, readers = OpenAlert.objects.filter(key=alert.key), _addresses_by_language()
    if not readers or not row.filter(mailed_at=None).update(mailed_at=timezone.now()):
        return
    try:
        send_mass_mail([(*_letter(alert, language), None, addresses) for language, addresses in readers.items()])
    except (OSError, ValueError) as error:  # smtplib's errors are OSErrors
        row.update(mailed_at=None)
        logger.warning("An alert could not be mailed, and will be tried again: %s", error)


def _letter(alert: Alert, language: str) -> tuple[str, str]:
    """The subject and the text."""
    with translation.override(language):
        alert = next((each for each in current_alerts() if each.key == alert.key), alert)
    link = f"\n\n{alert.link}: {settings.SITE_URL}{alert.url}" if settings.SITE_URL else ""
    return f"Stopcheck: {alert.title.rstrip('.')}", f"{alert.title} {alert.detail}{link}\n"


def _addresses_by_language() -> dict[str, list[str]]:
    may_plan = Q(groups__name__in=[Role.PLANNER, Role.ADMINISTRATOR]) | Q(is_superuser=True)
    users = User.objects.filter(may_plan, is_active=True).exclude(email="").order_by("email")
    readers: dict[str, list[str]] = {}
    for address, language in {user.email: language_of(user) for user in users}.items():
        readers.setdefault(language or settings.LANGUAGE_CODE, []).append(address)
    return readers
