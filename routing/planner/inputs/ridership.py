"""A line's ridership weight, w1."""

from bisect import bisect_left
from collections.abc import Sequence

RIDERSHIP_BANDS = (20_000, 100_000, 500_000, 1_000_000, 5_000_000)
"""The most passengers a year for each weight from 1 up. A busier line weighs one more than the last."""


def ridership_weights(
    passengers: Sequence[int | None], daily_calls: Sequence[int], bands: Sequence[int] = RIDERSHIP_BANDS
) -> list[int]:
    """The weight of each line in scope. Where passengers are unknown, its rank in stop calls stands in."""
    ranked = sorted(calls for calls in daily_calls if calls)

    def estimate(calls: int) -> int:
        return 1 + bisect_left(ranked, calls) * (len(bands) + 1) // max(len(ranked), 1)

    return [
        estimate(calls) if count is None else 1 + bisect_left(bands, count)
        for count, calls in zip(passengers, daily_calls, strict=True)
    ]
