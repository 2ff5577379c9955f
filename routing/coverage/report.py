"""How well the network has been watched, up to and including a date."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from django.db.models import Count, Max
from django.db.models.functions import Coalesce

from agency.lib.clock import HOUR
from agency.models import Line, Stop, Visit
from agency.network.feeds import feed_in_force, today
from agency.network.identity import ids_of
from routing.models import PlanningSettings
from routing.planner.inputs.history import History
from routing.plans.load_checks import history_before

if TYPE_CHECKING:
    from routing.coverage.grid import Gap, Grid, LineRow

USUAL_WEEKS, MOST_WEEKS = 13, 104
_DAY = datetime.timedelta(days=1)


class Place(NamedTuple):
    """As much of a stop as the report shows. A city's stops are slow to make as models."""

    gtfs_id: str
    code: str
    name: str
    lat: float
    lon: float
    pk: int = 0
    id_reused: bool = False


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
    frequent: bool = True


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


class VisitCounts(NamedTuple):
    made: int
    unreported: int  # published or begun, and neither ended nor skipped
    skipped: int


class _Check(NamedTuple):
    date: datetime.date
    start: int
    stop: int
    lines: list[int]


def usual_date() -> datetime.date:
    """Today, or the last day with a visit when the feed does not cover today."""
    now = today()
    return now if feed_in_force(now) else Visit.objects.history().aggregate(last=Max("date"))["last"] or now


