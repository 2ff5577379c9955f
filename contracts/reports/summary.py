"""What a person needs to know before accepting a report."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from django.utils.translation import gettext as _

from agency.lib.clock import format_time
from contracts.models.reports import Report, ReportPeriod, ReportRow


@dataclass(frozen=True)
class Replacement:
    """How a period of a new report differs from the one in force."""

    period: ReportPeriod
    earlier: Report
    added: int
    dropped: int

    def __str__(self) -> str:
        return _(
            "For %(month)s and %(operator)s this replaces %(earlier)s. "
            "Cancellations added: %(added)d. Cancellations no longer reported: %(dropped)d."
        ) % {**vars(self), "month": f"{self.period.month:%Y-%m}", "operator": self.period.operator_name}


def replacements(periods: Iterable[ReportPeriod], rows: Sequence[ReportRow]) -> list[Replacement]:
    found = []
    for period in periods:
        in_force = ReportPeriod.objects.filter(in_force=True, month=period.month, operator_id=period.operator_id)
        if earlier := in_force.exclude(pk=period.pk).select_related("report").first():
            old = set(earlier.rows.values_list("date", "trip_id", "trip_start"))
            new = {(row.date, row.trip_id, row.trip_start) for row in rows if row.period == period}
            found.append(Replacement(period, earlier.report, len(new - old), len(old - new)))
    return found


def cancelled_runs(rows: Iterable[ReportRow]) -> list[list[str]]:
    """The date, trip and start of each run, sorted. A row that may mean either of two branches names no run."""
    matched = (row for row in rows if row.fit == ReportRow.Fit.MATCHED and len(row.headsigns) == 1)
    return sorted([row.date.isoformat(), row.trip_id, format_time(row.trip_start or 0)] for row in matched)


def warnings_of(report: Report, periods: Sequence[ReportPeriod], rows: Iterable[ReportRow]) -> list[str]:
    warning = _("%(file)s, line %(number)d (%(written)s): %(remark)s")
    warnings = [warning % {**vars(row), "file": report.name} for row in rows if row.remark]
    if not periods:
        warnings.append(why_empty(report))
    return warnings


def why_empty(report: Report) -> str:
    if report.first_date is None:
        return _("%(name)s has no rows. If nothing was cancelled, say which month it is for.") % {"name": report.name}
    return _("%(name)s names no run of the contract, so it changes nothing.") % {"name": report.name}
