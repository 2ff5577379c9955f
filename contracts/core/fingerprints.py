"""A quick way to tell that nothing behind a month's figures has changed, so that they can be remembered."""

import datetime
from collections.abc import Sequence

from django.db.models import OuterRef, Subquery, Sum
from django.forms.models import model_to_dict

from agency.models import Observation, Visit
from agency.models.observations import Tap
from contracts.checking.evidence import digest
from contracts.core.months import days_of
from contracts.core.timetables import feed_facts
from contracts.models.contract import Contract
from contracts.models.reports import ReportPeriod

_ONE_DAY = datetime.timedelta(days=1)


def stamps_of(months: Sequence[datetime.date]) -> dict[datetime.date, str]:
    """A digest for each month. It reads indexes only: a visit changes by nothing but a new tap or sighting."""
    if not months:
        return {}
    contract = Contract.load()
    shared = [
        model_to_dict(contract),
        sorted(contract.covered_line_ids()),
        feed_facts(datetime.date.min + _ONE_DAY, datetime.date.max),
        list(ReportPeriod.objects.filter(in_force=True).values_list("report_id", "month", "operator_id")),
        Observation.objects.order_by("pk").values_list("key").first(),  # a restored database may use the same ids
    ]
    spans = {month: (month - _ONE_DAY, days_of(month)[-1] + _ONE_DAY) for month in months}  # for night runs
    visits = Visit.objects.filter(date__range=(spans[min(months)][0], spans[max(months)][1])).order_by("date")
    days = list(visits.values_list("date").annotate(tap=Sum(_latest(Tap)), bus=Sum(_latest(Observation))))
    return {
        month: digest([repr(shared), repr([day for day in days if first <= day[0] <= last])])
        for month, (first, last) in spans.items()
    }


def _latest(model: type[Tap | Observation]) -> Subquery:
    return Subquery(model.objects.filter(visit=OuterRef("pk")).order_by("-pk").values("pk")[:1])
