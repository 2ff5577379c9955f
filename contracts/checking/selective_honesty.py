"""Does the operator report cancellations more often where a controller stood than in the runs around them?"""

from collections.abc import Sequence
from math import comb
from typing import TypedDict

import numpy as np

from contracts.checking.scenes import WatchedDay

SIGNIFICANT = 0.01


class Selectivity(TypedDict):
    watched: int  # runs
    reported: int  # of those
    expected: float  # if they had been reported like the other runs of their day and cell
    by_luck: float  # the chance of as many or more, from an operator that does not know where controllers stand
    is_selective: bool


def selectivity(days: Sequence[WatchedDay]) -> Selectivity | None:
    """An exact test: within each day and cell, the reported runs are dealt at random among the watched and the rest."""
    counts = [
        count for day in days for cell, count in day.cells.items() if count.watched and cell.line_key not in day.awaited
    ]
    if not counts:
        return None
    chances = np.ones(1)
    for runs, reported, watched, _both in counts:
        if reported:
            ways = [comb(reported, n) * comb(runs - reported, watched - n) for n in range(min(reported, watched) + 1)]
            chances = np.convolve(chances, [way / comb(runs, watched) for way in ways])
    found = sum(count.watched_and_reported for count in counts)
    by_luck = min(float(chances[found:].sum()), 1.0)
    return {
        "watched": sum(count.watched for count in counts),
        "reported": found,
        "expected": round(sum(count.watched * count.reported / count.runs for count in counts), 1),
        "by_luck": by_luck,
        "is_selective": by_luck < SIGNIFICANT,
    }
