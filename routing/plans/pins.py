"""The stops that planners have pinned or banned."""

import datetime

from django.db import transaction
from django.utils.translation import gettext as _

from agency.errors import InputError
from routing.models import Pin


def pins_on(date: datetime.date) -> list[Pin]:
    """Where two orders for a stop clash, the newer holds. A stop may have several pins, for different times."""
    holding: list[Pin] = []
    for pin in Pin.objects.filter(first_date__lte=date, last_date__gte=date).select_related("stop"):
        if pin.is_for_service_day(date):
            holding = [*(older for older in holding if not _clash(older, pin)), pin]
    return holding


def check_pin(pin: Pin) -> None:
    """Raises InputError for an order that could never take effect as it is meant."""
    if pin.kind == Pin.Kind.BAN and pin.time_from is not None:
        raise InputError(_("A ban holds for the whole day, so it takes no time."))
    days = range(min(7, (pin.last_date - pin.first_date).days + 1))
    if not any(pin.is_for_service_day(pin.first_date + datetime.timedelta(days=day)) for day in days):
        raise InputError(_("None of those weekdays falls within the period. Give a later last day."))


@transaction.atomic
def set_pin(pin: Pin) -> Pin:
    """Save an order, in place of those that it clashes with on all of their days."""
    check_pin(pin)
    for older in Pin.objects.filter(stop=pin.stop, first_date__gte=pin.first_date, last_date__lte=pin.last_date):
        if _clash(older, pin) and _weekdays(older) <= _weekdays(pin):
            older.delete()
    pin.save()
    return pin


def _clash(one: Pin, other: Pin) -> bool:
    return one.stop_id == other.stop_id and (one.kind != other.kind or one.span == other.span)


def _weekdays(pin: Pin) -> set[int]:
    return set(pin.weekdays or range(7))
