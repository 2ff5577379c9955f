"""Match a report's rows to scheduled runs, and tell which months and operators the report speaks for."""

import datetime
from collections.abc import Container, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import NamedTuple

from agency.lib.i18n import _
from contracts.checking.lookup import NoMatch, RunFinder, TimetableOn
from contracts.checking.reading import Row
from contracts.checking.runs import Run, RunKey

_ONE_DAY = datetime.timedelta(days=1)


class Fit(StrEnum):
    MATCHED = "matched"
    REPEATED = "repeated"
    UNMATCHED = "unmatched"
    OUTSIDE = "outside"  # the contract, or the month or operator that was asked for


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


def match_report(
    rows: Sequence[Row], timetable_on: TimetableOn, line_ids: Container[str], month: datetime.date | None = None
) -> MatchedReport:
    """Only `line_ids` count. With `month`, the rows of other months are set aside."""
    finder, months = RunFinder(timetable_on, line_ids), _months(rows)
    performed = {(row.date, row.trip_id) for row in rows if not row.cancelled}
    first_rows: dict[RunKey, Row] = {}
    matches = []
    cancellations = sorted((row for row in rows if row.cancelled), key=lambda row: row.date)
    # The most precise rows take their runs first.
    for match in sorted((_match(row, finder, line_ids) for row in cancellations), key=lambda match: len(match.twins)):
        row = match.row
        if match.run and match.fit is Fit.MATCHED:
            run = next((run for run in (match.run, *match.twins) if run.key not in first_rows), match.run)
            period = Period(months[row.date], run.operator_id)
            if month and month not in (period.month, run.key.date.replace(day=1)):
                match = replace(match, fit=Fit.OUTSIDE, remark=_("It is not in the month that was chosen."))
            elif (first := first_rows.setdefault(run.key, row)) is not row:
                match = replace(match, fit=Fit.REPEATED, remark=_repeated(first, row))
            else:
                match = replace(match, run=run, period=period._replace(month=month or period.month))
        matches.append(match)
    matches = [
        replace(match, twins=tuple(run for run in match.twins if run.key not in first_rows)) for match in matches
    ]
    periods = {match.period for match in matches if match.period}
    for date, trip_id in performed:
        timetable = timetable_on(date)
        if timetable and trip_id in timetable.trip_index and month in (None, months[date]):
            line = timetable.lines[timetable.trip_line[timetable.trip_index[trip_id]]]
            if line.id in line_ids:
                periods.add(Period(months[date], line.operator_id))
    ran = {(row.date, row.trip_id, row.time) for row in rows if not row.cancelled and row.trip_id}
    matches = [_with_doubts(match, ran) for match in sorted(matches, key=lambda match: match.row.number)]
    return MatchedReport(matches, periods, sum(not row.cancelled for row in rows))


def _match(row: Row, finder: RunFinder, line_ids: Container[str]) -> Match:
    try:
        (run, *twins), remark = finder.find(row)
    except NoMatch as reason:
        return Match(row, Fit.UNMATCHED, remark=str(reason))
    if run.line_id not in line_ids:
        return Match(
            row, Fit.OUTSIDE, run, remark=_("The contract does not cover line %(line)s.") % {"line": run.line_name}
        )
    return Match(row, Fit.MATCHED, run, remark=remark, twins=tuple(twins))


def _months(rows: Sequence[Row]) -> dict[datetime.date, datetime.date]:
    """The month of the report to which each date belongs.

    A month's file often opens with the night runs of the evening before. They must not pass for a corrected report
    of that whole earlier month.
    """
    dates = sorted({row.date for row in rows})
    months = {date: date.replace(day=1) for date in dates}
    if len(dates) > 2 and months[dates[1]] == months[dates[2]] == dates[0] + _ONE_DAY:
        months[dates[0]] = months[dates[1]]
    return months


def _repeated(first: Row, row: Row) -> str:
    if first.cause != row.cause:
        return _("Line %(number)d names the same run with another cause, which stands.") % {"number": first.number}
    return _("Line %(number)d names the same run, which counts once.") % {"number": first.number}


def _with_doubts(match: Match, ran: Container[tuple[datetime.date, str, int | None]]) -> Match:
    row, remarks = match.row, [match.remark]
    if match.fit is not Fit.MATCHED:
        return match
    if match.run and match.twins:
        named = "; ".join(f"{run.key.trip_id} → {run.headsign}" for run in (match.run, *match.twins))
        remark = _("Several runs leave together (%(runs)s). It counts as one of them, whichever is found missing.")
        remarks.append(remark % {"runs": named})
    if (row.date, row.trip_id, row.time) in ran:
        remarks.append(_("Another row says that this trip ran. It counts as cancelled."))
    if row.written_cause and not row.cause:
        remark = _("“%(cause)s” is not staff, mechanical, traffic or other, so it counts as no cause.")
        remarks.append(remark % {"cause": row.written_cause})
    return replace(match, remark=" ".join(filter(None, remarks)))
