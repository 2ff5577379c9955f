"""Match a report's rows to scheduled runs, and tell which months and operators the report speaks for."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import NamedTuple

from agency.lib.clock import format_time
from agency.lib.i18n import _
from contracts.checking.runs import Run, RunKey
from contracts.reports.rows.directions import Directions
from contracts.reports.rows.lookup import LinesOn, NoMatch, RunFinder, TimetableOn
from contracts.reports.rows.months import months_spoken_for
from contracts.reports.rows.reading import Row, Table

_ONE_DAY = datetime.timedelta(days=1)


class Fit(StrEnum):
    MATCHED = "matched"
    REPEATED = "repeated"
    UNMATCHED = "unmatched"
    OUTSIDE = "outside"  # the contract, or the month or operator that was asked for; or no cancellation after all


class Period(NamedTuple):
    """What a report speaks for, and what a corrected report replaces."""

    month: datetime.date
    operator_id: str


@dataclass(frozen=True)
class Match:
    row: Row
    fit: Fit
    run: Run | None = None
    period: Period | None = None  # set for every matched row
    remark: str = ""
    twins: tuple[Run, ...] = ()  # other runs that the row may as well mean


@dataclass(frozen=True)
class MatchedReport:
    matches: list[Match]  # one for each cancellation, in the file's order
    periods: set[Period]
    performed: int  # the rows that are no cancellation
    left_out: list[Match]  # the runs that a table of trips performed does not list, each as if it were cancelled
    strangers: int  # the rows of that table which say that a scheduled trip ran, but fit no run


@dataclass
class _Performed:
    """What the rows that are no cancellation say."""

    rows: dict[RunKey, int] = field(default_factory=dict)  # the line of the file that says that a run was made
    departures: set[tuple[object, ...]] = field(default_factory=set)  # of every run that any such row may mean
    starts: set[tuple[datetime.date, int, str]] = field(default_factory=set)  # with the operator
    strangers: int = 0


def match_report(
    table: Table, timetable_on: TimetableOn, lines_on: LinesOn, month: datetime.date | None = None
) -> MatchedReport:
    """Only the lines of `lines_on` count. With `month`, the rows of other months are set aside.

    Raises UnknownWords where a row cannot be matched without knowing what its direction means.
    """
    finder, performed, matches = RunFinder(timetable_on, lines_on, Directions(table)), _Performed(), []
    for row in sorted(table.rows, key=lambda row: row.date):
        if row.cancelled:
            matches.append(_match(row, finder, lines_on))
        elif row.in_service and not row.is_extra:
            _note(row, finder, lines_on, performed)
    table.sheet.insist()
    matches = [_unless_it_ran(match, performed) for match in matches]
    runs = [match.run for match in matches if match.run and match.fit is Fit.MATCHED]
    starts = performed.starts | {(run.key.date, run.key.start, run.operator_id) for run in runs}
    months = months_spoken_for((date, start) for date, start, _operator in starts)
    matches = _each_run_once([_with_period(match, months, month) for match in matches])
    periods = {match.period for match in matches if match.period}
    periods |= {Period(months[date], of) for date, _start, of in performed.starts if month in (None, months[date])}
    left_out = []
    if table.is_tides and performed.starts:
        left_out = list(
            _left_out(finder, lines_on, performed, matches, sorted({start[0] for start in starts}), periods)
        )
    ran = sum(not row.cancelled for row in table.rows)
    return MatchedReport([_with_doubts(match) for match in matches], periods, ran, left_out, performed.strangers)


def _match(row: Row, finder: RunFinder, lines_on: LinesOn) -> Match:
    if not row.in_service:
        return Match(row, Fit.OUTSIDE, remark=_("It is a run without passengers."))
    if row.is_extra:
        return Match(row, Fit.UNMATCHED, remark=_("It names no scheduled trip, as the other rows do."))
    try:
        (run, *twins), remark = finder.find(row)
    except NoMatch as reason:
        return Match(row, Fit.UNMATCHED, remark=str(reason))
    if run.line_id not in lines_on(run.key.date):
        remark = _("The contract does not cover line %(line)s.") % {"line": run.line_name}
        return Match(row, Fit.OUTSIDE, run, remark=remark)
    return Match(row, Fit.MATCHED, run, remark=remark, twins=tuple(twins))


def _note(row: Row, finder: RunFinder, lines_on: LinesOn, performed: _Performed) -> None:
    runs = finder.possible(row)
    performed.strangers += not runs
    if len(runs) == 1:
        performed.rows.setdefault(runs[0].key, row.number)
    for run in runs:
        performed.departures.add(_departure(run))
    if runs and runs[0].line_id in lines_on(runs[0].key.date):
        performed.starts.add((runs[0].key.date, runs[0].key.start, runs[0].operator_id))


def _departure(run: Run) -> tuple[object, ...]:
    """The same for runs that a feed lists twice."""
    return run.key.date, run.key.start, run.line_id, run.direction, run.last_stop


def _unless_it_ran(match: Match, performed: _Performed) -> Match:
    """One scheduled trip may have several operated ones: a bus that failed, and the one that took its place."""
    if match.fit is not Fit.MATCHED or match.run is None:
        return match
    free = [run for run in (match.run, *match.twins) if run.key not in performed.rows]
    if free:
        return replace(match, run=free[0], twins=tuple(free[1:]))
    remark = _("Line %(number)d says that this run was made, so it is not cancelled.")
    return replace(match, fit=Fit.OUTSIDE, twins=(), remark=remark % {"number": performed.rows[match.run.key]})


def _with_period(match: Match, months: dict[datetime.date, datetime.date], month: datetime.date | None) -> Match:
    if match.fit is not Fit.MATCHED or match.run is None:
        return match
    date = match.run.key.date
    if month and month not in (months[date], date.replace(day=1)):
        return replace(match, fit=Fit.OUTSIDE, remark=_("It is not in the month that was chosen."))
    return replace(match, period=Period(month or months[date], match.run.operator_id))


def _each_run_once(matches: Sequence[Match]) -> list[Match]:
    """In the file's order. The most precise rows take their runs first."""
    first_rows: dict[RunKey, Row] = {}
    taken = []
    for match in sorted(matches, key=lambda match: len(match.twins)):
        if match.run is None or match.fit is not Fit.MATCHED:
            taken.append(match)
            continue
        run = next((run for run in (match.run, *match.twins) if run.key not in first_rows), match.run)
        if (first := first_rows.setdefault(run.key, match.row)) is match.row:
            taken.append(replace(match, run=run))
        else:
            taken.append(replace(match, fit=Fit.REPEATED, period=None, remark=_repeated(first, match.row)))
    return [
        replace(match, twins=tuple(run for run in match.twins if run.key not in first_rows))
        for match in sorted(taken, key=lambda match: match.row.number)
    ]


