"""Where the office may be."""

from dataclasses import dataclass

from django.db import transaction
from django.utils.translation import gettext as _

from agency.core.audit import Actor, audit
from agency.errors import InputError
from agency.lib.i18n import figure
from agency.models import Office, Stop

FARTHEST_METRES = 2000
"""Controllers walk from the office to a stop, and beyond this the walk would use up their shift."""


@dataclass(frozen=True)
class NearestStop:
    stop: Stop
    metres: float


def nearest_stop(lat: float, lon: float) -> NearestStop | None:
    import numpy as np

    from agency.lib.geo import project

    places = list(Stop.objects.filter(retired=False).values_list("pk", "lat", "lon"))
    if not places:
        return None
    keys, lats, lons = zip(*places, strict=True)
    xy = project([lat, *lats], [lon, *lons])
    metres = np.hypot(*(xy[1:] - xy[0]).T)
    return NearestStop(Stop.objects.get(pk=keys[metres.argmin()]), float(metres.min()))


def check_office_place(lat: float, lon: float) -> None:
    """Raise InputError for a place that controllers could not set out from."""
    nearest = nearest_stop(lat, lon)
    if nearest is None or nearest.metres <= FARTHEST_METRES:
        return
    message = _(
        "This place is %(km)s km from the nearest stop, %(stop)s. "
        "Controllers set out on foot, so choose a place within %(most)d km of a stop."
    ) % {"km": figure(nearest.metres / 1000, ".1f"), "stop": nearest.stop.name, "most": FARTHEST_METRES // 1000}
    if abs(lon) <= 90 and (swapped := nearest_stop(lon, lat)) and swapped.metres <= FARTHEST_METRES:
        message += " " + _("Latitude and longitude seem to be swapped.")
    raise InputError(message)


@transaction.atomic
def set_office(user: Actor, **values: object) -> Office:
    """Store its name and place. They decide which stops a route can reach, so the audit trail has every change."""
    office = Office.objects.first() or Office()
    changes = {name: [getattr(office, name), value] for name, value in values.items() if getattr(office, name) != value}
    for name, value in values.items():
        setattr(office, name, value)
    office.save()
    if changes:
        audit(user, "changed", office, changes=changes)
    return office
