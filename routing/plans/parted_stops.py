"""Stops that are close enough to be watched together, and those that a planner has parted."""

import math
from dataclasses import dataclass

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from agency.core.audit import Actor, audit
from agency.errors import InputError
from agency.models import Stop
from routing.models import PartedStops
from routing.models.settings import FARTHEST_SIGHT

_DEGREES_OF_LATITUDE = FARTHEST_SIGHT / 100_000  # a little more than that many metres


@dataclass(frozen=True)
class Neighbour:
    stop: Stop
    metres: float
    parting: PartedStops | None


def neighbours_of(stop: Stop, metres: float) -> list[Neighbour]:
    """The stops within that distance, nearest first."""
    band = (stop.lat - _DEGREES_OF_LATITUDE, stop.lat + _DEGREES_OF_LATITUDE)
    others = list(Stop.objects.filter(retired=False, lat__range=band).exclude(pk=stop.pk))
    partings = {
        parting.first_id if parting.second_id == stop.pk else parting.second_id: parting
        for parting in PartedStops.objects.filter(Q(first=stop) | Q(second=stop))
    }
    near = [
        Neighbour(other, distance, partings.get(other.pk))
        for other, distance in zip(others, _metres(stop, others), strict=True)
        if distance <= metres
    ]
    return sorted(near, key=lambda neighbour: neighbour.metres)


@transaction.atomic
def part_stops(one: Stop, other: Stop, user: Actor) -> PartedStops:
    """Saying it twice does no harm."""
    if one == other:
        raise InputError(_("Choose two different stops."))
    [metres] = _metres(one, [other])
    if metres > FARTHEST_SIGHT:
        cause = _("%(one)s and %(other)s are %(metres)d m apart, so they are never watched together anyway.")
        raise InputError(cause % {"one": one, "other": other, "metres": metres})
    first, second = sorted([one, other], key=lambda stop: stop.pk)
    parting, is_new = PartedStops.objects.get_or_create(first=first, second=second)
    if is_new:
        audit(user, "parted", parting)
    return parting


@transaction.atomic
def join_stops(parting: PartedStops, user: Actor) -> None:
    audit(user, "joined again", parting)
    parting.delete()


def _metres(stop: Stop, others: list[Stop]) -> list[float]:
    from agency.lib.geo import project  # it is slow to load

    places = [stop, *others]
    here, *there = project([place.lat for place in places], [place.lon for place in places])
    return [math.dist(here, place) for place in there]
