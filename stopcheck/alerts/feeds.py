"""Trouble with the timetable."""

import datetime

from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from agency.models import Feed
from agency.network.feeds import current_feed
from stopcheck.alerts.alert import Alert

FEED_WARNING_DAYS = 7


def alerts(now: datetime.datetime) -> list[Alert]:
    feed = current_feed()
    return [alert] if feed and (alert := _ending_feed(feed, now)) else []


def _ending_feed(feed: Feed, now: datetime.datetime) -> Alert | None:
    days_left = (feed.last_date - now.date()).days
    if feed.is_demo or days_left > FEED_WARNING_DAYS:
        return None
    if days_left < 0:
        kind, title = "feed-ended", _("The timetable ended on %(day)s.")
    else:
        kind, title = "feed-ending", _("The timetable ends on %(day)s.")
    title %= {"day": date_format(feed.last_date, "j F Y")}
    detail = _("Later days cannot be planned until the operator's next feed is imported.")
    return Alert(kind, str(feed.last_date), title, detail, reverse("feeds"), _("Import a feed"))
