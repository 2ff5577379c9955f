"""The control that the agency really has, to set beside the control that the fines need."""

import datetime
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from statistics import fmean

from agency.lib.clock import DAY, HOUR, seconds_of
from agency.models import Visit, WeeklyShift
from agency.network.feeds import today
from routing.models import Plan
from routing.models.steps import DueRun

RECENT_DAYS = 28


@dataclass(frozen=True)
class Roster:
    hours: float  # on a day when anybody works
    days: int  # such days in a week


@dataclass(frozen=True)
class Checking:
    """Shares of the frequent lines' services, over the recent days that had a plan."""

    days: int
    made: float | None  # None where no controller has reported on a visit
    planned: float

    @property
    def share(self) -> float:
        return self.planned if self.made is None else self.made


def roster() -> Roster:
    seconds: dict[int, int] = defaultdict(int)
    for shift in WeeklyShift.objects.filter(controller__active=True):
        seconds[shift.weekday] += (seconds_of(shift.end) - seconds_of(shift.start)) % DAY or DAY
    return Roster(fmean(seconds.values()) / HOUR if seconds else 0, len(seconds))


def recent_checking() -> Checking | None:
    last = today() - datetime.timedelta(days=1)
    recent = (last - datetime.timedelta(days=RECENT_DAYS - 1), last)
    plans = Plan.objects.published().filter(date__range=recent).values_list("date", "lines", "services_in_scope")
    in_scope = {date: {line["id"] for line in lines} for date, lines, _services in plans}
    services = sum(count for _date, _lines, count in plans)
    if not services:
        return None
    visits = Visit.objects.filter(date__in=in_scope).not_withdrawn()
    planned: dict[datetime.date, list[DueRun]] = defaultdict(list)
    made: dict[datetime.date, list[DueRun]] = defaultdict(list)
    reported = False
    for visit in visits.only("date", "status", "expected", "start", "end", "actual_start", "actual_end"):
        planned[visit.date] += [run for run in visit.expected if visit.start <= run["time"] < visit.end]
        reported |= visit.status != Visit.Status.PLANNED
        if visit.status == Visit.Status.MADE and visit.actual_start is not None and visit.actual_end is not None:
            made[visit.date] += [run for run in visit.expected if visit.actual_start <= run["time"] < visit.actual_end]

    def share(due: dict[datetime.date, list[DueRun]]) -> float:
        return sum(distinct_services(runs, in_scope[date]) for date, runs in due.items()) / services

    return Checking(len(in_scope), share(made) if reported else None, share(planned))


def distinct_services(due: Iterable[DueRun], line_ids: Collection[str]) -> int:
    """How many of the day's own runs of these lines are among `due`. One bus may be due at several visits."""
    return len({(run["trip_id"], run["trip_start"]) for run in due if not run["day"] and run["line"]["id"] in line_ids})
