"""Which months a report speaks for. It replaces the report of each, so a night run must not add one."""

import datetime
from collections import defaultdict
from collections.abc import Iterable

from agency.lib.clock import DAY, HOUR

_ONE_DAY = datetime.timedelta(days=1)
_NIGHT_ENDS = 5 * HOUR


def months_spoken_for(starts: Iterable[tuple[datetime.date, int]]) -> dict[datetime.date, datetime.date]:
    """The month of the report to which each service day belongs, given the day and start of every run that it names.

    An operator's month seldom ends where the timetable's does. A file may open with the evening before, or close with
    the small hours after. Such rows add to the neighbouring month, and do not pass for a correction of all of it.
    """
    by_month = defaultdict(set)
    for date, start in starts:
        by_month[date.replace(day=1)].add((date, start))
    months: dict[datetime.date, datetime.date] = {}
    for month, runs in by_month.items():
        dates = {date for date, _start in runs}
        before, after = (month - _ONE_DAY).replace(day=1), max(dates) + _ONE_DAY
        spoken_for = month
        if _are_small_hours(runs) and before in by_month:
            spoken_for = before
        elif len(dates) == 1 and after in by_month and not _are_small_hours(by_month[after]):
            later_dates = {date for date, _start in by_month[after]}
            if len(later_dates) > 1 or all(start >= DAY for _date, start in runs):
                spoken_for = after
        months |= dict.fromkeys(dates, spoken_for)
    return months


def _are_small_hours(runs: set[tuple[datetime.date, int]]) -> bool:
    return all(date.day == 1 and start < _NIGHT_ENDS for date, start in runs)
