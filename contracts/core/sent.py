import datetime

from contracts.models.notices import Notice
from contracts.models.statements import Statement


def sent_at(month: datetime.date) -> datetime.datetime | None:
    """When the month's first notice or statement went out. From then on the operator knows where controllers stood."""
    notices = Notice.objects.filter(month=month).order_by().values_list("sent_at", flat=True)
    statements = Statement.objects.filter(month=month).order_by().values_list("issued_at", flat=True)
    return min(notices.union(statements), default=None)
