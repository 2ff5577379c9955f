"""What a person needs to know before accepting a report."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from agency.lib.clock import format_time
from agency.network.feeds import local_now
from contracts.models.reports import Report, ReportPeriod, ReportRow
from contracts.reports.closing import Closing, closed_at, would_be_late
from contracts.reports.store import already_loaded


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


def replacements(report: Report, periods: Iterable[ReportPeriod], rows: Sequence[ReportRow]) -> list[Replacement]:
    """A report that comes too late replaces nothing."""
    found = []
    for period in periods:
        if would_be_late(report, period):
            continue
        in_force = ReportPeriod.objects.filter(in_force=True, month=period.month, operator_id=period.operator_id)
        if earlier := in_force.exclude(pk=period.pk).select_related("report").first():
            old = set(earlier.rows.values_list("date", "trip_id", "trip_start"))
            new = {(row.date, row.trip_id, row.trip_start) for row in rows if row.period == period}
            found.append(Replacement(period, earlier.report, len(new - old), len(old - new)))
    return found


def cancelled_runs(rows: Iterable[ReportRow]) -> list[list[str]]:
    """The date, trip and start of each run, sorted. A row that may mean either of two branches names no run."""
    return [[row.date.isoformat(), row.trip_id, format_time(row.trip_start or 0)] for row in _cancelled(rows)]


def causes_of(rows: Iterable[ReportRow]) -> list[str]:
    """In the order of `cancelled_runs`, with "" for none."""
    return [row.cause for row in _cancelled(rows)]


def _cancelled(rows: Iterable[ReportRow]) -> list[ReportRow]:
    matched = (row for row in rows if row.fit == ReportRow.Fit.MATCHED and len(row.headsigns) == 1)
    return sorted(matched, key=lambda row: (row.date, row.trip_id, row.trip_start or 0))


def warnings_of(report: Report, periods: Sequence[ReportPeriod], rows: Iterable[ReportRow]) -> list[str]:
    """For a report that is not yet accepted."""
    warning = _("%(file)s, line %(number)d (%(written)s): %(remark)s")
    warnings = [warning % {**vars(row), "file": report.name} for row in rows if row.remark]
    warnings += report.outline.warnings
    if report.left_out and "unlisted" not in report.choices:
        advice = _("They are not taken as cancelled. If they were, set “unlisted” to “cancelled”.")
        warnings.append(f"{about_left_out(report)} {advice}")
    if not already_loaded(report):
        warnings += about_closing(report, periods)
    if not periods:
        warnings.append(why_empty(report))
    return warnings


def about_left_out(report: Report) -> str:
    count, strangers = report.left_out, report.reading.get("strangers", 0)
    text = ngettext(
        "The table lists runs that were made, but leaves out %(count)d scheduled run.",
        "The table lists runs that were made, but leaves out %(count)d scheduled runs.",
        count,
    ) % {"count": count}
    if not strangers:
        return text
    doubt = ngettext(
        "%(count)d of its rows fits no run of the timetable, and may be one of those.",
        "%(count)d of its rows fit no run of the timetable, and may be among those.",
        strangers,
    )
    return f"{text} {doubt % {'count': strangers}}"


def about_closing(report: Report, periods: Iterable[ReportPeriod]) -> list[str]:
    """A sentence for each month that has closed. For a report that is not yet accepted, as things would be."""
    sentences = []
    for period in periods:
        if (closed := closed_at(period.month)) is None:
            continue
        is_preview, closing = report.status == Report.Status.PREVIEW, Closing.of(period.month)
        if would_be_late(report, period) if is_preview else period.is_late:
            sentence = _(
                "%(month)s closed on %(closed)s, so this report replaces nothing. Runs that it admits for the first "
                "time are added, but those that the controllers caught stay hidden. Runs that it drops, and causes "
                "that it changes, stay as they were reported."
            )
            if report.received < closed.date():
                sentence += " " + _("Its earlier date of receipt changes that only if a manager gives a reason.")
        elif is_preview and closing.deadline and report.received <= closing.deadline:
            sentence = _(
                "%(month)s closed on %(closed)s. This report counts only because it is said to have been received on "
                "%(received)s. That date goes into the audit trail."
            )
        elif report.status == Report.Status.WITHDRAWN and period.in_force:
            sentence = _("%(month)s closed on %(closed)s, before this report was withdrawn, so it still counts.")
        else:
            continue
        dates = {"closed": closed.astimezone(local_now().tzinfo).date(), "received": report.received}
        facts = {name: date_format(date, "j F Y") for name, date in dates.items()}
        sentences.append(sentence % {"month": date_format(period.month, "F Y"), **facts})
    return list(dict.fromkeys(sentences))


def why_empty(report: Report) -> str:
    if report.first_date is None:
        return _("%(name)s has no rows. If nothing was cancelled, say which month it is for.") % {"name": report.name}
    return _("%(name)s names no run of the contract, so it changes nothing.") % {"name": report.name}
