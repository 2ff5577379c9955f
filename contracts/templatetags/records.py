import datetime
from collections.abc import Iterable

from django import template

from contracts.models.records import RecordRemark
from contracts.models.reports import ReportPeriod
from contracts.quality.record_summary import remarks_in
from contracts.reports.store import cancellations

register = template.Library()


@register.simple_tag
def cancelled_in_record(periods: Iterable[ReportPeriod]) -> list[tuple[datetime.date, int, int]]:
    """Each month whose record has cancellations, with their number and how many of them the report in force lacks.

    The report is read anew, since this is shown just after one is accepted, before the month is measured again.
    """
    found = []
    for month in sorted({period.month for period in periods}):
        remarks = remarks_in(month).filter(kind=RecordRemark.Kind.CANCELLED)
        if runs := set(remarks.values_list("day__date", "trip_id", "trip_start")):
            reported = set(cancellations(sorted({date for date, _trip, _start in runs})))
            found.append((month, len(runs), len(runs - reported)))
    return found
