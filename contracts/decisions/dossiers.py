"""A finding with all that happened to it after it was raised: its notice, the answer, a late admission, a waiver."""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from agency.network.feeds import today
from contracts.checking.runs import RunKey
from contracts.core.months import days_of
from contracts.models.findings import Finding
from contracts.models.notices import Answer, Notice
from contracts.models.records import RecordRemark
from contracts.models.reports import ReportRow
from contracts.models.statements import Waiver
from contracts.reports.store import late_admissions


@dataclass(frozen=True)
class Dossier:
    finding: Finding
    notice: Notice | None  # the last one that named it
    answer: Answer | None
    late_rows: list[ReportRow]  # rows that name its runs, in reports that came after the month closed
    waiver: Waiver | None
    later_times: list[RecordRemark]  # what a record that came after the notice says of its runs

    @property
    def runs(self) -> list[RunKey]:
        return runs_of(self.finding)

    @property
    def response(self) -> str:
        """`admitted`, `contested`, `awaited`, `silent` past the date, or `unsent` if no notice names it."""
        if self.answer:
            return self.answer.position
        if self.notice is None:
            return "unsent"
        return "silent" if today() > self.notice.answer_by else "awaited"

    @property
    def answered_late(self) -> bool:
        return bool(self.answer and self.notice and self.answer.received_on > self.notice.answer_by)

    @property
    def answered_since_decision(self) -> bool:
        """Whether it was confirmed before the operator contested it."""
        decided = self.finding.reviewed_at if self.finding.state == Finding.State.CONFIRMED else None
        contested = self.answer if self.response == Answer.Position.CONTESTED else None
        return bool(decided and contested and contested.recorded_at > decided)

    @property
    def admitted_late(self) -> int:
        """How many of its missing runs were first admitted after closing, in a report or in answer to a notice."""
        if self.finding.kind != Finding.Kind.HIDDEN:
            return 0
        if self.response == Answer.Position.ADMITTED:
            return self.finding.count
        return min(len(self.late_rows), self.finding.count)

    @property
    def waived(self) -> int:
        return min(self.waiver.count, self.admitted_late) if self.waiver else 0

    @property
    def can_be_waived(self) -> bool:
        return self.finding.can_be_reviewed and self.waived < self.admitted_late


def runs_of(finding: Finding) -> list[RunKey]:
    return [RunKey(finding.date, trip_id, start) for trip_id, start in finding.runs]


def runs_meant_by(row: ReportRow) -> list[RunKey]:
    """A row that does not tell twins apart means one of several."""
    return [RunKey(row.date, trip_id, row.trip_start or 0) for trip_id in row.trip_ids]


def dossiers_of(findings: Iterable[Finding]) -> list[Dossier]:
    """In the same order, and in a few queries for each month."""
    findings = list(findings)
    months = {finding.month for finding in findings}
    late = _rows_by_run(row for month in months for row in late_admissions(month).values())
    answers = {answer.finding_id: answer for answer in Answer.objects.filter(finding__month__in=months)}
    waivers = {waiver.finding_id: waiver for waiver in Waiver.objects.filter(finding__month__in=months)}
    notices, later_times = _last_notices(months), _later_times(months)
    return [
        Dossier(
            finding,
            notices.get(finding.pk),
            answers.get(finding.pk),
            list(dict.fromkeys(row for run in runs_of(finding) for row in late.get(run, []))),
            waivers.get(finding.pk),
            later_times.get(finding.pk, []),
        )
        for finding in findings
    ]


def dossiers_in(month: datetime.date) -> list[Dossier]:
    return dossiers_of(Finding.objects.filter(month=month).select_related("line").defer("line__geometry"))


def dossier_of(finding: Finding) -> Dossier:
    return dossiers_of([finding])[0]


def _rows_by_run(rows: Iterable[ReportRow]) -> Mapping[RunKey, list[ReportRow]]:
    by_run = defaultdict(list)
    for row in rows:
        for run in runs_meant_by(row):
            by_run[run].append(row)
    return by_run


def _later_times(months: set[datetime.date]) -> Mapping[int, list[RecordRemark]]:
    by_finding = defaultdict(list)
    days = [day for month in months for day in days_of(month)]
    for remark in RecordRemark.objects.filter(day__date__in=days, kind=RecordRemark.Kind.ANSWER):
        by_finding[remark.detail["finding"]].append(remark)
    return by_finding


def _last_notices(months: set[datetime.date]) -> dict[int, Notice]:
    notices = {notice.pk: notice for notice in Notice.objects.filter(month__in=months).defer("document")}
    named = Notice.findings.through.objects.filter(notice__month__in=months).order_by("notice__version")
    return {finding: notices[notice] for finding, notice in named.values_list("finding_id", "notice_id")}
