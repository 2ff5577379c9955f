"""Keep a report, put it in force, or take it back."""

import datetime
from collections.abc import Container, Iterable

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from agency.core.audit import Actor, audit
from agency.errors import InputError
from agency.models.sheets import SheetMapping
from contracts.checking.runs import RunKey
from contracts.core.locking import lock_fines
from contracts.core.months import days_of
from contracts.models.reports import Report, ReportFile, ReportRow
from contracts.reports.closing import Closing, closed_at, fined_months, settle
from contracts.reports.preview import KIND, Preview, basis_of, read_again

_ONE_DAY = datetime.timedelta(days=1)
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
    if report.status == Report.Status.PREVIEW:
        report.accepted_at, report.fined_months = timezone.now(), fined_months(_months_of(report))
        SheetMapping.remember(KIND, report.outline)
    else:
        closed = [month for month in _months_of(report) if closed_at(month)]
        # One that was withdrawn only after closing keeps its place, but that must be so of each of its closed months.
        if closed and not (report.is_in_force and all(Closing.of(month).stands(report) for month in closed)):
            raise InputError(_("Its month has closed, so it cannot be put back. Upload the file again."))
        if not report.is_in_force:
            report.accepted_at = timezone.now()
    report.status, report.withdrawn_at = Report.Status.ACCEPTED, None
    report.save(update_fields=["status", "accepted_at", "withdrawn_at", "fined_months"])
    _settle(_months_of(report))
    periods = list(report.periods.order_by("month", "pk"))
    late = [str(period) for period in periods if period.is_late]
    facts = {"periods": [str(period) for period in periods], "received": report.received.isoformat()}
    audit(user, "accepted", report, **facts, **({"late": late} if late else {}))


@transaction.atomic
def waive_lateness(report: Report, reason: str, user: Actor = None) -> None:
    """Let a report that came after its month closed replace the one that stood then, with all that this changes."""
    lock_fines()
    report.refresh_from_db()
    if report.status != Report.Status.ACCEPTED or not report.is_late:
        raise InputError(_("Only an accepted report that came after its month closed can be let through."))
    if not reason.strip():
        raise InputError(_("Say why this report counts although its month had closed."))
    report.waiver = reason.strip()
    report.save(update_fields=["waiver"])
    _settle(_months_of(report))
    audit(user, "waived", report, reason=report.waiver)


@transaction.atomic
def withdraw(report: Report, user: Actor = None) -> None:
    """Discard a preview. An accepted report is kept, and while its month is open the one before comes back."""
    lock_fines()
    report.refresh_from_db()
    if report.status == Report.Status.PREVIEW:
        report.delete()
    elif report.status == Report.Status.ACCEPTED:
        report.status, report.withdrawn_at = Report.Status.WITHDRAWN, timezone.now()
        report.save(update_fields=["status", "withdrawn_at"])
        _settle(_months_of(report))
        audit(user, "withdrew", report)


def rematch(month: datetime.date) -> None:
    """Match the month's reports again if a feed, or the contract's lines or causes, have changed since."""
    days = days_of(month)
    touching = Report.objects.filter(first_date__lte=days[-1] + _ONE_DAY, last_date__gte=days[0])
    # A report that was withdrawn after its month closed still counts.
    standing = Q(status=Report.Status.ACCEPTED) | Q(periods__in_force=True)
    for report in touching.filter(standing).distinct():
        if report.basis == basis_of(report):
            continue
        try:
            preview = read_again(report)
        except InputError:
            continue  # its operator has left the contract, or it now raises a question: it stays as it was read
        with transaction.atomic():
            lock_fines()
            months = _months_of(report)
            report.rows.all().delete()
            report.periods.all().delete()
            _store_matches(report, preview)
            Report.objects.filter(pk=report.pk).update(basis=preview.report.basis, left_out=preview.report.left_out)
            _settle(months | _months_of(report))
    with transaction.atomic():
        lock_fines()
        settle(month)


