"""What reports, findings and statements do when the demo city comes and goes."""

import datetime
from typing import Any

from django.dispatch import receiver

from agency.signals import demo_ending
from routing.demo_signals import demo_history_made


@receiver(demo_history_made)
def simulate_demo_operator(first: datetime.date, last: datetime.date, **_signal: Any) -> None:
    from contracts.demo import simulate_operator  # the matching is slow to load, and most commands never need it

    simulate_operator(first, last)


@receiver(demo_ending)
def forget_demo_operator(**_signal: Any) -> None:
    from contracts.demo import forget_operator

    forget_operator()
