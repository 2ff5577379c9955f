"""The demo city's simulated operator: its reports and answers, and what the controllers saw of it."""

import datetime
from collections.abc import Container, Iterator, Sequence
from itertools import groupby

from django.db import transaction
from django.utils.translation import gettext as _

from agency.demo.complaints import add_checked_examples
from agency.lib.clock import format_time
from agency.models import Line, Observation, Visit
from agency.spreadsheets import Choices, write_csv
from contracts.checking.runs import RunKey
from contracts.checking.simulation import SimulatedDay
from contracts.core.timetables import Timetables
from contracts.demo.record import record_of, store_record
from contracts.demo.traffic import assign_vehicles, simulate_traffic
from contracts.findings.refresh import check_month
from contracts.findings.review import review
from contracts.models.findings import Experience, Finding, MonthCheck
from contracts.models.notices import Answer, Notice
from contracts.models.records import MeasuredMonth, RecordImport, ReviewedDay
from contracts.models.reports import Report
from contracts.models.statements import Statement
from contracts.notices.answers import record_answer
from contracts.notices.sending import send_notice
from contracts.quality.measuring import measure_month
from contracts.reports.preview import read_report
from contracts.reports.store import accept, keep
from contracts.statements.issuing import issue

_LEFT_TO_REVIEW = 8
_DOES_NOT_STOP = 60  # one bus in so many
_NUMBER_MISSED = 5
_ADMITS = 3  # one true finding in so many


def simulate_operator(first: datetime.date, last: datetime.date) -> None:
    """Give the generated visits their sightings, and each month a report and a record. Some review is left to do."""
    if Report.objects.filter(is_simulated=True).exists():
        return
    timetable_on, hidden, months = Timetables(), set[RunKey](), []
    dates = (first + datetime.timedelta(days) for days in range(1 - first.day, (last - first).days + 1))
    generated = []
    for month, its_dates in groupby(dates, lambda date: date.replace(day=1)):
        if days := [simulate_traffic(feed, date) for date in its_dates if (feed := timetable_on(date))]:
            months.append(month)
            hidden.update(*(day.hidden for day in days))
            generated.append(_Month(days))
    with transaction.atomic():
        for each in generated:
            each.store()
    add_checked_examples()
    for month in months:
        check_month(month)

    ended = months[:-1]
    for month in ended:
        _put_to_operator(month, hidden)
    for finding in list(Finding.objects.filter(state=Finding.State.OPEN))[:-_LEFT_TO_REVIEW]:
        if _is_true(finding, hidden):
            review(finding, Finding.Decision.CONFIRMED, _("Simulated review: the bus did not run."), None)
        else:
            review(finding, Finding.Decision.DISMISSED, _("Simulated review: the bus came after the visit."), None)
    for month in ended:
        reported = Report.objects.filter(periods__month=month).exists()
        if reported and not Finding.objects.filter(month=month, state=Finding.State.OPEN).exists():
            issue(month, None)
    for month in months:
        measure_month(month)


def forget_operator() -> None:
    """Whatever was loaded while the demo city was the feed is about the demo city."""
    stored = (Statement, Notice, Finding, MonthCheck, Experience, Report, RecordImport, ReviewedDay, MeasuredMonth)
    for model in stored:
        model._default_manager.all().delete()


class _Month:
    """It is worked out before it is stored, since a transaction holds others up."""

    def __init__(self, days: Sequence[SimulatedDay]) -> None:
        self._days, self._sightings, self._tables = days, list[Observation](), []
        self._report = read_report(_report(days), f"simulated-{days[0].day.date:%Y-%m}.csv", Choices())
        self._report.report.is_simulated = True
        for day in days:
            vehicles = assign_vehicles(day.day, day.delay)
            seen = list(_sightings(day, vehicles))
            self._sightings += [sighting for sighting, _run in seen]
            self._tables.append(record_of(day, vehicles, {run for _sighting, run in seen}))

    def store(self) -> None:
        Observation.objects.bulk_create(self._sightings, batch_size=500)
        visits = Visit.objects.filter(date__in=[day.day.date for day in self._days], status=Visit.Status.MADE)
        visits.filter(observations=None, taps=None).update(no_bus_passed=True)
        if self._report.periods:
            accept(keep(self._report))
        store_record(self._days, self._tables)


def _put_to_operator(month: datetime.date, hidden: Container[RunKey]) -> None:
    if not Finding.objects.filter(month=month, kind=Finding.Kind.HIDDEN).exists():
        return
    notice = send_notice(month, None, early=True)
    with transaction.atomic():
        for number, finding in enumerate(notice.findings.all()):
            if _is_true(finding, hidden) and number % _ADMITS == 0:
                record_answer(finding, Answer.Position.ADMITTED, _("Simulated answer: no driver was free."), None)
            else:
                record_answer(finding, Answer.Position.CONTESTED, _("Simulated answer: the bus ran late."), None)


def _is_true(finding: Finding, hidden: Container[RunKey]) -> bool:
    return sum(RunKey(finding.date, *run) in hidden for run in finding.runs) >= finding.count


def _report(days: Sequence[SimulatedDay]) -> bytes:
    header = ("service_date", "trip_id_scheduled", "schedule_trip_start", "schedule_relationship", "cause")
    rows = [
        (run.key.date, run.key.trip_id, format_time(run.key.start), "Canceled", cause)
        for day in days
        for run, cause in day.reported.items()
    ]
    return write_csv([header, *sorted(rows)])


def _sightings(day: SimulatedDay, vehicles: Sequence[str]) -> Iterator[tuple[Observation, RunKey]]:
    """Each with the run that it really is."""
    lines = dict(Line.objects.values_list("gtfs_id", "pk"))
    names = zip((day.timetable.trip_ids[trip] for trip in day.day.run_trip), day.day.run_start.tolist(), strict=True)
    vehicle_of = dict(zip(names, vehicles, strict=True))
    visits = Visit.objects.filter(date=day.day.date, status=Visit.Status.MADE, observations=None)
    for visit in visits.select_related("stop").prefetch_related("nearby__stop"):
        nearby = list(visit.nearby.all())
        due = [*visit.expected, *(run for place in nearby for run in place.expected)]
        listed, recorded = {(run["trip_id"], run["trip_start"]) for run in due}, set()
        for stop in (visit.stop, *(place.stop for place in nearby)):
            for bus, run in day.passing(stop.gtfs_id, visit.actual_start or 0, visit.actual_end or 0):
                if (name := (run.key.trip_id, run.key.start)) in recorded and stop != visit.stop:
                    continue
                recorded.add(name)
                seen = Observation(visit=visit, time=bus.time, line_id=lines[run.line_id], direction=bus.direction)
                seen.stop = None if stop == visit.stop else stop
                seen.did_not_stop = bus.time % _DOES_NOT_STOP == 0
                seen.vehicle = vehicle_of[name] if bus.time % _NUMBER_MISSED else ""
                if name in listed:
                    seen.trip_id, seen.trip_start = name
                yield seen, run.key
