"""The history as the database has it."""

import datetime

from django.db.models import Max, Min

from agency.models import Visit
from routing.model.history import History


def history_before(date: datetime.date) -> History:
    """Visits that were made, and published ones that nobody has reported on."""
    visits = Visit.objects.filter(date__lt=date).history().order_by()
    checks = visits.filter(lines__isnull=False)
    return History(
        stops=dict(visits.values_list("stop__gtfs_id").annotate(last=Max("date"))),
        lines=dict(checks.values_list("lines__gtfs_id").annotate(last=Max("date"))),
        checks=dict(checks.values_list("stop__gtfs_id").annotate(last=Max("date"))),
        began=visits.aggregate(first=Min("date"))["first"],
    )
