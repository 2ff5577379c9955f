"""Which day to plan next."""

import datetime
from collections.abc import Hashable, Sequence
from functools import lru_cache
from itertools import chain

from django.utils.translation import gettext as _

from agency.gtfs.modes import mode_of
from agency.models import Controller, Feed
from agency.network.contracted_lines import lines_outside_contract
from agency.network.feeds import current_feed, feed_in_force, timetable_of, today
from routing.models import PlanningSettings
from routing.planner.inputs.rules import Rules
from routing.plans.load_shifts import duties_on

_DAYS_TO_TRY = 400
_LEAST_SHARE_SERVED = 0.15


def next_plan_date() -> datetime.date:
    """Tomorrow, or the first day after it with work to do, or the nearest weekday of a feed that ends before."""
    tomorrow = today() + datetime.timedelta(days=1)
    if not _is_covered(tomorrow):
        return nearest_covered_date(tomorrow)
    return _first_workday(_week_from(tomorrow)) or tomorrow


def nearest_covered_date(date: datetime.date) -> datetime.date:
    """`date` itself where a feed covers it, and else the current feed's nearest weekday with runs to check."""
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
        why = _("The feed covers %(first)s to %(last)s, but has next to no runs of the contract in the coming week.")
    instead = _("Stopcheck plans the nearest weekday that it covers, %(date)s.")
    return f"{why} {instead}" % {"first": feed.first_date, "last": feed.last_date, "date": date}


def _week_from(date: datetime.date) -> list[datetime.date]:
    return [date + datetime.timedelta(days=days) for days in range(7)]


def _is_covered(date: datetime.date) -> bool:
    """A stray service can keep a calendar going long after the real timetable has ended, so look at the week."""
    return feed_in_force(date) is not None and any(map(_has_runs, _week_from(date)))


def _first_workday(dates: Sequence[datetime.date]) -> datetime.date | None:
    """The first date with runs and somebody to check them, or else the first with runs."""
    busy = filter(_has_runs, dates)
    first = next(busy, None)
    if first is None or not Controller.objects.filter(active=True, shifts__isnull=False).exists():
        return first
    return next(filter(duties_on, chain([first], busy)), first)


def _has_runs(date: datetime.date) -> bool:
    """Whether the contract's lines run, and not only as a feed's stray service does."""
    feed = feed_in_force(date)
    if feed is None:
        return False
    version, rules = (feed.sha256, feed.corrected_at), PlanningSettings.load().rules()
    return _share_of_stops_served(feed, version, date, rules, lines_outside_contract(feed)) >= _LEAST_SHARE_SERVED


@lru_cache(maxsize=1024)
def _share_of_stops_served(
    feed: Feed, version: Hashable, date: datetime.date, rules: Rules, other_lines: frozenset[str]
) -> float:
    """Of the stops at which the contract's lines call on any day."""
    import numpy as np

    timetable = timetable_of(feed)
    is_ours = np.array(
        [mode_of(line.route_type) in rules.modes and line.id not in other_lines for line in timetable.lines]
    )
    ever = timetable.calls.stop[np.repeat(is_ours[timetable.trip_line], np.diff(timetable.trips.calls))]
    day = timetable.day(date)
    on_the_day = day.call_stop[is_ours[day.run_line[day.call_run]]]
    return len(np.unique(on_the_day)) / max(1, len(np.unique(ever)))
