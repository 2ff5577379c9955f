"""Reports that may not cover their whole month. A run that one leaves out need not be hidden."""

import datetime
from collections.abc import Iterable

from agency.models import Operator
from agency.network.feeds import feed_in_force
from agency.network.identity import ids_on
from contracts.core.months import days_of
from contracts.core.timetables import Timetables
from contracts.models.findings import Finding, MonthCheck
from contracts.models.reports import Report, ReportPeriod


def partial_reports(month: datetime.date) -> list[Report]:
    """Those in force that may leave out a day on which runs were due."""
    reports = dict.fromkeys(period.report for period in _in_force(month))
    return [each for each in reports if any(each.may_leave_out(day) and feed_in_force(day) for day in days_of(month))]


def operators_without_report(check: MonthCheck) -> list[str]:
    """The names of those that had runs in the month. Another's notice or statement would close it for them too."""
    lines = [line for line, tally in check.line_tallies().items() if tally.reported is None]
    return sorted(set(Operator.objects.filter(lines__in=lines).values_list("name", flat=True)))


def reports_short_of(month: datetime.date, findings: Iterable[Finding]) -> dict[int, Report]:
    """By finding, its operator's report if that may not cover its day. Operators go by their ids on that day."""
    periods, timetable_on, found = _in_force(month), Timetables(), {}
    for finding in findings:
        partial = {each.operator_id: each.report for each in periods if each.report.may_leave_out(finding.date)}
        if partial and (timetable := timetable_on(finding.date)):
            line_pk = ids_on(finding.date).line_pk
            for line in timetable.lines:
                if line_pk.get(line.id) == finding.line_id and line.operator_id in partial:
                    found[finding.pk] = partial[line.operator_id]
    return found


def _in_force(month: datetime.date) -> list[ReportPeriod]:
    return list(ReportPeriod.objects.filter(in_force=True, month=month).select_related("report"))
