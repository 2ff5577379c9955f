"""What a report's file says, before anything is stored."""

import dataclasses
import datetime
import hashlib
from dataclasses import dataclass
from functools import cache
from itertools import chain

from django.utils.translation import gettext as _

from agency.errors import InputError
from agency.lib.search_text import fold
from agency.models import Line, Operator
from agency.network.feeds import current_feed, feed_in_force, today
from agency.network.identity import ids_on
from agency.spreadsheets import Choices, Outline
from contracts.checking.evidence import digest
from contracts.core.months import days_of
from contracts.core.timetables import Timetables, feed_facts
from contracts.models.reports import Report, ReportPeriod, ReportRow
from contracts.reports.closing import lines_covered
from contracts.reports.rows.lookup import LinesOn
from contracts.reports.rows.matching import Match, Period, match_report
from contracts.reports.rows.reading import read_rows
from contracts.terms import in_force

KIND = "report"  # under which users' answers about columns and words are remembered
UNLISTED = ("cancelled", "ran")  # what the runs that a table of trips performed leaves out may be

_RULES = 3  # raise it with any change to how rows are read or matched, and every report is read again
_ONE_DAY = datetime.timedelta(days=1)


@dataclass(frozen=True)
class Preview:
    """A report with its periods and rows, none of them saved."""

    report: Report
    data: bytes
    periods: list[ReportPeriod]
    rows: list[ReportRow]


def read_report(
    data: bytes,
    name: str,
    choices: Choices,
    *,
    month: datetime.date | None = None,
    operator_id: str | None = None,
    received: datetime.date | None = None,
    unlisted: str | None = None,
) -> Preview:
    """`month` and `operator_id` confine the report. A report of no cancellation at all needs its `month`.

    It was `received` today unless said otherwise. Runs that a table of trips performed leaves out are cancellations
    only if `unlisted` is "cancelled".
    """
    feed = current_feed()
    if feed is None:
        raise InputError(_("There is no feed yet. Import a GTFS feed first."))
    if received and received > today():
        raise InputError(_("A report cannot have been received on %(date)s, which is to come.") % {"date": received})
    if operator_id is not None and not Operator.objects.filter(gtfs_id=operator_id, in_contract=True).exists():
        raise InputError(_("The contract has no operator with the id “%(id)s”.") % {"id": operator_id})

    outline, timetable_on, lines_on = choices.outline or Outline(), Timetables(), _covered_lines(operator_id)
    terms = in_force.periods()
    causes_on = lambda date: next(each.terms.causes for each in terms if each.holds_in(date))  # noqa: E731
    table = read_rows(data, name, feed.timezone, dataclasses.replace(choices, outline=outline), causes_on)
    matched = match_report(table, timetable_on, lines_on, month)
    spoken_for = matched.periods
    if month and not table.rows:
        spoken_for = _periods_of(month, timetable_on, lines_on)
    # Only the answers that bore on this file, so that it is read the same way again whatever is remembered by then.
    answers = dataclasses.replace(choices, columns=outline.given_columns, words=outline.given_words).answers()
    report = Report(
        name=name,
        sha256=hashlib.sha256(data).hexdigest(),
        choices=answers | ({"unlisted": unlisted} if unlisted and matched.left_out else {}),
        month=month,
        operator_id=operator_id,
        received=received or today(),
        first_date=min((row.date for row in table.rows), default=None),
        last_date=max((row.date for row in table.rows), default=None),
        performed=matched.performed,
        left_out=len(matched.left_out),
        reading={"outline": outline.as_json(), "strangers": matched.strangers},
    )
    report.basis = basis_of(report)
    periods = {
        period: ReportPeriod(operator_name=operator_name, **period._asdict())
        for period, operator_name in sorted(_under_every_id(spoken_for, timetable_on).items())
    }
    matches = matched.matches + (matched.left_out if unlisted == "cancelled" else [])
    return Preview(report, data, list(periods.values()), [_row(match, periods) for match in matches])


def read_again(report: Report, *, unlisted: str | None = None) -> Preview:
    """A stored report by today's feeds and terms, with the answers that it was read by."""
    return read_report(
        bytes(report.file.data),
        report.name,
        choices_of(report),
        month=report.month,
        operator_id=report.operator_id,
        received=min(report.received, today()),
        unlisted=unlisted or report.choices.get("unlisted"),
    )


def choices_of(report: Report) -> Choices:
    return Choices(**{name: answer for name, answer in report.choices.items() if name != "unlisted"})


def basis_of(report: Report) -> str:
    """A digest of the feeds, lines and causes that a report is matched against."""
    if report.first_date is None or report.last_date is None:
        return digest([_RULES])
    first, last = report.first_date - _ONE_DAY, report.last_date
    terms = [
        [sorted(period.terms.covered_line_pks()), period.terms.named_causes]
        for period in in_force.periods()
        if (period.since or last) <= last and first <= (period.last_day or first)
    ]
    return digest([_RULES, feed_facts(report.first_date, last), terms])


def _covered_lines(operator_id: str | None) -> LinesOn:
    """The ids, in each date's own feed, of the lines that the terms of its month cover."""
    of_operator = set(Line.objects.filter(operator__gtfs_id=operator_id).values_list("pk", flat=True))

    @cache
    def in_month(month: datetime.date) -> set[int]:
        covered = lines_covered(month)
        return covered if operator_id is None else covered & of_operator

    @cache
    def on(date: datetime.date) -> set[str]:
        return {route_id for route_id, pk in ids_on(date).line_pk.items() if pk in in_month(date.replace(day=1))}

    return on


def _periods_of(month: datetime.date, timetable_on: Timetables, lines_on: LinesOn) -> set[Period]:
    """One for each operator that has a line of the contract in the month."""
    return {
        Period(month, line.operator_id)
        for date in days_of(month)
        if (timetable := timetable_on(date))
        for line in timetable.lines
        if line.id in lines_on(date)
    }


def _under_every_id(periods: set[Period], timetable_on: Timetables) -> dict[Period, str]:
    """The periods with their operators' names. A new feed may change an operator's id in the middle of a month."""
    names = dict(Operator.objects.values_list("gtfs_id", "name"))
    named = {period: names.get(period.operator_id, period.operator_id) for period in periods}
    for month in {period.month for period in periods}:
        days = {feed_in_force(date): date for date in days_of(month)}.values()
        feeds = [timetable.operators for date in days if (timetable := timetable_on(date))]
        for operators in feeds:
            for operator in (each for each in operators if Period(month, each.id) in periods):
                named[Period(month, operator.id)] = operator.name
                own_ids = {each.id for each in operators}
                for other in chain.from_iterable(feeds):
                    if other.id not in own_ids and fold(other.name) == fold(operator.name):
                        named[Period(month, other.id)] = other.name
    return named


def _row(match: Match, periods: dict[Period, ReportPeriod]) -> ReportRow:
    row = ReportRow(
        period=periods[match.period] if match.period else None,
        number=match.row.number,
        written=str(match.row),
        fit=match.fit.value,
        remark=match.remark,
        cause=match.row.cause or "",
        date=match.row.date,
    )
    if run := match.run:
        row.date, row.trip_id, row.trip_start = run.key
        row.line_id, row.line_name, row.headsign = run.line_id, run.line_name, run.headsign
        row.twins = {twin.key.trip_id: twin.headsign for twin in match.twins}
    return row
