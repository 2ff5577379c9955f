"""What an import would change in money. The contracts app knows, and registers itself here."""

import datetime
from collections.abc import Callable, Collection

Pricer = Callable[[Collection[datetime.date], Callable[[], object]], list[str]]

_pricers: list[Pricer] = []


def price_with(pricer: Pricer) -> None:
    _pricers[:] = [pricer]


def effects_of(months: Collection[datetime.date], change: Callable[[], object]) -> list[str]:
    """A sentence for each month. The change is tried out, and then rolled back."""
    return [sentence for pricer in _pricers for sentence in pricer(months, change)]
