"""Keep a report, put it in force, or take it back."""

import datetime
from collections.abc import Iterable

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from agency.core.audit import Actor, audit
from agency.errors import InputError
from agency.spreadsheets import Choices
from contracts.checking.runs import RunKey
from contracts.core.locking import lock_fines
from contracts.core.months import days_of
from contracts.models.contract import Contract
from contracts.models.reports import Report, ReportFile, ReportPeriod, ReportRow
from contracts.reports.preview import Preview, basis_of, read_report

_PREVIEWS_LAST = datetime.timedelta(days=7)


def already_loaded(report: Report) -> Report | None:
    """The accepted report that came from the same file, read in the same way."""
    same_file = Report.objects.filter(sha256=report.sha256, status=Report.Status.ACCEPTED).exclude(pk=report.pk)
    confined_alike = same_file.filter(month=report.month, operator_id=report.operator_id)
    return next((other for other in confined_alike if _agree(other, report)), None)


@transaction.atomic
def keep(preview: Preview, user: Actor = None) -> Report:
    """Store a preview, which counts for nothing until it is accepted. A file that is in already gives that report."""
    lock_fines()
    report = preview.report
    if earlier := already_loaded(report):
        return earlier
    abandoned = Q(sha256=report.sha256) | Q(uploaded_at__lt=timezone.now() - _PREVIEWS_LAST)
    Report.objects.filter(abandoned, status=Report.Status.PREVIEW).delete()
    report.uploaded_by = user if isinstance(user, User) else None
    report.save()
    ReportFile.objects.create(report=report, data=preview.data)
    _store_matches(report, preview)
    return report


@transaction.atomic
def accept(report: Report, user: Actor = None) -> None:
    """Put a report in force for its months and operators, in place of the earlier ones."""
    lock_fines()
    report.refresh_from_db()
    if report.status == Report.Status.ACCEPTED:
        return
    if not report.periods.exists():
        raise InputError(_("%(name)s names no run of the contract, so it cannot be accepted.") % {"name": report.name})
    if already_loaded(report):
        raise InputError(_("The same file has been accepted already."))
    report.status, report.accepted_at = Report.Status.ACCEPTED, timezone.now()
    report.save(update_fields=["status", "accepted_at"])
    _settle_what_is_in_force()
    audit(user, "accepted", report, periods=[str(period) for period in report.periods.all()])


@transaction.atomic
def withdraw(report: Report, user: Actor = None) -> None:
    """Discard a preview. An accepted report is kept, and the ones that it replaced come back into force."""
    lock_fines()
    report.refresh_from_db()
    if report.status == Report.Status.PREVIEW:
        report.delete()
    elif report.status == Report.Status.ACCEPTED:
        report.status = Report.Status.WITHDRAWN
        report.save(update_fields=["status"])
        _settle_what_is_in_force()
        audit(user, "withdrew", report)


def rematch(month: datetime.date) -> None:
    """Match the month's reports again if a feed, or the contract's lines, have changed since they were read."""
    covered, days = Contract.load().covered_line_ids(), days_of(month)
    touching = Report.objects.filter(first_date__lte=days[-1] + datetime.timedelta(days=1), last_date__gte=days[0])
    for report in touching.filter(status=Report.Status.ACCEPTED):
        if report.basis == basis_of(report, covered):
            continue
        data, choices = bytes(report.file.data), Choices(**report.choices)
        try:
            preview = read_report(data, report.name, choices, month=report.month, operator_id=report.operator_id)
        except InputError:
            continue  # its operator has left the contract, so its rows no longer count anyway
        with transaction.atomic():
            lock_fines()
            report.rows.all().delete()
            report.periods.all().delete()
            _store_matches(report, preview)
            Report.objects.filter(pk=report.pk).update(basis=preview.report.basis)
            _settle_what_is_in_force()


def cancellations(dates: Iterable[datetime.date], line_ids: set[str]) -> dict[RunKey, ReportRow]:
    """The runs of these service days that the reports in force give as cancelled, each once."""
    rows = ReportRow.objects.filter(period__in_force=True, date__in=dates)
    return {
        RunKey(row.date, row.trip_id, row.trip_start or 0): row
        for row in rows.order_by("report__accepted_at", "pk")
        if row.line_id in line_ids
    }


def unmatched_rows(first: datetime.date, last: datetime.date) -> QuerySet[ReportRow]:
    """The cancellations on some days of one month, in its reports in force, that could not be tied to a run."""
    in_force = Report.objects.filter(periods__in_force=True, periods__month=first.replace(day=1))
    return ReportRow.objects.filter(report__in=in_force, fit=ReportRow.Fit.UNMATCHED, date__range=(first, last))


def _agree(one: Report, other: Report) -> bool:
    """An answer that the file did not need, and so only one of them has, makes no other reading."""
    return all(other.choices.get(option, answer) == answer for option, answer in one.choices.items())


def _store_matches(report: Report, preview: Preview) -> None:
    for period in preview.periods:
        period.report = report
        period.save()
    for row in preview.rows:
        row.report = report
    ReportRow.objects.bulk_create(preview.rows, batch_size=500)


def _settle_what_is_in_force() -> None:
    accepted = ReportPeriod.objects.filter(report__status=Report.Status.ACCEPTED).order_by("report__accepted_at", "pk")
    latest = {(month, operator): pk for pk, month, operator in accepted.values_list("pk", "month", "operator_id")}
    ReportPeriod.objects.filter(in_force=True).exclude(pk__in=latest.values()).update(in_force=False)
    ReportPeriod.objects.filter(pk__in=latest.values()).update(in_force=True)
