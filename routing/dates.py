"""Which day to plan next."""

import datetime
from functools import lru_cache

from django.utils.translation import gettext as _

from agency.feeds import current_feed, feed_to_plan, timetable_of, today
from agency.models import Feed, Operator
from routing.model.rules import Rules
from routing.models import PlanningSettings
from routing.roster import duties_on

_DAYS_TO_TRY = 45


def next_plan_date() -> datetime.date:
    """Tomorrow, or the first day after it with work to do, or the nearest weekday of a feed that ends before."""
    tomorrow = today() + datetime.timedelta(days=1)
    if not feed_to_plan(tomorrow):
        return nearest_covered_date(tomorrow)
    week = [tomorrow + datetime.timedelta(days=days) for days in range(7)]
    busy = (date for date in week if _has_frequent_lines(date))
    return next((date for date in week if duties_on(date) and _has_frequent_lines(date)), None) or next(busy, tomorrow)


def nearest_covered_date(date: datetime.date) -> datetime.date:
    """`date` itself where a feed covers it, and else the current feed's nearest weekday with frequent lines."""
    feed = current_feed()
    if feed is None or feed_to_plan(date):
        return date
    nearest = sorted(timetable_of(feed).service_dates(), key=lambda other: (other.weekday() >= 5, abs(other - date)))
    return next((other for other in nearest[:_DAYS_TO_TRY] if _has_frequent_lines(other)), nearest[0])


def why_not_tomorrow() -> str:
    """A notice for when no feed covers tomorrow, or nothing."""
    feed, tomorrow = current_feed(), today() + datetime.timedelta(days=1)
    if feed is None or feed_to_plan(tomorrow):
        return ""
    facts = {"first": feed.first_date, "last": feed.last_date, "date": nearest_covered_date(tomorrow)}
    if feed.last_date < tomorrow:
        return (
            _(
                "The feed has expired: it covers %(first)s to %(last)s. Until a newer one is imported, Stopcheck "
                "plans the nearest weekday that it covers, %(date)s."
            )
            % facts
        )
    return (
        _(
            "The feed has not begun: it covers %(first)s to %(last)s. Until then, Stopcheck plans the nearest "
            "weekday that it covers, %(date)s."
        )
        % facts
    )


def _has_frequent_lines(date: datetime.date) -> bool:
    feed = feed_to_plan(date)
    rules = PlanningSettings.load().rules()
    return feed is not None and _any_in_scope(feed, feed.sha256, date, rules, Operator.ids_outside_contract())


@lru_cache(maxsize=256)
def _any_in_scope(feed: Feed, sha256: str, date: datetime.date, rules: Rules, other_operators: frozenset[str]) -> bool:
    from routing.model.scope import lines_in_scope

    timetable, window = timetable_of(feed), (rules.window_start, rules.window_end)
    return bool(lines_in_scope(timetable, timetable.day(date), rules, window, other_operators=other_operators))
