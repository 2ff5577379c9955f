"""Trouble with the timetable."""

import datetime

from django.conf import settings
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from agency.models import Feed
from agency.models.feeds import FeedFetch
from agency.network.feeds import current_feed
from stopcheck.alerts.alert import Alert

FEED_WARNING_DAYS = 7


def alerts(now: datetime.datetime) -> list[Alert]:
    feed = current_feed()
    found = [_ending_feed(feed, now) if feed else None, _failed_fetch(feed) if settings.FEED_URL else None]
    return [alert for alert in found if alert]


def _failed_fetch(feed: Feed | None) -> Alert | None:
    """It lasts until a fetch succeeds or a planner imports a feed."""
    fetch = FeedFetch.objects.first()
    if fetch is None or not fetch.cause or (feed and not feed.is_demo and feed.imported_at > fetch.at):
        return None
    detail = _("%(cause)s Nothing has changed.") % {"cause": fetch.cause}
    kind = "feed-held-back" if fetch.outcome == FeedFetch.Outcome.HELD_BACK else "feed-not-fetched"
    return Alert(kind, fetch.sha256, str(fetch), detail, reverse("feeds"), _("See the feeds"))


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
