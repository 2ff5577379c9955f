import datetime

from django import template

from contracts.models.records import RecordRemark
from contracts.quality.record_summary import remarks_in

register = template.Library()


@register.simple_tag
def cancelled_in_record(month: datetime.date) -> dict[str, int]:
    cancelled = remarks_in(month).filter(kind=RecordRemark.Kind.CANCELLED)
    return {"all": cancelled.count(), "unreported": cancelled.filter(detail__reported=False).count()}
