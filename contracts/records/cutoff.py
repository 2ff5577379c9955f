import datetime

from agency.network.feeds import local_now
from contracts.core.sent import sent_at
from contracts.reports.closing import closed_at


def record_cutoff(month: datetime.date) -> datetime.datetime | None:
    """A record that comes later is only the operator's answer. A deadline closes the month at the end of a day."""
    if (closed := closed_at(month)) is None:
        return None
    zone = local_now().tzinfo
    evening = datetime.datetime.combine(closed.astimezone(zone).date(), datetime.time.max, zone)
    return min(evening, sent_at(month) or evening)
