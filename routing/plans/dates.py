"""Which day to plan next."""

import datetime
from collections.abc import Sequence
from functools import lru_cache
from itertools import chain

from django.utils.translation import gettext as _

from agency.models import Controller, Feed
from agency.network.contracted_lines import lines_outside_contract
from agency.network.feeds import current_feed, feed_in_force, timetable_of, today
from routing.models import PlanningSettings
from routing.planner.inputs.rules import Rules
from routing.plans.load_shifts import duties_on

_DAYS_TO_TRY = 400


def next_plan_date() -> datetime.date:
    """Tomorrow, or the first day after it with work to do, or the nearest weekday of a feed that ends before."""
    tomorrow = today() + datetime.timedelta(days=1)
    if not _is_covered(tomorrow):
        return nearest_covered_date(tomorrow)
    return _first_workday(_week_from(tomorrow)) or tomorrow


def nearest_covered_date(date: datetime.date) -> datetime.date:
    """`date` itself where a feed covers it, and else the current feed's nearest weekday with frequent lines."""
    feed = current_feed()
    if feed is None or _is_covered(date):
        return date
    nearest = sorted(timetable_of(feed).service_dates(), key=lambda other: (other.weekday() >= 5, abs(other - date)))
    return _first_workday(nearest[:_DAYS_TO_TRY]) or nearest[0]


def why_not_tomorrow() -> str:
    """A notice for when no feed covers tomorrow, or nothing."""
    feed, tomorrow = current_feed(), today() + datetime.timedelta(days=1)
    if feed is None or (date := nearest_covered_date(tomorrow)) == tomorrow:
        return ""
    if feed.last_date < tomorrow:
        why = _("The feed has expired: it covers %(first)s to %(last)s.")
    elif tomorrow < feed.first_date:
        why = _("The feed has not begun: it covers %(first)s to %(last)s.")
    else:
        why = _("The feed covers %(first)s to %(last)s, but has no frequent line in the coming week.")
    instead = _("Stopcheck plans the nearest weekday that it covers, %(date)s.")
    return f"{why} {instead}" % {"first": feed.first_date, "last": feed.last_date, "date": date}


def _week_from(date: datetime.date) -> list[datetime.date]:
    return [date + datetime.timedelta(days=days) for days in range(7)]


def _is_covered(date: datetime.date) -> bool:
    """A stray service can keep a calendar going long after the real timetable has ended, so look at the week."""
    return feed_in_force(date) is not None and any(map(_has_frequent_lines, _week_from(date)))


def _first_workday(dates: Sequence[datetime.date]) -> datetime.date | None:
    """The first date with frequent lines and somebody to check them, or else the first with frequent lines."""
    busy = filter(_has_frequent_lines, dates)
    first = next(busy, None)
    if first is None or not Controller.objects.filter(active=True, shifts__isnull=False).exists():
        return first
    return next(filter(duties_on, chain([first], busy)), first)


def _has_frequent_lines(date: datetime.date) -> bool:
    feed = feed_in_force(date)
    rules = PlanningSettings.load().rules()
    return feed is not None and _any_in_scope(feed, feed.sha256, date, rules, lines_outside_contract(feed))


@lru_cache(maxsize=1024)
def _any_in_scope(feed: Feed, sha256: str, date: datetime.date, rules: Rules, other_lines: frozenset[str]) -> bool:
    from routing.planner.instance.scope import lines_in_scope

    timetable, window = timetable_of(feed), (rules.window_start, rules.window_end)
    return bool(lines_in_scope(timetable, timetable.day(date), rules, window, other_lines=other_lines))