def cancellations(dates: Iterable[datetime.date], line_ids: Container[str] | None = None) -> dict[RunKey, ReportRow]:
    """The runs of these service days that count as reported, each once: those admitted before their month closed."""
    rows = ReportRow.objects.filter(standing=ReportRow.Standing.REPORTED, date__in=dates)
    return {
        _run_of(row): row
        for row in rows.order_by("report__accepted_at", "pk")
        if line_ids is None or row.line_id in line_ids
    }


def late_admissions(month: datetime.date) -> dict[RunKey, ReportRow]:
    """The runs that were first admitted after the month closed, each with the first row that did so."""
    return _late_admissions(days_of(month))


def runs_reported(date: datetime.date) -> dict[RunKey, ReportRow]:
    """Every run of a service day that the operator has given as cancelled. A row's `standing` says if in time."""
    return cancellations([date]) | _late_admissions([date])


def _late_admissions(dates: list[datetime.date]) -> dict[RunKey, ReportRow]:
    late = ReportRow.objects.filter(standing=ReportRow.Standing.LATE, date__in=dates).select_related("report")
    rows = list(late.order_by("report__accepted_at", "pk"))
    return not_yet_admitted(rows, cancellations(dates).values()) if rows else {}


def not_yet_admitted(rows: Iterable[ReportRow], admitted: Iterable[ReportRow]) -> dict[RunKey, ReportRow]:
    """Those of `rows` that add a run. A row that may mean any of several twins answers for one of them."""
    admitted = list(admitted)
    named = {_run_of(row) for row in admitted}
    vague = [row for row in admitted if row.twins]
    rows = list(rows)
    repeated = named & {_run_of(row) for row in rows}
    vague = [row for row in vague if _run_of(row) not in repeated]
    new = {}
    for row in rows:
        if (run := _run_of(row)) in named:
            continue
        named.add(run)
        twin = next((other for other in vague if run in _runs_of(other)), None)
        if twin:
            vague.remove(twin)
        else:
            new[run] = row
    return new


def _run_of(row: ReportRow) -> RunKey:
    return RunKey(row.date, row.trip_id, row.trip_start or 0)


def _runs_of(row: ReportRow) -> list[RunKey]:
    return [_run_of(row)._replace(trip_id=trip_id) for trip_id in row.trip_ids]


def unmatched_rows(first: datetime.date, last: datetime.date) -> QuerySet[ReportRow]:
    """The cancellations on some days of one month, in its reports in force, that could not be tied to a run."""
    in_force = Report.objects.filter(periods__in_force=True, periods__month=first.replace(day=1))
    return ReportRow.objects.filter(report__in=in_force, fit=ReportRow.Fit.UNMATCHED, date__range=(first, last))


def _agree(one: Report, other: Report) -> bool:
    """An option that the file did not need, and so only one of them has, makes no other reading."""
    if any(one.choices.get(name) != other.choices.get(name) for name in ("columns", "words")):
        return False
    if (one.choices.get("unlisted") == "cancelled") != (other.choices.get("unlisted") == "cancelled"):
        return False
    return all(other.choices.get(option, answer) == answer for option, answer in one.choices.items())


def _store_matches(report: Report, preview: Preview) -> None:
    for period in preview.periods:
        period.report = report
        period.save()
    for row in preview.rows:
        row.report = report
    ReportRow.objects.bulk_create(preview.rows, batch_size=500)


def _months_of(report: Report) -> set[datetime.date]:
    """Those that it speaks for, and those in which its night runs lie."""
    dates = report.rows.exclude(period=None).order_by().values_list("date", flat=True).distinct()
    return {date.replace(day=1) for date in dates} | set(report.periods.values_list("month", flat=True))


def _settle(months: Iterable[datetime.date]) -> None:
    # A report replaces the one before it, and with it that one's night runs in the months on either side.
    days = [day for month in months for day in (month - _ONE_DAY, month, days_of(month)[-1] + _ONE_DAY)]
    for month in sorted({day.replace(day=1) for day in days}):
        settle(month)