def _left_out(
    finder: RunFinder,
    lines_on: LinesOn,
    performed: _Performed,
    matches: Sequence[Match],
    dates: Sequence[datetime.date],
    periods: set[Period],
) -> Iterator[Match]:
    """From the table's first day to its last. Runs that keep only a headway have no start to be listed by."""
    listed = performed.departures | {_departure(match.run) for match in matches if match.run}
    months = {period.month for period in periods}
    for date in (dates[0] + days * _ONE_DAY for days in range((dates[-1] - dates[0]).days + 1)):
        for run in finder.runs_on(date) if date.replace(day=1) in months else ():
            period = Period(date.replace(day=1), run.operator_id)
            if run.exact and period in periods and run.line_id in lines_on(date) and _departure(run) not in listed:
                listed.add(_departure(run))
                row = Row(0, date, True, True, run.key.trip_id, written_time=format_time(run.key.start))
                yield Match(row, Fit.MATCHED, run, period)


def _repeated(first: Row, row: Row) -> str:
    if first.cause != row.cause:
        return _("Line %(number)d names the same run with another cause, which stands.") % {"number": first.number}
    return _("Line %(number)d names the same run, which counts once.") % {"number": first.number}


def _with_doubts(match: Match) -> Match:
    row, remarks = match.row, [match.remark]
    if match.fit is not Fit.MATCHED:
        return match
    if match.run and match.twins:
        named = "; ".join(f"{run.key.trip_id} → {run.headsign}" for run in (match.run, *match.twins))
        remark = _("Several runs leave together (%(runs)s). It counts as one of them, whichever is found missing.")
        remarks.append(remark % {"runs": named})
    if row.has_left:
        remarks.append(_("It counts as cancelled, though it has an actual departure. Check it with the operator."))
    if row.cause is None:
        remark = _("“%(cause)s” is none of the contract's causes, so it counts as no cause.")
        remarks.append(remark % {"cause": row.written_cause})
    return replace(match, remark=" ".join(filter(None, remarks)))
