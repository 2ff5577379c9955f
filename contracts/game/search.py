"""Searches along one line. They only compare values, so they stand jumps, kinks and scores that are tuples."""

import math
from collections.abc import Callable
from typing import Any

_GOLDEN = (math.sqrt(5) - 1) / 2
_PEAKS = 3


def last_true(holds: Callable[[float], bool], low: float, high: float) -> float:
    """Where a condition that holds at `low` stops holding, on the side where it holds. `high` may be the smaller."""
    if holds(high):
        return high
    for _step in range(200):
        middle = (low + high) / 2
        if abs(high - low) <= 1e-10 * abs(middle):
            break
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low


def highest(score: Callable[[float], Any], low: float, high: float, samples: int) -> float:
    """Where `score` is highest: sample it evenly, then close in on the best few peaks."""
    points = [low + (high - low) * step / samples for step in range(samples)] + [high]
    scores = [score(point) for point in points]
    peaks = [
        at
        for at in range(samples + 1)
        if (at == 0 or scores[at] > scores[at - 1]) and (at == samples or scores[at] >= scores[at + 1])
    ]
    found = []
    for at in sorted(peaks, key=scores.__getitem__, reverse=True)[:_PEAKS]:
        found += [(scores[at], points[at]), _golden(score, points[max(at - 1, 0)], points[min(at + 1, samples)])]
    return max(found, key=lambda pair: pair[0])[1]


def _golden(score: Callable[[float], Any], low: float, high: float) -> tuple[Any, float]:
    left, right = high - _GOLDEN * (high - low), low + _GOLDEN * (high - low)
    at_left, at_right = score(left), score(right)
    while high - low > 1e-6:
        if at_left >= at_right:
            high, right, at_right = right, left, at_left
            left = high - _GOLDEN * (high - low)
            at_left = score(left)
        else:
            low, left, at_left = left, right, at_right
            right = low + _GOLDEN * (high - low)
            at_right = score(right)
    return (at_left, left) if at_left >= at_right else (at_right, right)
