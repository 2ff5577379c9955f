"""Keep the operator from computing the plan: what is drawn comes from a secret seed."""

import datetime
import hashlib
import random
from collections.abc import Sequence
from dataclasses import replace

from agency.lib.clock import MINUTE
from routing.planner.inputs.duty import Duty

_START_STEP = 5 * MINUTE


def day_seed(seed: int, date: datetime.date) -> int:
    """A seed for one day of a run of days."""
    return seed_for(seed, date.isoformat())


def draw_starts(duties: Sequence[Duty], seed: int) -> tuple[Duty, ...]:
    """Move each shift that has a window to a start within it, in steps of five minutes.

    This is for a program that needs fixed shifts. A plan settles its own starts, and knows what they are worth.
    """
    generator = _generator(seed, "starts")

    def drawn(duty: Duty) -> Duty:
        if duty.latest_start is None:
            return duty
        delay = generator.randrange(0, max(0, duty.latest_start - duty.start) + 1, _START_STEP)
        return replace(duty, start=duty.start + delay, end=duty.end + delay, latest_start=None)

    return tuple(map(drawn, duties))


def seed_for(seed: int, purpose: str) -> int:
    return _generator(seed, purpose).getrandbits(63)


def _generator(seed: int, purpose: str) -> random.Random:
    """Draws for different purposes tell nothing about each other, or about the seed."""
    return random.Random(hashlib.sha256(f"{seed}:{purpose}".encode()).digest())
