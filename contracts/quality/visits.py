"""The visits that service quality is measured from."""

import datetime
from collections import defaultdict
from dataclasses import dataclass

from agency.models import Observation, Visit
from agency.models.visits import NearbyStop, VisitQuerySet
from contracts.core.months import days_of


@dataclass(frozen=True)
class Stay:
    visit: int
    stops: tuple[int, ...]  # primary keys: its own, and then those watched from there
    start: int
    end: int
    is_complete: bool
    for_request: bool


def made_in(month: datetime.date) -> VisitQuerySet:
    """A controller's wait for their own bus is left out: it is on record only because that bus did not come."""
    visits = Visit.objects.filter(date__range=(month, days_of(month)[-1]), status=Visit.Status.MADE)
    return visits.exclude(origin=Visit.Origin.WAIT)


def stays_in(month: datetime.date) -> dict[datetime.date, list[Stay]]:
    """Those with their real times, and with a bus or the controller's word that none passed."""
    made, nearby, stays = made_in(month), defaultdict(list), defaultdict(list)
    for visit, stop in NearbyStop.objects.filter(visit__in=made).values_list("visit_id", "stop_id"):
        nearby[visit].append(stop)
    with_buses = set(
        Observation.objects.filter(visit__in=made, undone=False)
        .order_by()
        .values_list("visit_id", flat=True)
        .distinct()
    )
    columns = "date", "pk", "stop_id", "actual_start", "actual_end", "no_bus_passed", "count_incomplete", "for_request"
    for date, pk, stop, start, end, no_bus, incomplete, for_request in made.order_by("pk").values_list(*columns):
        if start is not None and end is not None and (no_bus or pk in with_buses):
            stays[date].append(Stay(pk, (stop, *nearby[pk]), start, end, not incomplete, for_request))
    return dict(stays)
