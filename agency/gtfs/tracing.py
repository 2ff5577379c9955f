"""Finds a trip's stops along its shape, also where the shape loops or comes back along the same street."""

import math
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

METRES_A_DEGREE = 111_200
NEAR_METRES = 300  # a stop farther from the shape is not on it
DETOUR_FACTOR, DETOUR_METRES = 5, 3_000  # a longer way between two stops is a fault in the shape
MOST_COMPARISONS = 2_000_000  # stops times points; a finer shape is thinned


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
        np.concatenate([feet[hop : hop + 1], shape[int(start) + 1 : math.ceil(end)], feet[hop + 1 : hop + 2]])
        if follows[hop]
        else stops[hop : hop + 2]
        for hop, (start, end) in enumerate(pairwise(position))
    ]


def _match(stops: Floats, shape: Floats) -> tuple[Floats, Floats]:
    """Each stop's position in fractional vertices, and its distance from there: the least in total, kept in order."""
    north, east = np.diff(shape, axis=0).T
    length = np.maximum(np.hypot(north, east), 1e-6)
    # One row a stop and one column a segment: the nearest point as a share of the segment, and its distance.
    away_north, away_east = stops[:, :1] - shape[:-1, 0], stops[:, 1:] - shape[:-1, 1]
    share = ((away_north * north + away_east * east) / length**2).clip(0, 1)
    distance = np.sqrt((away_north - share * north) ** 2 + (away_east - share * east) ** 2)

    # cost[i, s] is the least total distance with stop i on segment s. Going back within a segment costs its metres.
    going_back = np.maximum(share[:-1] - share[1:], 0) * length
    cost, earlier = distance.copy(), np.full(len(length), np.inf)
    for stop in range(1, len(stops)):
        np.minimum.accumulate(cost[stop - 1, :-1], out=earlier[1:])
        cost[stop] += np.minimum(earlier, cost[stop - 1] + going_back[stop - 1])

    segments = [int(cost[-1].argmin())]
    for stop in reversed(range(len(stops) - 1)):
        options = cost[stop, : segments[-1] + 1]
        options[-1] += going_back[stop, segments[-1]]
        segments.append(int(options.argmin()))
    chosen = np.arange(len(stops)), np.array(segments[::-1])
    return np.maximum.accumulate(chosen[1] + share[chosen]), distance[chosen]
