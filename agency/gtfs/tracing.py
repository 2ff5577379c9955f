"""Finds a trip's stops along its shape, also where the shape loops or comes back along the same street."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

METRES_A_DEGREE = 111_200
NEAR_METRES = 300  # a stop farther from the shape is not on it
DETOUR_FACTOR, DETOUR_METRES = 5, 3_000  # a longer way between two stops is a fault in the shape
MOST_COMPARISONS = 20_000_000  # stops times points; a finer shape is thinned


def trace(stops: Floats, shape: Floats) -> list[Floats]:
    """For each hop between consecutive stops, its points from end to end. All are rows of latitude and longitude."""
    shape = shape[:: len(stops) * len(shape) // MOST_COMPARISONS + 1]
    if len(shape) < 2:
        return [stops[hop : hop + 2] for hop in range(len(stops) - 1)]
    # Matching only compares nearby distances, so a flat earth will do, and drawing a plan needs no projection library.
    scale = METRES_A_DEGREE * np.array([1, np.cos(np.radians(stops[0, 0]))])
    stop_xy = stops * scale
    position, offset = _match(stop_xy, shape * scale)
    if np.median(offset) > NEAR_METRES / 10:  # some feeds give both directions the same shape
        back_position, back_offset = _match(stop_xy, shape[::-1] * scale)
        if back_offset.sum() < offset.sum():
            shape, position, offset = shape[::-1], back_position, back_offset

    vertices = np.arange(len(shape))
    along = np.interp(position, vertices, np.append(0, np.cumsum(np.hypot(*np.diff(shape * scale, axis=0).T))))
    direct = np.hypot(*np.diff(stop_xy, axis=0).T)
    on_shape = (offset[:-1] <= NEAR_METRES) & (offset[1:] <= NEAR_METRES)
    follows = on_shape & (np.diff(along) <= DETOUR_FACTOR * direct + DETOUR_METRES)
    feet = np.column_stack([np.interp(position, vertices, shape[:, axis]) for axis in (0, 1)])
    return [
        np.vstack([feet[hop], shape[int(start) + 1 : int(np.ceil(end))], feet[hop + 1]])
        if follows[hop]
        else stops[hop : hop + 2]
        for hop, (start, end) in enumerate(pairwise(position))
    ]


def _match(stops: Floats, shape: Floats) -> tuple[Floats, Floats]:
    """Each stop's position in fractional vertices, and its distance from there: the least in total, kept in order."""
    origin, vector = shape[:-1], np.diff(shape, axis=0)
    length = np.maximum(np.hypot(*vector.T), 1e-6)
    segments = np.arange(len(origin), dtype=np.int32)

    def foot(stop: Floats, among: slice | NDArray[np.intp]) -> tuple[Floats, Floats]:
        away = stop - origin[among]
        share = (np.einsum("ij,ij->i", away, vector[among]) / length[among] ** 2).clip(0, 1)
        return share, np.hypot(*(away - share[:, None] * vector[among]).T)

    # cost[s]: the least total distance with the latest stop on segment s. Going back within a segment costs its metres.
    cost, last_share, came_from = np.zeros(len(origin)), np.zeros(len(origin)), []
    for stop in stops:
        share, distance = foot(stop, slice(None))
        earlier = np.append(np.inf, np.minimum.accumulate(cost)[:-1])
        best_earlier = np.roll(np.maximum.accumulate(np.where(cost < earlier, segments, 0)), 1)
        staying = cost + np.maximum(last_share - share, 0) * length
        came_from.append(np.where(staying < earlier, segments, best_earlier))
        cost, last_share = np.minimum(staying, earlier) + distance, share

    chosen = [int(cost.argmin())]
    for previous in came_from[:0:-1]:
        chosen.append(previous[chosen[-1]])
    segment = np.array(chosen[::-1])
    share, distance = foot(stops, segment)
    return np.maximum.accumulate(segment + share), distance
