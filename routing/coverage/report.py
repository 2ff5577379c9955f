"""How well the network has been watched, up to and including a date."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from django.db.models import Max
from django.db.models.functions import Coalesce

from agency.lib.clock import HOUR
from agency.models import Line, Stop, Visit
from agency.network.feeds import feed_in_force, today
from routing.models import PlanningSettings
from routing.planner.inputs.history import History
from routing.plans.load_checks import history_before

USUAL_WEEKS, MOST_WEEKS = 13, 104
_DAY = datetime.timedelta(days=1)


class Place(NamedTuple):
    """As much of a stop as the report shows. A city's stops are slow to make as models."""

    gtfs_id: str
    code: str
    name: str
    lat: float
    lon: float


class StopCoverage(NamedTuple):
    stop: Place
    last_visited: datetime.date | None
    last_covered: datetime.date | None
    days_since_covered: int | None


@dataclass(frozen=True)
class LineCoverage:
    line: Line
    last_checked: datetime.date | None
    days_since_checked: int | None
    days_checked: int  # in the report's weeks


@dataclass(frozen=True)
class HourCount:
    weekday: int  # 0 is Monday
    hour: int
    checks: int


@dataclass(frozen=True)
class TrendDay:
    """The stops covered, and the lines checked, in the target period that ends on the date."""

    date: datetime.date
    stops_covered: int
    lines_checked: int


class _Check(NamedTuple):
    date: datetime.date
    start: int
    stop: str
    lines: list[str]


def usual_date() -> datetime.date:
    """Today, or the last day with a visit when the feed does not cover today."""
    now = today()
    return now if feed_in_force(now) else Visit.objects.history().aggregate(last=Max("date"))["last"] or now


class Report:
    """Each part is worked out when it is first asked for. Hours and the trend look back `weeks`."""

    def __init__(self, date: datetime.date | None = None, weeks: int | None = None) -> None:
        from routing.coverage.territory import territory_around  # it loads the model, which is slow

        self.date, self.weeks = date or usual_date(), weeks or USUAL_WEEKS
        self.first = self.date - datetime.timedelta(weeks=self.weeks) + _DAY
        self.target_days: int = PlanningSettings.load().neglect_days
        self.territory = territory_around(self.date)

    @cached_property
    def history(self) -> History:
        return history_before(self.date + _DAY)

    @cached_property
    def stops(self) -> list[StopCoverage]:
        """Those that have waited longest come first."""
        areas, history = self.territory.areas, self.history

        def coverage(stop: Place) -> StopCoverage:
            covered = max(filter(None, map(history.checks.get, areas[stop.gtfs_id])), default=None)
            return StopCoverage(stop, history.stops.get(stop.gtfs_id), covered, self._days_since(covered))

        places = map(Place._make, Stop.objects.values_list(*Place._fields))
        stops = (coverage(stop) for stop in places if stop.gtfs_id in areas)
        return sorted(stops, key=lambda own: own.last_covered or datetime.date.min)

    @cached_property
    def lines(self) -> list[LineCoverage]:
        """Those that have waited longest come first."""
        days = Counter(line for date, lines in self._lines_by_day.items() if date >= self.first for line in lines)

        def coverage(line: Line) -> LineCoverage:
            last = self.history.lines.get(line.gtfs_id)
            return LineCoverage(line, last, self._days_since(last), days.get(line.gtfs_id, 0))

        lines = (coverage(line) for line in Line.objects.defer("geometry") if line.gtfs_id in self.territory.lines)
        return sorted(lines, key=lambda own: own.last_checked or datetime.date.min)

    @cached_property
    def hours(self) -> list[HourCount]:
        """Checks by the clock hour in which they began. Hours without one are left out."""
        counts: Counter[tuple[int, int]] = Counter()
        for check in self._checks:
            if check.date >= self.first:
                days_later, hour = divmod(check.start // HOUR, 24)
                counts[(check.date.weekday() + days_later) % 7, hour] += 1
        return [HourCount(weekday, hour, count) for (weekday, hour), count in sorted(counts.items())]

    @cached_property
    def trend(self) -> list[TrendDay]:
        """A point for each day, from the first visit on record at the earliest."""
        if self.history.began is None:
            return []
        first = max(self.first, self.history.began)
        areas, frequent = self.territory.areas, self.territory.lines
        stops = self._running_counts(first, ((check.date, areas.get(check.stop, ())) for check in self._checks))
        lines = self._running_counts(first, ((date, frequent & own) for date, own in self._lines_by_day.items()))
        return [TrendDay(date, stops[date], lines[date]) for date in stops]

    @property
    def stops_in_scope(self) -> int:
        return len(self.stops)

    @property
    def lines_in_scope(self) -> int:
        return len(self.lines)

    @property
    def stops_covered(self) -> int:
        return sum(self.is_recent(own.days_since_covered) for own in self.stops)

    @property
    def percent_covered(self) -> int:
        """Rounded down, so that 100 means all."""
        return 100 * self.stops_covered // (self.stops_in_scope or 1)

    @property
    def lines_checked(self) -> int:
        return sum(self.is_recent(own.days_since_checked) for own in self.lines)

    @property
    def checks(self) -> int:
        return sum(own.checks for own in self.hours)

    @cached_property
    def skipped(self) -> int:
        return Visit.objects.filter(status=Visit.Status.SKIPPED, date__range=(self.first, self.date)).count()

    def is_recent(self, days: int | None) -> bool:
        return days is not None and days < self.target_days

    @cached_property
    def _checks(self) -> list[_Check]:
        """The visits that checked a line, in the report's weeks and in the target period before them."""
        span = {"date__gt": self.first - self.target_days * _DAY, "date__lte": self.date}
        visits = Visit.objects.history().filter(**span).order_by()
        lines = defaultdict(list)
        for pk, line in visits.filter(lines__isnull=False).values_list("pk", "lines__gtfs_id"):
            lines[pk].append(line)
        rows = visits.values_list("pk", "date", Coalesce("actual_start", "start"), "stop__gtfs_id")
        return [_Check(date, start, stop, lines[pk]) for pk, date, start, stop in rows if pk in lines]

    @cached_property
    def _lines_by_day(self) -> dict[datetime.date, set[str]]:
        lines = defaultdict(set)
        for check in self._checks:
            lines[check.date].update(check.lines)
        return lines

    def _days_since(self, last: datetime.date | None) -> int | None:
        return None if last is None else (self.date - last).days

    def _running_counts(
        self, first: datetime.date, seen: Iterable[tuple[datetime.date, Iterable[str]]]
    ) -> dict[datetime.date, int]:
        """For each day from `first`, the distinct ids seen in the target period that ends on it."""
        by_day = defaultdict[int, set[str]](set)
        for date, ids in seen:
            by_day[date.toordinal()].update(ids)
        last_seen: dict[str, int] = {}
        counts = {}
        for day in range(first.toordinal() - self.target_days + 1, self.date.toordinal() + 1):
            last_seen.update(dict.fromkeys(by_day[day], day))
            for gone in by_day[day - self.target_days]:
                if last_seen[gone] == day - self.target_days:
                    del last_seen[gone]
            if day >= first.toordinal():
                counts[datetime.date.fromordinal(day)] = len(last_seen)
        return counts
