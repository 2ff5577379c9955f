"""The demo city's simulated operator: its reports, and what the controllers saw of it."""

import datetime
from collections.abc import Sequence
from itertools import groupby

from django.db import transaction
from django.utils.translation import gettext as _

from agency.demo.complaints import add_checked_examples
from agency.lib.clock import format_time
from agency.models import Line, Observation, Visit
from agency.spreadsheets import Choices, write_csv
from contracts.checking.runs import RunKey
from contracts.checking.simulation import Delays, SimulatedDay, simulate_day
from contracts.core.timetables import Timetables
from contracts.findings.refresh import check_month
from contracts.findings.review import review
from contracts.models.findings import Finding, MonthCheck
from contracts.models.reports import Report
from contracts.models.statements import Statement
from contracts.reports.preview import read_report
from contracts.reports.store import accept, keep
from contracts.statements.issuing import issue

_SEED = 1
_LEFT_TO_REVIEW = 8
_DOES_NOT_STOP = 60  # one bus in so many


def simulate_operator(first: datetime.date, last: datetime.date) -> None:
    """Give the generated visits their sightings, and each of their months a report. Some review is left to do."""
    if Report.objects.filter(is_simulated=True).exists():
        return
    timetable_on = Timetables()
    dates = (first + datetime.timedelta(days) for days in range(1 - first.day, (last - first).days + 1))
    days = [simulate_day(feed, date, Delays(), seed=_SEED) for date in dates if (feed := timetable_on(date))]
    months = {month: list(its) for month, its in groupby(days, lambda day: day.day.date.replace(day=1))}
    previews = [read_report(_report(its), f"simulated-{month:%Y-%m}.csv", Choices()) for month, its in months.items()]
    sightings = [sighting for day in days for sighting in _sightings(day)]
    with transaction.atomic():
        Observation.objects.bulk_create(sightings, batch_size=500)
        simulated = Visit.objects.filter(date__in=[day.day.date for day in days], status=Visit.Status.MADE)
        simulated.filter(observations=None, taps=None).update(no_bus_passed=True)
        for preview in previews:
            if preview.periods:
                preview.report.is_simulated = True
                accept(keep(preview))
    add_checked_examples()
    for month in months:
        check_month(month)

    suspicions = list(Finding.objects.filter(state=Finding.State.OPEN))
    hidden = {run for day in days for run in day.hidden}
    for finding in suspicions[:-_LEFT_TO_REVIEW]:
        if sum(RunKey(finding.date, *run) in hidden for run in finding.runs) >= finding.count:
            review(finding, Finding.Decision.CONFIRMED, _("Simulated review: the bus did not run."), None)
        else:
            review(finding, Finding.Decision.DISMISSED, _("Simulated review: the bus came after the visit."), None)
    for month in list(months)[:-1]:
        reported = Report.objects.filter(periods__month=month).exists()
        if reported and not Finding.objects.filter(month=month, state=Finding.State.OPEN).exists():
            issue(month, None)


def forget_operator() -> None:
    """Whatever was loaded while the demo city was the feed is about the demo city."""
    for model in (Statement, Finding, MonthCheck, Report):
        model._default_manager.all().delete()


def _report(days: Sequence[SimulatedDay]) -> bytes:
    header = ("service_date", "trip_id_scheduled", "schedule_trip_start", "schedule_relationship", "cause")
    rows = [
        (run.key.date, run.key.trip_id, format_time(run.key.start), "Canceled", cause)
        for day in days
        for run, cause in day.reported.items()
    ]
    return write_csv([header, *sorted(rows)])


def _sightings(day: SimulatedDay) -> list[Observation]:
    lines = dict(Line.objects.values_list("gtfs_id", "pk"))
    visits = Visit.objects.filter(date=day.day.date, status=Visit.Status.MADE, observations=None)
    sightings = []
    for visit in visits.select_related("stop"):
        listed = {(due["trip_id"], due["trip_start"]) for due in visit.expected}
        for bus, run in day.passing(visit.stop.gtfs_id, visit.actual_start or 0, visit.actual_end or 0):
            seen = Observation(visit=visit, time=bus.time, line_id=lines[run.line_id], direction=bus.direction)
            seen.did_not_stop = bus.time % _DOES_NOT_STOP == 0
            if (run.key.trip_id, run.key.start) in listed:
                seen.trip_id, seen.trip_start = run.key.trip_id, run.key.start
            sightings.append(seen)
    return sightings
