"""Compare a month's reports and records with its sightings. This reads the database, and writes nothing."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from agency.lib.clock import MINUTE
from agency.lib.i18n import _
from agency.lib.progress import Progress, part, silent
from agency.lib.request_cache import request_cache
from agency.network.identity import ids_on
from contracts.checking.judging import Judgement, judge, weigh_days
from contracts.checking.learning import Count, Learnt, Lessons
from contracts.checking.scenes import WatchedDay, watch_day
from contracts.checking.suspicions import Chances
from contracts.checking.tallies import LineTally
from contracts.checking.twins import with_twins_settled
from contracts.checking.watches import DaySchedule, Tolerance
from contracts.core.months import days_of
from contracts.core.timetables import Timetables
from contracts.findings.basis import basis_of, days_around
from contracts.findings.decisions import runs_of, standing_decisions
from contracts.findings.estimates import Estimates, estimate
from contracts.findings.visits import RecordedVisits
from contracts.models.findings import Experience
from contracts.models.reports import ReportPeriod
from contracts.records.cutoff import record_cutoff
from contracts.records.days import record_for
from contracts.reports.closing import lines_covered
from contracts.reports.store import cancellations
from contracts.terms.in_force import terms_for


@dataclass
class Facts:
    """A month as it is stored. In its days, a line's key is its primary key as text."""

    basis: str
    days: list[WatchedDay] = field(default_factory=list)  # those that have a feed
    visits: dict[datetime.date, int] = field(default_factory=dict)
    reporting: set[str] = field(default_factory=set)  # the keys of the lines whose operator has a report in force
    tallies: defaultdict[str, LineTally] = field(default_factory=lambda: defaultdict(LineTally))


@dataclass(frozen=True)
class Comparison:
    month: datetime.date
    facts: Facts
    chances: Chances
    learnt: Learnt
    judgements: list[Judgement]
    estimates: Estimates


def compare(month: datetime.date, progress: Progress = silent) -> Comparison:
    """The whole month at once, since what one day teaches bears on every other."""
    terms, lessons = terms_for(month), _lessons_before(month)
    with request_cache():
        facts = _read(month, lessons, part(progress, 0, 0.5))
    stage, learning = _("Learning how late the buses are"), part(progress, 0.5, 0.9)
    learnt, weighing = weigh_days(facts.days, lessons, lambda share, _message: learning(share, stage))
    progress(0.9, _("Weighing the evidence"))
    chances = Chances(terms.firm_chance, terms.query_chance)
    settled = {run for finding in standing_decisions(month, facts.days, facts.reporting) for run in runs_of(finding)}
    judgements = list(judge(weighing, chances, settled).values())
    for line, tally in facts.tallies.items():
        tally.missed = round(sum(judgement.missed.get(line, 0) for judgement in judgements))
        tally.seen = sum(judgement.judged[line] for judgement in judgements) - tally.missed
    return Comparison(month, facts, chances, learnt, judgements, estimate(facts.days, learnt, weighing))


def _lessons_before(month: datetime.date) -> Lessons:
    if (last := Experience.objects.filter(month__lt=month).order_by("month").last()) is None:
        return Lessons()
    stored = last.lessons
    return Lessons(stored["delays"], stored["errors"], Count(*stored["overlooked"]), Count(*stored["wrong_vehicle"]))


def _read(month: datetime.date, lessons: Lessons, progress: Progress) -> Facts:
    facts = Facts(basis_of(month))  # first, so that a change made meanwhile leaves the result out of date
    terms, timetable_on, cutoff = terms_for(month), Timetables(), record_cutoff(month)
    covered, tolerance = lines_covered(month), Tolerance(terms.early_minutes * MINUTE, terms.late_minutes * MINUTE)
    periods = ReportPeriod.objects.filter(in_force=True, month=month).select_related("report")
    reports = {period.operator_id: period.report for period in periods}
    cancelled, visits = cancellations(days_around(month)), RecordedVisits(days_around(month))
    dates = days_of(month)
    for done, date in enumerate(dates):
        progress(done / len(dates), _("Reading the visits and the operator's record"))
        if (timetable := timetable_on(date)) is None:
            continue
        ids, day = ids_on(date), timetable.day(date, overnight=True)
        keys = {line_id: str(pk) for line_id, pk in ids.line_pk.items() if pk in covered}
        watches = list(visits.around(date, ids, timetable.timezone))
        operators = {line.operator_id for line in timetable.lines}
        schedule = DaySchedule(
            timetable,
            day,
            {run for run in cancelled if abs((run.date - date).days) <= 1},
            tolerance,
            record=record_for(date, timetable, day, cutoff) if watches else None,
            awaited={each for each in operators if each not in reports or reports[each].may_leave_out(date)},
            line_keys=keys,
        )
        rows = {run: row for run, row in cancelled.items() if run.date == date}
        twins = {run: [run._replace(trip_id=trip) for trip in row.twins] for run, row in rows.items() if row.twins}
        watched = watch_day(with_twins_settled(schedule, watches, keys, twins, lessons), watches, keys)
        facts.days.append(watched)
        facts.visits[date] = visits.count_on(date)
        facts.reporting |= {
            keys[line.id] for line in timetable.lines if line.id in keys and line.operator_id in reports
        }
        for line, tally in _tallies(watched, facts.reporting):
            facts.tallies[line] += tally
    return facts


def _tallies(day: WatchedDay, reporting: set[str]) -> Iterator[tuple[str, LineTally]]:
    scheduled: Counter[str] = Counter()
    reported: Counter[str] = Counter()
    for cell, count in day.cells.items():
        scheduled[cell.line_key] += count.runs
        reported[cell.line_key] += count.reported
    for line, runs in scheduled.items():
        is_covered = line not in day.awaited or reported[line] > 0
        yield line, LineTally(runs, reported[line] if line in reporting else None, covered=runs if is_covered else 0)
