"""Making and reading the guides that phones keep. A worker makes them, since they need the compiled journey search."""

import datetime
from collections.abc import Sequence
from dataclasses import fields
from typing import Any, TypedDict

from django.utils import timezone

from agency.lib.clock import DAY, HOUR
from agency.network.feeds import timetable_of, today
from routing.models import OfflineGuide, Plan, Route

_GIVEN_UP_AFTER = datetime.timedelta(minutes=10)  # its worker was killed, or it failed


class Guide(TypedDict):
    ways: list[dict[str, Any]]  # each has an origin, a target and its legs
    bearings: dict[str, int]


def make_missing_guides() -> None:
    """For the published routes that a phone may show. Several workers may call it at once."""
    OfflineGuide.objects.filter(data=None, begun_at__lt=timezone.now() - _GIVEN_UP_AFTER).delete()
    current = Route.objects.filter(plan__status=Plan.Status.PUBLISHED, plan__date__gte=today() - datetime.timedelta(1))
    for route in current.filter(guide=None).select_related("plan__feed"):
        _guide, is_ours = OfflineGuide.objects.get_or_create(route=route)
        if is_ours:
            OfflineGuide.objects.filter(route=route).update(data=_guide_for(route))
            OfflineGuide.objects.exclude(route__in=current).delete()


def guide_of(routes: Sequence[Route]) -> Guide | None:
    """One guide for the parts of a shift, or None until all of them are made."""
    parts = [guide.data for guide in OfflineGuide.objects.filter(route__in=routes) if guide.data is not None]
    if not routes or len(parts) < len(routes):
        return None
    return {
        "ways": [way for part in parts for way in part["ways"]],
        "bearings": {stop: degrees for part in parts for stop, degrees in part["bearings"].items()},
    }


def _guide_for(route: Route) -> Guide:
    from routing.journeys import Network, TravelRules
    from routing.street.alternatives import bearings, ways_on

    plan = route.plan
    timetable = timetable_of(plan.feed, plan.date)
    day = timetable.day(plan.date, overnight=True, until=max(DAY, route.shift_end + 2 * HOUR))
    names = {field.name for field in fields(TravelRules)}
    rules = TravelRules(**{name: value for name, value in plan.settings.items() if name in names})
    network = Network(timetable, day, (plan.office_lat, plan.office_lon), rules)
    return {"ways": ways_on(network, route.steps, route.shift_start), "bearings": bearings(network, route.steps)}
