"""Trouble with the operator's record."""

import datetime

from django.conf import settings
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from contracts.models.records import LiveFeed
from stopcheck.alerts.alert import Alert

SILENT_AFTER = datetime.timedelta(minutes=10)


def alerts(now: datetime.datetime) -> list[Alert]:
    """Silence counts only while runs are due, since many feeds rest at night."""
    silent = LiveFeed.objects.filter(silent_since__lte=now - SILENT_AFTER).defer("state")
    live = silent.first() if settings.REALTIME_URLS else None
    if live is None or live.silent_since is None:
        return []
    from contracts.records.fetching import describe  # slow to load, and a healthy site never needs it

    since = date_format(live.silent_since.astimezone(now.tzinfo), "j F, H:i")
    detail = _("No bus has been recorded since %(time)s. %(cause)s") % {"time": since, "cause": describe(live.fault)}
    title, link = _("The operator's live feed is silent."), _("See the live feed")
    return [Alert("silent-live-feed", live.silent_since.isoformat(), title, detail, reverse("live-feed"), link)]
