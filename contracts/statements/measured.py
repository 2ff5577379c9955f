"""The charges that rest on service quality: short runs, punctuality and tracking."""

import datetime
import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from agency.models import Line
from agency.network.feeds import local_now
from agency.network.identity import ids_on
from contracts.checking.runs import RunKey
from contracts.core.months import days_of
from contracts.core.timetables import Timetables
from contracts.decisions.dossiers import runs_meant_by
from contracts.decisions.excuses import admissions_in
from contracts.models.records import RecordPart, ReviewedDay
from contracts.models.terms import Terms
from contracts.quality import charges as quality
from contracts.quality.measures.punctuality import Punctuality
from contracts.quality.measures.shares import Share
from contracts.quality.record_summary import record_summary
from contracts.records.cutoff import record_cutoff
from contracts.statements.charges import share_of, shortfall
from contracts.statements.document import RecordDay, Shortfall, ShortRun
from contracts.statements.kilometres import kilometres
from contracts.statements.misses import Misses

_MILLION = 1_000_000


def turned_short(month: datetime.date, lines: Sequence[Line], misses: Misses) -> list[ShortRun]:
    """Without the runs whose whole length may be deducted already."""
    names = {line.pk: line.name for line in lines}
    missed = {run for admission in misses.reported for run in runs_meant_by(admission.row)}
    missed |= {run for each in misses.caught for run in each.dossier.runs}
    return [
        {
            "date": run.date.isoformat(),
            "line": names[run.line_pk],
            "trip_id": run.trip_id,
            "trip_start": run.trip_start,
            "km": str(kilometres(run.km)),
            "source": run.source,
        }
        for run in quality.short_runs(month)
        if run.line_pk in names and RunKey(run.date, run.trip_id, run.trip_start) not in missed
    ]


def punctuality_charge(month: datetime.date, terms: Terms) -> Shortfall | None:
    """Sightings are only a sample, so the operator is charged by the top of their 95% interval."""
    if terms.punctuality_standard is None or terms.punctuality_fine is None:
        return None
    share, source = quality.punctuality_of(month)
    if source == "record" or share.high is None:
        return shortfall(terms.punctuality_standard, terms.punctuality_fine, share)
    at_best = Share(math.ceil(share.high * _MILLION), _MILLION)
    charge = shortfall(terms.punctuality_standard, terms.punctuality_fine, share, charged_by=at_best)
    return {**charge, "at_best": share_of(at_best.count, at_best.sample)}


def tracking_charge(month: datetime.date, terms: Terms, lines: Sequence[Line]) -> Shortfall | None:
    """Runs that the record leaves out count as not tracked, or an operator would send only its good days and hours."""
    if terms.tracked_share is None or terms.tracking_fine is None:
        return None
    tracked = quality.tracked_share(month)
    whole_days, parts = _unrecorded(month, lines)
    share = (tracked.share if tracked else Share()) + Share(0, whole_days.total() + parts.total())
    charge = shortfall(terms.tracked_share, terms.tracking_fine, share)
    return {**charge, "days_without_record": len(whole_days), "runs_left_out": parts.total()}


def record_days(month: datetime.date, lines: Sequence[Line]) -> list[RecordDay]:
    """Empty in a month with no record. Call it after a charge, which measures the month."""
    days = {day.date: day.tracked for day in record_summary(month).days}
    figures = dict(ReviewedDay.objects.filter(date__in=days).values_list("date", "figures__punctuality"))
    if days:
        whole_days, parts = _unrecorded(month, lines)
        days |= {date: days.get(date, Share()) + Share(0, runs) for date, runs in (whole_days + parts).items()}
    punctual = {date: Punctuality(**figures.get(date, {})).share for date in days}
    return [
        {
            "date": date.isoformat(),
            "claimed": tracked.sample,
            "tracked": tracked.count,
            "departures": punctual[date].sample,
            "on_time": punctual[date].count,
        }
        for date, tracked in sorted(days.items())
    ]


def _unrecorded(month: datetime.date, lines: Sequence[Line]) -> tuple[Counter[datetime.date], Counter[datetime.date]]:
    """By day, the runs of days that have no record, and those that a day's record leaves out, as another operator's.

    None in a month that Stopcheck polled, since the silence may then be its own. None of a day that was not over when
    the notice or the statement went out, since its record could not have come in time.
    """
    if RecordPart.objects.filter(date__in=days_of(month), source=RecordPart.Source.POLLED).exists():
        return Counter(), Counter()
    now = local_now()
    until = (record_cutoff(month) or now).astimezone(now.tzinfo).date()
    days = [date for date in days_of(month) if date < until]
    recorded = {day.date for day in record_summary(month).days if day.tracked.sample}.intersection(days)
    left_out = Counter(dict(ReviewedDay.objects.filter(date__in=recorded).values_list("date", "figures__left_out")))
    pks, timetable_on, scheduled = {line.pk for line in lines}, Timetables(), Counter[datetime.date]()
    for date in days:
        if date not in recorded and (timetable := timetable_on(date)):
            day, ids = timetable.day(date), ids_on(date)
            covered = np.array([ids.line_pk.get(line.id) in pks for line in timetable.lines])[day.run_line]
            scheduled[date] = int((covered & (day.run_twin == np.arange(day.run_count))).sum())
    return scheduled - Counter(admission.run.date for admission in admissions_in(month)), left_out
