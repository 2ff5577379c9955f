"""What a report's file says, before anything is stored."""

import datetime
import hashlib
from collections.abc import Iterable
from dataclasses import asdict, dataclass

from django.utils.translation import gettext as _

from agency.errors import InputError
from agency.models import Line, Operator
from agency.network.feeds import current_feed
from agency.spreadsheets import Choices
from contracts.checking.evidence import digest
from contracts.checking.matching import Match, Period, match_report
from contracts.checking.reading import read_rows
from contracts.core.timetables import Timetables, feed_facts
from contracts.models.contract import Contract
from contracts.models.reports import Report, ReportPeriod, ReportRow


@dataclass(frozen=True)
class Preview:
    """A report with its periods and rows, none of them saved."""

    report: Report
    data: bytes
    periods: list[ReportPeriod]
    rows: list[ReportRow]


def read_report(
    data: bytes, name: str, choices: Choices, *, month: datetime.date | None = None, operator_id: str | None = None
) -> Preview:
    """`month` and `operator_id` confine the report. A report of no cancellation at all needs its `month`."""
    feed = current_feed()
    if feed is None:
        raise InputError(_("There is no feed yet. Import a GTFS feed first."))
    covered = Contract.load().covered_line_ids()
    operator_of = {line: of for line, of in Line.objects.values_list("gtfs_id", "operator__gtfs_id") if line in covered}
    if operator_id is not None and operator_id not in operator_of.values():
        raise InputError(_("The contract has no operator with the id “%(id)s”.") % {"id": operator_id})
    line_ids = {line for line, of in operator_of.items() if operator_id in (None, of)}

    rows = read_rows(data, name, feed.timezone, choices)
    matched = match_report(rows, Timetables(), line_ids, month)
    spoken_for = matched.periods
    if month and not rows:
        spoken_for = {Period(month, operator_of[line]) for line in line_ids}
    report = Report(
        name=name,
        sha256=hashlib.sha256(data).hexdigest(),
        choices={option: answer for option, answer in asdict(choices).items() if answer},
        month=month,
        operator_id=operator_id,
        first_date=min((row.date for row in rows), default=None),
        last_date=max((row.date for row in rows), default=None),
        performed=matched.performed,
    )
    report.basis = basis_of(report, covered)
    names = dict(Operator.objects.values_list("gtfs_id", "name"))
    periods = {
        period: ReportPeriod(operator_name=names.get(period.operator_id, period.operator_id), **period._asdict())
        for period in sorted(spoken_for)
    }
    return Preview(report, data, list(periods.values()), [_row(match, periods) for match in matched.matches])


def basis_of(report: Report, covered: Iterable[str]) -> str:
    feeds = feed_facts(report.first_date, report.last_date) if report.first_date and report.last_date else []
    return digest([feeds, sorted(covered)])


def _row(match: Match, periods: dict[Period, ReportPeriod]) -> ReportRow:
    row = ReportRow(
        period=periods[match.period] if match.period else None,
        number=match.row.number,
        written=str(match.row),
        fit=match.fit.value,
        remark=match.remark,
        cause=match.row.cause,
        date=match.row.date,
    )
    if run := match.run:
        row.date, row.trip_id, row.trip_start = run.key
        row.line_id, row.line_name, row.headsign = run.line_id, run.line_name, run.headsign
        row.twins = {twin.key.trip_id: twin.headsign for twin in match.twins}
    return row
