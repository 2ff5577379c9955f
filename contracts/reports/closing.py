"""When a month closes, and which of its reports count.

An operator who has seen the findings knows which runs were watched. So the report that stood when the month closed
stays, whatever is uploaded or withdrawn afterwards, and a later one only admits further runs.
"""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from django.db.models import Q
from django.utils import timezone

from agency.network.feeds import local_now
from agency.network.identity import lines_by_key
from contracts.core.months import days_of
from contracts.core.sent import sent_at
from contracts.models.findings import Finding, MonthCheck
from contracts.models.reports import Report, ReportPeriod, ReportRow
from contracts.terms.in_force import terms_for


@dataclass(frozen=True)
class Closing:
    """The two things that can close a month."""

    month: datetime.date
    sent_at: datetime.datetime | None  # when its first notice or statement went out
    deadline: datetime.date | None  # the last day for its report

    @classmethod
    def of(cls, month: datetime.date) -> "Closing":
        return cls(month, sent_at(month), terms_for(month).reporting_deadline(month))

    @property
    def deadline_ends(self) -> datetime.datetime | None:
        if self.deadline is None:
            return None
        return datetime.datetime.combine(self.deadline, datetime.time.max, local_now().tzinfo)

    def stands(self, report: Report) -> bool:
        """Whether it is accepted, or was withdrawn only when it was too late for that to change the month."""
        if report.status != Report.Status.WITHDRAWN:
            return report.status == Report.Status.ACCEPTED
        ends = [end for end in (self.sent_at, self.deadline_ends) if end]
        return report.withdrawn_at is not None and any(end < report.withdrawn_at for end in ends)

    def is_before_sending(self, report: Report) -> bool:
        """By the clock, not by the date received: a report that the findings did not rest on cannot be dated back."""
        return self.sent_at is None or (report.accepted_at or timezone.now()) <= self.sent_at

    def meets_deadline(self, report: Report) -> bool:
        """By the date received, unless it was dated back when the month already had hidden fines to erase."""
        if (ends := self.deadline_ends) is None or (report.accepted_at or timezone.now()) <= ends:
            return True
        fined = report.fined_months if report.accepted_at else fined_months([self.month])
        return report.received <= ends.date() and self.month.isoformat() not in fined

    def in_time(self, reports: Sequence[Report], *, first_counts: bool = True) -> list[Report]:
        """Of one operator's reports for a month, in the order of acceptance, those that count.

        The deadline closes only a month that has a report, so the first one counts even when it is overdue.
        """
        early = [report for report in reports if self.is_before_sending(report)]
        punctual = [report for report in early if self.meets_deadline(report)]
        counted = punctual or (early[:1] if first_counts else [])
        return [report for report in reports if report in counted or report.waiver]


def fined_months(months: Iterable[datetime.date]) -> list[str]:
    """Those that have a confirmed finding, as ISO dates."""
    confirmed = Finding.objects.filter(month__in=list(months), state=Finding.State.CONFIRMED)
    return sorted(month.isoformat() for month in confirmed.order_by().values_list("month", flat=True).distinct())


def closed_at(month: datetime.date) -> datetime.datetime | None:
    """When the month closed, or None while it is open."""
    closing = Closing.of(month)
    moments = [closing.sent_at] if closing.sent_at else []
    if (deadline := closing.deadline_ends) and deadline < timezone.now():
        reports = [report for report in Report.objects.filter(periods__month=month) if closing.stands(report)]
        if reports:
            first = min(report.received for report in reports)
            moments.append(max(deadline, datetime.datetime.combine(first, datetime.time(), deadline.tzinfo)))
    return min(moments, default=None)


def lines_covered(month: datetime.date) -> set[int]:
    """By primary key. A closed month keeps those that had a report, even if their operator has left the contract."""
    terms = terms_for(month)
    covered = terms.covered_line_pks()
    tallies = MonthCheck.objects.filter(month=month).values_list("by_line", flat=True).first() or {}
    former = {int(line) for line, tally in tallies.items() if tally["reported"] is not None} - covered
    if not former or closed_at(month) is None:
        return covered
    return terms.covered_line_pks([line.pk for line in lines_by_key(former).values()])


def would_be_late(report: Report, period: ReportPeriod) -> bool:
    """Whether a report that is not yet accepted would come too late for one of its periods."""
    closing = Closing.of(period.month)
    rivals = Report.objects.filter(periods__month=period.month, periods__operator_id=period.operator_id)
    standing = [other for other in rivals.order_by("accepted_at") if other != report and closing.stands(other)]
    return report not in closing.in_time([*standing, report])


def periods_touching(month: datetime.date) -> list[ReportPeriod]:
    """The month's periods, and those of its neighbours, whose night runs may lie in it. In the order of acceptance."""
    days = days_of(month)
    before, after = (month - datetime.timedelta(days=1)).replace(day=1), days[-1] + datetime.timedelta(days=1)
    periods = ReportPeriod.objects.filter(month__range=(before, after), report__accepted_at__isnull=False)
    return list(periods.select_related("report").order_by("report__accepted_at", "pk"))


def sort_out(month: datetime.date, periods: Iterable[ReportPeriod]) -> tuple[list[ReportPeriod], list[ReportPeriod]]:
    """The periods whose runs of this month count as reported, and those that came after it closed."""
    closing = Closing.of(month)
    rivals = defaultdict(list)
    for period in periods:
        if closing.stands(period.report):
            rivals[period.month, period.operator_id].append(period)
    counted, late = [], []
    has_report = any(spoken_for == month for spoken_for, _operator in rivals)
    for (spoken_for, _operator), group in rivals.items():
        rules = closing if has_report else Closing(month, closing.sent_at, None)
        in_time = rules.in_time([period.report for period in group], first_counts=spoken_for == month)
        counted += [period for period in group if period.report in in_time][-1:]
        late += [period for period in group if period.report not in in_time]
    return counted, late


def settle(month: datetime.date) -> None:
    """Mark the month's periods and rows as in force, late or neither. Call it again when its deadline changes."""
    counted, late = sort_out(month, periods_touching(month))
    own_late = [period for period in late if period.month == month]
    # An operator whose only reports are late has one in force all the same: without it, nothing could be hidden.
    in_force = {period.operator_id: period.pk for period in [*own_late[::-1], *counted] if period.month == month}
    periods = ReportPeriod.objects.filter(month=month)
    periods.filter(in_force=True).exclude(pk__in=in_force.values()).update(in_force=False)
    periods.filter(pk__in=in_force.values(), in_force=False).update(in_force=True)
    periods.update(is_late=Q(pk__in=[period.pk for period in own_late]) if own_late else False)

    rows = ReportRow.objects.filter(date__range=(month, days_of(month)[-1]))
    admitting = [period for period in late if period.report.status == Report.Status.ACCEPTED]
    rows.exclude(period__in=counted + admitting).exclude(standing="").update(standing="")
    for standing, chosen in ((ReportRow.Standing.REPORTED, counted), (ReportRow.Standing.LATE, admitting)):
        rows.filter(period__in=chosen).exclude(standing=standing).update(standing=standing)
