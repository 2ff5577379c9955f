"""Measure a month's service quality, and store it."""

import datetime
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any, TypedDict

from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from agency.lib.clock import MINUTE
from agency.lib.progress import Progress, part, silent
from agency.models import LineStop, Observation
from agency.network.identity import ids_on
from contracts.checking.evidence import digest
from contracts.core.locking import lock_fines
from contracts.core.months import days_of
from contracts.core.timetables import Timetables
from contracts.findings.basis import basis_of as comparison_basis
from contracts.findings.refresh import check_month
from contracts.models.findings import Finding
from contracts.models.records import MeasuredMonth
from contracts.quality.measures.stays import Bus, Measures, Service, Standards, measure_stay, schedules_at, share_out
from contracts.quality.record_review import review_record
from contracts.quality.reviews import reviewed_tallies
from contracts.quality.visits import Stay, made_in, stays_in
from contracts.records.cutoff import record_cutoff
from contracts.records.days import record_basis, record_for
from contracts.terms.in_force import terms_for
from routing.models import PlanningSettings

_RULES = 3  # raise it with any change to a measure, and every month is measured again
_FLAGS = ("time_estimated", "did_not_stop", "left_early", "turned_short")


class StoredPlace(TypedDict):
    stop: int
    direction: int
    headsign: str
    measures: dict[str, Any]


class StoredLine(TypedDict):
    visits: list[int]
    measures: dict[str, Any]
    places: list[StoredPlace]


def basis_of(month: datetime.date) -> str:
    """A digest of everything that the month's measures and the review of its record are made from."""
    flagged = Q(*(Q(**{flag: True}) for flag in _FLAGS), _connector=Q.OR)
    buses = Observation.objects.filter(flagged, visit__in=made_in(month), undone=False).order_by("pk")
    reviews = Finding.objects.filter(month=month).exclude(decision="").order_by("pk")
    return digest(
        [
            [_RULES, comparison_basis(month), asdict(_standards(month)), str(record_cutoff(month))],
            list(buses.values_list("pk", *_FLAGS)),
            list(reviews.values_list("pk", "state")),
            list(record_basis(days_of(month)).values()),
        ]
    )


def measure_month(month: datetime.date, progress: Progress = silent) -> MeasuredMonth:
    """Bring the month's service quality, and the review of its record, up to date if they are not."""
    if measured := MeasuredMonth.objects.filter(month=month, basis=basis_of(month)).first():
        return measured
    check = check_month(month, part(progress, 0, 0.4))
    basis = basis_of(month)  # before reading, so that a change made meanwhile leaves the result out of date
    stays, timetable_on = stays_in(month), Timetables()
    tallies = reviewed_tallies(check, [stay for its in stays.values() for stay in its])
    review_record(month, stays, part(progress, 0.4, 0.8))
    lines = _lines(month, stays, list(tallies), part(progress, 0.8, 1))
    stored = {
        "basis": basis if check.basis == comparison_basis(month) else "",
        "measured_at": timezone.now(),
        "tallies": {str(line): asdict(tally) for line, tally in tallies.items()},
        "days_with_runs": [
            str(day) for day in days_of(month) if (feed := timetable_on(day)) and feed.day(day).run_count
        ],
        "lines": lines,
    }
    with transaction.atomic():
        lock_fines()
        return MeasuredMonth.objects.update_or_create(month=month, defaults=stored)[0]


def _standards(month: datetime.date) -> Standards:
    terms, longest_headway = terms_for(month), PlanningSettings.load().max_headway_minutes
    return Standards(terms.early_minutes * MINUTE, terms.late_minutes * MINUTE, longest_headway * MINUTE)


def _lines(
    month: datetime.date, stays: dict[datetime.date, list[Stay]], lines: list[int], progress: Progress
) -> dict[str, StoredLine]:
    places: dict[int, dict[tuple[int, int], Measures]] = defaultdict(lambda: defaultdict(Measures))
    visits = defaultdict(set)
    standards, timetable_on = _standards(month), Timetables()
    for done, (date, its_stays) in enumerate(stays.items()):
        progress(done / len(stays), _("Measuring waits and punctuality"))
        for visit, line, stop, direction, measures in _measure_day(date, its_stays, timetable_on, standards):
            visits[line].add(visit)
            places[line][stop, direction] += measures
    stops = {stop for its_places in places.values() for stop, _direction in its_places}
    calls = LineStop.objects.filter(stop__in=stops, direction__gte=0)
    headsigns = {row[:3]: row[3] for row in calls.values_list("line", "stop", "direction", "headsign")}
    return {
        str(line): {
            "visits": sorted(visits[line]),
            "measures": asdict(sum(places[line].values(), Measures())),
            "places": [
                {
                    "stop": stop,
                    "direction": way,
                    "headsign": headsigns.get((line, stop, way), ""),
                    "measures": asdict(it),
                }
                for (stop, way), it in places[line].items()
            ],
        }
        for line in lines
    }


def _measure_day(
    date: datetime.date, stays: list[Stay], timetable_on: Timetables, standards: Standards
) -> Iterator[tuple[int, int, int, int, Measures]]:
    """The visit, the line, the stop and the direction of each measure."""
    if (timetable := timetable_on(date)) is None:
        return
    day, ids = timetable.day(date, overnight=True), ids_on(date)
    record = record_for(date, timetable, day, record_cutoff(date.replace(day=1)))
    rows = Observation.objects.filter(visit__in=[stay.visit for stay in stays], undone=False)
    buses, has_unknown_line = defaultdict(list), set()
    columns = "visit_id", "stop_id", "line_id", "direction", "time", "trip_id", "trip_start", *_FLAGS
    for visit, stop, line, direction, time, trip_id, trip_start, *flags in rows.values_list(*columns):
        if line in ids.line_id:
            buses[visit].append((stop, Bus(Service(ids.line_id[line], direction), time, (trip_id, trip_start), *flags)))
        else:
            has_unknown_line.add(visit)
    for stay in stays:
        schedules = [schedules_at(timetable, day, ids.stop_id.get(stop, ""), record) for stop in stay.stops]
        seen: list[list[Bus]] = [[] for _stop in stay.stops]
        for stop, bus in buses[stay.visit]:
            seen[stay.stops.index(stop) if stop in stay.stops else 0].append(bus)
        is_complete = stay.is_complete and stay.visit not in has_unknown_line
        for stop, (due, passed) in zip(stay.stops, share_out(schedules, seen), strict=True):
            for service, found in measure_stay(due, passed, stay.start, stay.end, standards, is_complete=is_complete):
                if service.line_id in ids.line_pk:
                    yield stay.visit, ids.line_pk[service.line_id], stop, service.direction, found
