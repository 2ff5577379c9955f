"""The contract's answer to planning, and its part in the demo city's coming and going."""

import datetime
from typing import Any

from django.dispatch import receiver

from agency.signals import demo_ending, named_lines_wanted
from contracts.models.contract import Contract
from routing.demo_signals import demo_history_made


@receiver(named_lines_wanted)
def name_the_lines(**_signal: Any) -> list[str]:
    return list(Contract.load().line_ids)


@receiver(demo_history_made)
def simulate_demo_operator(first: datetime.date, last: datetime.date, **_signal: Any) -> None:
    from contracts.demo import simulate_operator  # the matching is slow to load, and most commands never need it

    simulate_operator(first, last)


@receiver(demo_ending)
def forget_demo_operator(**_signal: Any) -> None:
    from contracts.demo import forget_operator

    forget_operator()
