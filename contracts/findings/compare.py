"""Compare a month's reports with its sightings. This reads the database, and writes nothing."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Collection, Container, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, TypedDict

import numpy as np
from django.db.models import QuerySet

from agency.lib.clock import MINUTE, day_start
from agency.lib.i18n import _
from agency.lib.progress import Progress, silent
from agency.models import Observation, Visit
from contracts.checking.evidence import digest
from contracts.checking.judging import Judgement
from contracts.checking.tallies import LineTally
from contracts.checking.twins import judge_with_twins
from contracts.checking.watches import DaySchedule, Sighting, Tolerance, Watch
from contracts.core.months import days_of
from contracts.core.timetables import Timetables, feed_facts
from contracts.models.contract import Contract
from contracts.models.reports import ReportPeriod
from contracts.reports.store import cancellations

_RULES = 3  # raise it with any change to how runs are judged, and every month is compared again
_ONE_DAY = datetime.timedelta(days=1)


class DaySummary(TypedDict):
    basis: str  # a digest of all that the day's comparison was made from
    visits: int
    tallies: dict[str, dict[str, Any]] | None  # a LineTally for each line's GTFS id, or None without a feed


@dataclass
class Comparison:
    """Of those days of a month that had changed."""

    month: datetime.date
    reporting: set[str]  # the operators that have a report in force
    summaries: dict[datetime.date, DaySummary] = field(default_factory=dict)
    days: list[Judgement] = field(default_factory=list)


def basis_of(month: datetime.date) -> str:
    """A digest of everything that the month's comparison is made from. It is cheap enough for every page."""
    return joint_basis(_bases(month).values())


def joint_basis(of_days: Iterable[str]) -> str:
    return digest(sorted(of_days))


def compare(month: datetime.date, known: Container[str] = (), progress: Progress = silent) -> Comparison:
    """A day whose basis is `known` is left out, so a tap costs three days' work and not a month's."""
    # First, so that a change made meanwhile leaves the result out of date.
    bases = {date: basis for date, basis in _bases(month).items() if basis not in known}
    contract, timetable_on = Contract.load(), Timetables()
    line_ids = contract.covered_line_ids()
    tolerance = Tolerance(contract.early_minutes * MINUTE, contract.late_minutes * MINUTE)
    reporting = set(ReportPeriod.objects.filter(in_force=True, month=month).values_list("operator_id", flat=True))
    nearby = {other for date in bases for other in _with_neighbours(date)}
    cancelled, watches = cancellations(nearby & set(days_of(month)), line_ids), _watches(nearby)
    comparison = Comparison(month, reporting)
    for done, (date, basis) in enumerate(bases.items(), 1):
        progress(done / len(bases), _("Comparing %(date)s") % {"date": date})
        if (timetable := timetable_on(date)) is None:
            comparison.summaries[date] = {"basis": basis, "visits": 0, "tallies": None}
            continue
        schedule = DaySchedule(timetable, timetable.day(date, overnight=True), cancelled, tolerance)
        rows = {run: row for run, row in cancelled.items() if run.date == date}
        twins = {run: [run._replace(trip_id=trip) for trip in row.twins] for run, row in rows.items() if row.twins}
        judgement = judge_with_twins(schedule, list(_around(watches, date, timetable.timezone)), line_ids, twins)
        reported = Counter(row.line_id for row in rows.values())
        tallies = {
            line.id: LineTally(
                scheduled=runs,
                reported=reported[line.id] if line.operator_id in reporting else None,
                seen=judgement.judged[line.id] - judgement.missed[line.id],
                missed=judgement.missed[line.id],
                covered=runs if line.operator_id in reporting else 0,
            )
            for line, runs in zip(timetable.lines, _runs_by_line(schedule), strict=True)
            if runs and line.id in line_ids
        }
        stored = {line_id: vars(tally) for line_id, tally in tallies.items()}
        comparison.summaries[date] = {"basis": basis, "visits": len(watches[date]), "tallies": stored}
        comparison.days.append(judgement)
    return comparison


def _bases(month: datetime.date) -> dict[datetime.date, str]:
    contract, days = Contract.load(), days_of(month)
    periods = ReportPeriod.objects.filter(in_force=True, month__range=(month, days[-1] + _ONE_DAY))
    shared = digest(
        [
            [_RULES, contract.early_minutes, contract.late_minutes, sorted(contract.covered_line_ids())],
            feed_facts(days[0], days[-1]),
            list(periods.order_by("pk").values_list("pk", "report__basis")),
        ]
    )
    dates = [days[0] - _ONE_DAY, *days, days[-1] + _ONE_DAY]
    sightings, records = _sightings(dates), defaultdict(list)
    stays = _visits(dates).values_list("date", "pk", "no_bus_passed", "status", "actual_start", "actual_end")
    for date, visit_id, no_bus_passed, *stay in stays:
        if visit_id in sightings or no_bus_passed:
            records[date].append([visit_id, stay, sightings.get(visit_id)])
    seen = {date: digest(records[date]) for date in dates}
    return {date: digest([shared, date, [seen[other] for other in _with_neighbours(date)]]) for date in days}


def _with_neighbours(date: datetime.date) -> list[datetime.date]:
    """The days whose visits may have seen this day's night runs."""
    return [date - _ONE_DAY, date, date + _ONE_DAY]


def _runs_by_line(schedule: DaySchedule) -> list[int]:
    day = schedule.day
    counts: list[int] = np.bincount(day.run_line[day.run_day == 0], minlength=len(schedule.timetable.lines)).tolist()
    return counts


def _visits(dates: Collection[datetime.date]) -> QuerySet[Visit]:
    return Visit.objects.filter(date__in=dates).order_by("pk")


def _sightings(dates: Collection[datetime.date]) -> dict[int, list[list[Any]]]:
    """By visit."""
    rows = Observation.objects.filter(undone=False, visit__date__in=dates).order_by("pk")
    fields = "time", "line__gtfs_id", "direction", "vehicle", "did_not_stop", "trip_id"
    sightings = defaultdict(list)
    for visit_id, *sighting in rows.values_list("visit_id", *fields):
        sightings[visit_id].append(sighting)
    return dict(sightings)


def _watches(dates: Collection[datetime.date]) -> defaultdict[datetime.date, list[Watch]]:
    sightings, watches = _sightings(dates), defaultdict(list)
    for visit in _visits(dates).select_related("stop", "controller"):
        if visit.pk in sightings or visit.no_bus_passed:
            headsigns = {run["trip_id"]: run["headsign"] for run in visit.expected}
            buses = tuple(
                Sighting(time, line_id, direction, vehicle, did_not_stop, headsigns.get(trip_id, ""))
                for time, line_id, direction, vehicle, did_not_stop, trip_id in sightings.get(visit.pk, [])
            )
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
    for other in _with_neighbours(date):
        shift = int((day_start(other, zone) - day_start(date, zone)).total_seconds())
        for watch in watches[other]:
            yield watch.shifted(shift) if shift else watch
