"""A month's service quality, line by line, from the visits that were made."""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from agency.lib.clock import MINUTE
from agency.models import Line, LineStop, Observation, Stop, Visit
from agency.models.visits import VisitQuerySet
from contracts.checking.tallies import LineTally
from contracts.core.fingerprints import stamps_of
from contracts.core.months import days_of, months_with_records
from contracts.core.timetables import Timetables, feed_facts
from contracts.findings.refresh import month_tallies
from contracts.models.contract import Contract
from contracts.quality.measures.shares import Share
from contracts.quality.measures.stays import Bus, Measures, Service, Standards, measure_stay, schedules_at
from routing.models import PlanningSettings

_TREND_MONTHS = 12
_DAYS_REMEMBERED = 100


class _Stay(NamedTuple):
    stop_id: str
    start: int
    end: int
    buses: tuple[Bus, ...]


@dataclass(frozen=True)
class Running:
    """The share of services that ran, as the controllers saw it and as the operator has it."""

    seen: Share
    scheduled: int
    claimed: float | None  # None without a report

    @classmethod
    def of(cls, tallies: Iterable[LineTally]) -> "Running":
        seen, claimed, scheduled = Share(), Share(), 0
        for tally in tallies:
            seen += Share(tally.seen, tally.seen + tally.missed)
            scheduled += tally.scheduled
            if tally.reported is not None:
                claimed += Share(tally.scheduled - tally.reported, tally.scheduled)
        return cls(seen, scheduled, claimed.value)

    @property
    def claim_is_above_interval(self) -> bool:
        return self.claimed is not None and self.seen.high is not None and self.claimed > self.seen.high


@dataclass
class PlaceQuality:
    stop: Stop
    direction: int
    headsign: str
    measures: Measures = field(default_factory=Measures)


@dataclass(frozen=True)
class LineQuality:
    line: Line
    running: Running
    measures: Measures
    places: list[PlaceQuality]


@dataclass(frozen=True)
class MonthQuality:
    month: datetime.date
    visits: int
    predicted: float  # by the game, under the contract's present fines
    early_minutes: int
    late_minutes: int
    running: Running
    measures: Measures
    lines: list[LineQuality]


def month_quality(month: datetime.date, only: Line | None = None) -> MonthQuality:
    """Of the contract's lines, or of one of them."""
    contract, stamp = Contract.load(), stamps_of([month])[month]
    standards = Standards(
        contract.early_minutes * MINUTE,
        contract.late_minutes * MINUTE,
        PlanningSettings.load().max_headway_minutes * MINUTE,
    )
    measured = [(line, visits) for line, visits in _lines(month, standards, stamp) if only in (None, line.line)]
    lines = [line for line, _visits in measured]
    return MonthQuality(
        month=month,
        visits=len({visit for _line, visits in measured for visit in visits}),
        predicted=contract.predicted_quality(),
        early_minutes=contract.early_minutes,
        late_minutes=contract.late_minutes,
        running=_running(month, stamp, only),
        measures=sum((line.measures for line in lines), Measures()),
        lines=lines,
    )


def trend(month: datetime.date, only: Line | None = None) -> list[tuple[datetime.date, Running]]:
    """The latest months on record, up to this one."""
    months = [other for other in months_with_records() if other <= month][:_TREND_MONTHS]
    return [(other, _running(other, stamp, only)) for other, stamp in stamps_of(months[::-1]).items()]


def _running(month: datetime.date, stamp: str, only: Line | None) -> Running:
    return Running.of(tally for line_id, tally in _tallies(month, stamp).items() if not only or line_id == only.gtfs_id)


@lru_cache(maxsize=4 * _TREND_MONTHS)
def _tallies(month: datetime.date, stamp: str) -> dict[str, LineTally]:
    return month_tallies(month.year, month.month)


@lru_cache(maxsize=4)
def _lines(month: datetime.date, standards: Standards, stamp: str) -> list[tuple[LineQuality, set[int]]]:
    """Each line of the contract, with the visits that measured it. They are kept until the stamp changes."""
    tallies = _tallies(month, stamp)
    calls = LineStop.objects.filter(stop__in=_made(month).values("stop"), direction__gte=0)
    headsigns = {row[:3]: row[3] for row in calls.values_list("line__gtfs_id", "stop", "direction", "headsign")}
    places: defaultdict[str, dict[tuple[int, int], PlaceQuality]] = defaultdict(dict)
    visits = defaultdict(set)
    for visit, (line_id, direction), measures in _measure_visits(month, standards):
        visits[line_id].add(visit.pk)
        place = PlaceQuality(visit.stop, direction, headsigns.get((line_id, visit.stop_id, direction), ""))
        places[line_id].setdefault((visit.stop_id, direction), place).measures += measures
    return [
        (_line_quality(line, tallies[line.gtfs_id], places[line.gtfs_id].values()), visits[line.gtfs_id])
        for line in Line.objects.defer("geometry")
        if line.gtfs_id in tallies
    ]


def _line_quality(line: Line, tally: LineTally, places: Iterable[PlaceQuality]) -> LineQuality:
    places = sorted(places, key=lambda place: (not place.measures.waits.stays, place.stop.name, place.direction))
    return LineQuality(line, Running.of([tally]), sum((place.measures for place in places), Measures()), places)


def _made(month: datetime.date) -> VisitQuerySet:
    return Visit.objects.filter(date__range=(month, days_of(month)[-1]), status=Visit.Status.MADE)


def _measure_visits(month: datetime.date, standards: Standards) -> Iterator[tuple[Visit, Service, Measures]]:
    buses, feeds = _buses(month), repr(feed_facts(month, days_of(month)[-1]))
    made = _made(month).select_related("stop").defer("expected").order_by("date", "pk")
    # A visit with no record is no evidence.
    recorded = (visit for visit in made if visit.pk in buses or visit.no_bus_passed)
    for date, visits in groupby(recorded, key=lambda visit: visit.date):
        stays = {
            visit: _Stay(visit.stop.gtfs_id, visit.actual_start, visit.actual_end, tuple(buses.get(visit.pk, [])))
            for visit in visits
            if visit.actual_start is not None and visit.actual_end is not None
        }
        for visit, found in zip(stays, _measure_day(date, tuple(stays.values()), standards, feeds), strict=True):
            yield from ((visit, service, measures) for service, measures in found)


@lru_cache(maxsize=_DAYS_REMEMBERED)
def _measure_day(
    date: datetime.date, stays: tuple[_Stay, ...], standards: Standards, feeds: str
) -> list[list[tuple[Service, Measures]]]:
    """What each stay shows. It is remembered, so a tap costs one day's work until the `feeds` change."""
    if (timetable := Timetables()(date)) is None:
        return [[] for _stay in stays]
    day = timetable.day(date, overnight=True)
    return [
        list(measure_stay(schedules_at(timetable, day, stay.stop_id), stay.buses, stay.start, stay.end, standards))
        for stay in stays
    ]


def _buses(month: datetime.date) -> dict[int, list[Bus]]:
    rows = Observation.objects.filter(visit__in=_made(month), undone=False, line__isnull=False).values_list(
        *("visit_id", "line__gtfs_id", "direction", "time", "trip_id", "trip_start"),
        *("time_estimated", "did_not_stop", "left_early", "turned_short"),
    )
    buses = defaultdict(list)
    for visit_id, line_id, direction, time, trip_id, trip_start, *flags in rows:
        buses[visit_id].append(Bus(Service(line_id, direction), time, (trip_id, trip_start), *flags))
    return dict(buses)
