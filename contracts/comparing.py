"""Compare a month's reports with its sightings. This reads the database, and writes nothing."""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from django.db.models import QuerySet

from agency.clock import MINUTE, day_start
from agency.models import Observation, Visit
from agency.progress import Progress, silent
from agency.text import _
from contracts.checking.evidence import digest
from contracts.checking.judging import Judgement
from contracts.checking.tallies import LineTally
from contracts.checking.twins import judge_with_twins
from contracts.checking.watches import DaySchedule, Sighting, Tolerance, Watch
from contracts.models.contract import Contract
from contracts.models.reports import ReportPeriod
from contracts.months import days_of
from contracts.reports.store import cancellations
from contracts.timetables import Timetables, feed_facts

_RULES = 2  # raise it with any change to how runs are judged, and every month is compared again
_ONE_DAY = datetime.timedelta(days=1)


@dataclass
class Comparison:
    month: datetime.date
    basis: str
    reporting: set[str]  # the operators that have a report in force
    visits: int = 0
    days_without_feed: int = 0
    tallies: dict[str, LineTally] = field(default_factory=dict)
    days: list[Judgement] = field(default_factory=list)


def basis_of(month: datetime.date) -> str:
    """A digest of everything that the month's comparison is made from. It is cheap enough for every page."""
    contract, days = Contract.load(), days_of(month)
    periods = ReportPeriod.objects.filter(in_force=True, month__range=(month, days[-1] + _ONE_DAY))
    return digest(
        [
            [_RULES, contract.early_minutes, contract.late_minutes, sorted(contract.covered_line_ids())],
            feed_facts(days[0], days[-1]),
            list(periods.order_by("pk").values_list("pk", "report__basis")),
            list(_observations(days)),
            list(_visits(days).filter(no_bus_passed=True).values_list("pk", "actual_start", "actual_end")),
        ]
    )


def compare(month: datetime.date, progress: Progress = silent) -> Comparison:
    basis = basis_of(month)  # first, so that a change made meanwhile leaves the result out of date
    contract, days, timetable_on = Contract.load(), days_of(month), Timetables()
    line_ids, tolerance = (
        contract.covered_line_ids(),
        Tolerance(contract.early_minutes * MINUTE, contract.late_minutes * MINUTE),
    )
    reporting = set(ReportPeriod.objects.filter(in_force=True, month=month).values_list("operator_id", flat=True))
    cancelled, watches = cancellations(month, line_ids), _watches(days)
    comparison = Comparison(month, basis, reporting)
    for date in days:
        progress(date.day / len(days), _("Comparing %(date)s") % {"date": date})
        if (timetable := timetable_on(date)) is None:
            comparison.days_without_feed += 1
            continue
        schedule = DaySchedule(timetable, timetable.day(date, overnight=True), cancelled, tolerance)
        twins = {
            run: [run._replace(trip_id=trip_id) for trip_id in row.twins]
            for run, row in cancelled.items()
            if row.twins and run.date == date
        }
        judgement = judge_with_twins(schedule, list(_around(watches, date, timetable.timezone)), line_ids, twins)
        comparison.days.append(judgement)
        comparison.visits += len(watches[date])
        scheduled = np.bincount(schedule.day.run_line[schedule.day.run_day == 0], minlength=len(timetable.lines))
        for line, runs in zip(timetable.lines, scheduled.tolist(), strict=True):
            if runs and line.id in line_ids:
                reported = 0 if line.operator_id in reporting else None
                tally = comparison.tallies.setdefault(line.id, LineTally(reported=reported))
                tally.scheduled += runs
                tally.seen += judgement.judged[line.id] - judgement.missed[line.id]
                tally.missed += judgement.missed[line.id]
    for row in cancelled.values():
        if (of_line := comparison.tallies.get(row.line_id)) and of_line.reported is not None:
            of_line.reported += 1
    return comparison


def _visits(days: Sequence[datetime.date]) -> QuerySet[Visit]:
    return Visit.objects.filter(date__range=(days[0] - _ONE_DAY, days[-1] + _ONE_DAY)).order_by("pk")


def _observations(days: Sequence[datetime.date]) -> QuerySet[Observation, tuple[Any, ...]]:
    """The sightings of these days and of their two neighbours, whose visits may have seen a night run."""
    visit = ["visit_id", "visit__status", "visit__actual_start", "visit__actual_end"]
    return (
        Observation.objects.filter(undone=False, visit__date__range=(days[0] - _ONE_DAY, days[-1] + _ONE_DAY))
        .order_by("pk")
        .values_list(*visit, "time", "line__gtfs_id", "direction", "vehicle", "did_not_stop", "trip_id")
    )


def _watches(days: Sequence[datetime.date]) -> defaultdict[datetime.date, list[Watch]]:
    sightings = defaultdict(list)
    for visit_id, _status, _start, _end, *sighting in _observations(days):
        sightings[visit_id].append(sighting)
    watches = defaultdict(list)
    for visit in _visits(days).select_related("stop", "controller"):
        if visit.pk in sightings or visit.no_bus_passed:
            headsigns = {run["trip_id"]: run["headsign"] for run in visit.expected}
            buses = tuple(Sighting(*bus, headsigns.get(trip_id, "")) for *bus, trip_id in sightings[visit.pk])
            start, end = visit.actual_start, visit.actual_end
            hours = (
                (start, end) if visit.status == Visit.Status.MADE and start is not None and end is not None else None
            )
            controller = visit.controller.name if visit.controller else ""
            watches[visit.date].append(
                Watch(visit.pk, visit.stop.gtfs_id, hours, buses, controller, visit.no_bus_passed)
            )
    return watches


def _around(watches: defaultdict[datetime.date, list[Watch]], date: datetime.date, zone: str) -> Iterator[Watch]:
    """The watches of a day and of its neighbours, on that day's clock."""
    for other in (date - _ONE_DAY, date, date + _ONE_DAY):
        shift = int((day_start(other, zone) - day_start(date, zone)).total_seconds())
        for watch in watches[other]:
            yield watch.shifted(shift) if shift else watch
