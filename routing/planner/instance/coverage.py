"""Which stops a visit covers, and how much those that nobody has covered lately are neglected."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from routing.planner.inputs.day import DayInputs
from routing.planner.inputs.history import days_since
from routing.planner.instance.graph import Table

Floats = NDArray[np.float64]

# What was never covered or checked has waited for longer than the records show, by this share of the target period.
_HEAD_START = 0.75
_STOPS_HEAD_START_WITH_RUNS = 0.35  # covering them all then costs runs, so a new site takes the whole period for it
_MOST_OVERDUE = 1.3  # target periods. Where the hours cannot cover the network, the bonus must not take over the plan
_DENSITY = 0.5  # at 0 an area's bonus grows with its number of stops, and at 1 not at all
_REMOTENESS_RANGE = (0.25, 3.0)


class Areas:
    """A stop's area is itself and the stops that are incompatible with it. A check there covers them all.

    Stops go by their position, which is their node less one.
    """

    def __init__(self, count: int, incompatible: Table) -> None:
        first, second = np.asarray(incompatible, dtype=np.intp).reshape(-1, 2).T - 1
        own = np.arange(count)
        self._count = count
        self._centre, self._member = np.concatenate([own, first, second]), np.concatenate([own, second, first])

    def total(self, values: Floats) -> Floats:
        return np.bincount(self._centre, values[self._member], minlength=self._count).astype(float)

    def lowest(self, values: Floats) -> Floats:
        lowest = np.full(self._count, np.inf)
        np.minimum.at(lowest, self._centre, values[self._member])
        return lowest

    def least(self, days: Sequence[int | None]) -> list[int | None]:
        """From the days since each stop's own check, the days since it was covered."""
        lowest = self.lowest(np.array([np.inf if own is None else own for own in days], dtype=float))
        return [None if np.isinf(own) else int(own) for own in lowest]


def stop_neglect(
    inputs: DayInputs,
    areas: Areas,
    since_covered: Sequence[int | None],
    watched: NDArray[np.bool_],
    travel: NDArray[np.integer],
) -> Floats:
    """What covering each stop would make up for. Over a usual area that has waited the target period, it adds up to 1.

    Only the `watched` stops, those of frequent lines, can be neglected.
    """
    if not watched.any():
        return np.zeros(len(watched))
    urgency = np.array([_urgency(inputs, days) for days in since_covered])
    # A stop in a dense area is in many areas, and is often covered in passing.
    crowd = np.maximum(areas.total(watched.astype(float)), 1)
    share = crowd**-_DENSITY * np.median(crowd[watched]) ** (_DENSITY - 1)
    remoteness = _remoteness(inputs, areas, watched, travel) ** inputs.rules.remoteness_weight
    return watched * urgency * share * remoteness


def line_neglect(inputs: DayInputs, days: int | None) -> float:
    """The ridership weights that a line gains by having waited: none for half the target period, then more and more."""
    return max(0.0, 2 * _periods_waited(inputs, days, _HEAD_START) - 1) ** inputs.rules.neglect_growth


def _urgency(inputs: DayInputs, days: int | None) -> float:
    head_start = _STOPS_HEAD_START_WITH_RUNS if inputs.rules.runs_weight else _HEAD_START
    return _periods_waited(inputs, days, head_start) ** inputs.rules.neglect_growth


def _periods_waited(inputs: DayInputs, days: int | None, head_start: float) -> float:
    period = inputs.rules.neglect_days
    if days is not None:
        return min(days / period, _MOST_OVERDUE)
    on_record = days_since(inputs.history.began, inputs.date)
    return 0.0 if on_record is None else min(on_record / period + head_start, _MOST_OVERDUE)


def _remoteness(inputs: DayInputs, areas: Areas, watched: NDArray[np.bool_], travel: NDArray[np.integer]) -> Floats:
    """The minutes that it takes to go out from the office, cover a stop and come back, over the usual minutes."""
    minutes = areas.lowest(travel[0, 1:].astype(float) + travel[1:, 0]) + max(inputs.rules.stays)
    return np.clip(minutes / np.median(minutes[watched]), *_REMOTENESS_RANGE)