class Report:
    """Each part is worked out when it is first asked for. Hours and the trend look back `weeks`."""

    def __init__(self, date: datetime.date | None = None, weeks: int | None = None) -> None:
        from routing.coverage.territory import territory_around  # it loads NumPy, which most commands never need

        self.date, self.weeks = date or usual_date(), weeks or USUAL_WEEKS
        self.first = self.date - datetime.timedelta(weeks=self.weeks) + _DAY
        self.target_days: int = PlanningSettings.load().neglect_days
        self.territory = territory_around(self.date)
        self._ids = ids_of(self.territory.feed)

    @cached_property
    def history(self) -> History:
        return history_before(self.date + _DAY, self._ids if self.territory.feed else None)

    @cached_property
    def grid(self) -> "Grid":
        """From the first visit on record at the earliest, so that the days before it do not thin the shares out."""
        from routing.coverage.grid import runs_grid

        began = Visit.objects.history().order_by("date").values_list("date", flat=True).first()
        return runs_grid(max(self.first, began) if began and began <= self.date else self.first, self.date)

    @cached_property
    def gaps(self) -> list["Gap"]:
        """The hours out of the roster's reach, on every day of the week even where the grid has fewer days."""
        from routing.coverage.grid import runs_grid

        a_week_on = self.grid.first + 6 * _DAY
        return (self.grid if a_week_on <= self.date else runs_grid(self.grid.first, a_week_on)).gaps

    @cached_property
    def runs_by_line(self) -> list[tuple["LineRow", LineCoverage]]:
        return [(row, self._line_coverage(row.line)) for row in self.grid.rows]

    @cached_property
    def stops(self) -> list[StopCoverage]:
        """Those that have waited longest come first."""
        areas, history, ids = self.territory.areas, self.history, self._ids.stop_id

        def coverage(stop: Place) -> StopCoverage:
            covered = max(filter(None, map(history.checks.get, areas[ids[stop.pk]])), default=None)
            return StopCoverage(stop, history.stops.get(ids[stop.pk]), covered, self._days_since(covered))

        places = map(Place._make, Stop.objects.values_list(*Place._fields))
        stops = (coverage(stop) for stop in places if ids.get(stop.pk) in areas)
        return sorted(stops, key=lambda own: own.last_covered or datetime.date.min)

    @cached_property
    def all_lines(self) -> list[LineCoverage]:
        """The contract's lines that still run, frequent or not. Those that have waited longest come first."""
        running = {row.line.pk for row in self.grid.rows if row.line.pk in self._ids.line_id} | self._frequent
        lines = (self._line_coverage(line) for line in Line.objects.defer("geometry") if line.pk in running)
        return sorted(lines, key=lambda own: own.last_checked or datetime.date.min)

    @cached_property
    def lines(self) -> list[LineCoverage]:
        """The frequent ones."""
        return [own for own in self.all_lines if own.frequent]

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
        areas, ids, frequent = self.territory.areas, self._ids.stop_id, self._frequent
        covered = ((check.date, areas.get(ids.get(check.stop, ""), ())) for check in self._checks)
        stops = self._running_counts(first, covered)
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
    def all_lines_in_scope(self) -> int:
        return len(self.all_lines)

    @property
    def all_lines_checked(self) -> int:
        return sum(self.is_recent(own.days_since_checked) for own in self.all_lines)

    @property
    def checks(self) -> int:
        return sum(own.checks for own in self.hours)

    @cached_property
    def visits(self) -> VisitCounts:
        """In the report's weeks. A wait for the controller's own bus is no visit."""
        rows = Visit.objects.filter(date__range=(self.first, self.date)).exclude(origin=Visit.Origin.WAIT)
        counts, status = Counter(dict(rows.order_by().values_list("status").annotate(Count("pk")))), Visit.Status
        return VisitCounts(counts[status.MADE], counts[status.PLANNED] + counts[status.STARTED], counts[status.SKIPPED])

    @property
    def skipped(self) -> int:
        return self.visits.skipped

    def is_recent(self, days: int | None) -> bool:
        return days is not None and days < self.target_days

    @cached_property
    def _checks(self) -> list[_Check]:
        """The visits that checked a line, in the report's weeks and in the target period before them."""
        span = {"date__gt": self.first - self.target_days * _DAY, "date__lte": self.date}
        visits = Visit.objects.history().filter(**span).exclude(origin=Visit.Origin.WAIT).order_by()
        lines = defaultdict(list)
        for pk, line in Visit.lines.through.objects.filter(visit__in=visits).values_list("visit", "line"):
            lines[pk].append(line)
        rows = visits.values_list("pk", "date", Coalesce("actual_start", "start"), "stop")
        return [_Check(date, start, stop, lines[pk]) for pk, date, start, stop in rows if pk in lines]

    @cached_property
    def _lines_by_day(self) -> dict[datetime.date, set[int]]:
        lines = defaultdict(set)
        for check in self._checks:
            lines[check.date].update(check.lines)
        return lines

    @cached_property
    def _frequent(self) -> set[int]:
        return {pk for pk, line in self._ids.line_id.items() if line in self.territory.lines}

    @cached_property
    def _dates_checked(self) -> dict[int, set[datetime.date]]:
        """By line, in the report's weeks. An infrequent line is checked when one of its runs is watched."""
        dates = defaultdict(set)
        watched = ((date, lines - self._frequent) for date, lines in self.grid.lines_watched.items())
        for date, lines in (*self._lines_by_day.items(), *watched):
            for line in lines if date >= self.first else ():
                dates[line].add(date)
        return dates

    def _line_coverage(self, line: Line) -> LineCoverage:
        dates, ever = (
            self._dates_checked.get(line.pk, set()),
            self.history.lines.get(self._ids.line_id.get(line.pk, "")),
        )
        last = max(filter(None, (ever, *dates)), default=None)
        return LineCoverage(line, last, self._days_since(last), len(dates), line.pk in self._frequent)

    def _days_since(self, last: datetime.date | None) -> int | None:
        return None if last is None else (self.date - last).days

    def _running_counts(
        self, first: datetime.date, seen: Iterable[tuple[datetime.date, Iterable[Hashable]]]
    ) -> dict[datetime.date, int]:
        """For each day from `first`, the distinct ids seen in the target period that ends on it."""
        by_day = defaultdict[int, set[Hashable]](set)
        for date, ids in seen:
            by_day[date.toordinal()].update(ids)
        last_seen: dict[Hashable, int] = {}
        counts = {}
        for day in range(first.toordinal() - self.target_days + 1, self.date.toordinal() + 1):
            last_seen.update(dict.fromkeys(by_day[day], day))
            for gone in by_day[day - self.target_days]:
                if last_seen[gone] == day - self.target_days:
                    del last_seen[gone]
            if day >= first.toordinal():
                counts[datetime.date.fromordinal(day)] = len(last_seen)
        return counts
