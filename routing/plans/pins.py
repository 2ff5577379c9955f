"""The stops that planners have pinned or banned."""

import datetime

from django.db import transaction

from routing.models import Pin


def pins_on(date: datetime.date) -> list[Pin]:
    """One for each stop: where periods overlap, the newest order holds."""
    pins = Pin.objects.filter(first_date__lte=date, last_date__gte=date).select_related("stop")
    return list({pin.stop_id: pin for pin in pins}.values())


@transaction.atomic
def set_pin(pin: Pin) -> Pin:
    """Save an order, in place of those for its stop that it wholly covers."""
    Pin.objects.filter(stop=pin.stop, first_date__gte=pin.first_date, last_date__lte=pin.last_date).delete()
    pin.save()
    return pin
