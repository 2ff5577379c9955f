"""The contract's part in the demo city's coming and going."""

import datetime
from collections.abc import Callable, Collection
from typing import Any


def price_sightings(months: Collection[datetime.date], change: Callable[[], object]) -> list[str]:
    from contracts.previews.evidence_effects import effects_of_change

    return [str(effect) for effect in effects_of_change(months, change)]


def simulate_demo_operator(first: datetime.date, last: datetime.date, **_signal: Any) -> None:
    # The matching is slow to load, and most commands never need it.
    from contracts.demo.operator import simulate_operator

    simulate_operator(first, last)


def forget_demo_operator(**_signal: Any) -> None:
    from contracts.demo.operator import forget_operator

    forget_operator()
