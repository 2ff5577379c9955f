"""What a month of the operator's record adds up to, as it was last reviewed."""

import datetime
from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal

from django.db.models import Count, QuerySet

from agency.models import Line
from agency.network.feeds import today
from agency.network.identity import lines_by_key
from contracts.core.months import days_of
from contracts.models.records import MeasuredMonth, RecordPart, RecordRemark, ReviewedDay
from contracts.quality.measures.punctuality import Punctuality
from contracts.quality.measures.shares import Share
from contracts.records.days import parts_in_force
from contracts.terms.in_force import terms_for
from contracts.tracking.flags import LongDelays


@dataclass(frozen=True)
class DaySummary:
    date: datetime.date
    sources: list[str]
    tracked: Share
    unheard: int
    gaps: list[list[int]]  # from and to

    @property
    def source_names(self) -> list[str]:
        both = {RecordPart.Source.TRIPS, RecordPart.Source.VISITS}
        tables = both if both.issubset(self.sources) else set()
        others = [str(RecordPart.Source(source).label) for source in self.sources if source not in tables]
        return [*others, "TIDES"] if tables else others


@dataclass(frozen=True)
class RecordSummary:
    month: datetime.date
    days: list[DaySummary]
    days_without_record: list[datetime.date]  # that are over, and had runs
    tracked: Share  # of the runs that the operator says it made, and that the record could have held
    required: Decimal | None  # the contract's share
    lines: list[tuple[Line, Share]]  # the least tracked first
    punctuality: Punctuality
    long_delays: LongDelays
    remarks: dict[str, int]  # by kind
    unreported: int  # runs that the record calls cancelled and the monthly report does not

    @property
    def is_below_contract(self) -> bool:
        return bool(self.required and self.tracked.count < self.required * self.tracked.sample)


def months_with_a_record() -> list[datetime.date]:
    """Newest first."""
    dates = parts_in_force().order_by().values_list("date", flat=True).distinct()
    return sorted({date.replace(day=1) for date in dates}, reverse=True)


def remarks_in(month: datetime.date) -> QuerySet[RecordRemark]:
    return RecordRemark.objects.filter(day__date__range=(month, days_of(month)[-1]))


def record_summary(month: datetime.date) -> RecordSummary:
    reviewed = {day.date: day.figures for day in ReviewedDay.objects.filter(date__in=days_of(month))}
    lines = lines_by_key({int(line) for figures in reviewed.values() for line in figures["lines"]})
    by_line: dict[Line, Share] = defaultdict(Share)
    days = []
    for date, figures in reviewed.items():
        shares = {int(line): Share(*counts) for line, counts in figures["lines"].items()}
        for line in shares.keys() & lines.keys():
            by_line[lines[line]] += shares[line]
        tracked = sum(shares.values(), Share())
        days.append(DaySummary(date, figures["sources"], tracked, figures["unheard"], figures["gaps"]))
    counts = dict(remarks_in(month).order_by().values_list("kind").annotate(Count("pk")))
    return RecordSummary(
        month=month,
        days=days,
        days_without_record=sorted(_days_with_runs(month) - {day.date for day in days if day.tracked.sample}),
        tracked=sum(by_line.values(), Share()),
        required=terms_for(month).tracked_share,
        lines=sorted(by_line.items(), key=lambda item: (item[1].value, item[0].position)),
        punctuality=sum((Punctuality(**figures["punctuality"]) for figures in reviewed.values()), Punctuality()),
        long_delays=sum((LongDelays(**figures["long_delays"]) for figures in reviewed.values()), LongDelays()),
        remarks={kind: counts.get(kind, 0) for kind in RecordRemark.Kind.values},
        unreported=remarks_in(month).filter(kind=RecordRemark.Kind.CANCELLED, detail__reported=False).count(),
    )


def _days_with_runs(month: datetime.date) -> set[datetime.date]:
    days = MeasuredMonth.objects.filter(month=month).values_list("days_with_runs", flat=True).first() or []
    running = str(today())
    return {datetime.date.fromisoformat(day) for day in days if day < running}
