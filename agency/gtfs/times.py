"""Mends and completes the times of calls. Every table here is sorted by `trip`, in calling order."""

from bisect import bisect_right

import numpy as np
from numpy.typing import NDArray

from agency.gtfs.arrays import nearest_marked, same_as_previous
from agency.gtfs.day import Flags, Ints
from agency.gtfs.fields import BLANK
from agency.gtfs.table import Table
from agency.lib.clock import DAY, HOUR
from agency.lib.i18n import _

LONGEST_HOP_OVER_MIDNIGHT = 4 * HOUR


def put_times_in_order(calls: Table) -> None:
    """Make each trip's times run forwards: count on past midnight, and blank the fewest that are out of order."""
    arrival, departure, trip = calls["arrival_time"], calls["departure_time"], calls["trip"]
    timed = np.flatnonzero(departure != BLANK)
    backwards = departure[timed] < arrival[timed]
    backwards[1:] |= same_as_previous(trip[timed])[1:] & (arrival[timed[1:]] < departure[timed[:-1]])
    wrapped, mended = np.zeros((2, len(calls)), dtype=bool)
    faulty = np.unique(trip[timed[backwards]])
    for start, end in np.searchsorted(trip[timed], np.column_stack([faulty, faulty + 1])):
        rows = timed[start:end]
        given = np.column_stack([arrival[rows], departure[rows]])
        unwrapped = _past_midnight(given)
        ordered = _forwards(unwrapped)
        arrival[rows], departure[rows] = ordered.T
        mended[rows] = (ordered != unwrapped).any(axis=1)
        wrapped[rows] = (unwrapped != given).any(axis=1) & ~mended[rows]
    calls.warn(wrapped, "trip_id", _("the time starts again at midnight"), _("It was read as past 24:00:00."))
    calls.tolerate(mended, "trip_id", _("the time goes backwards"), _("It was estimated from the trip's other times."))


def _past_midnight(times: Ints) -> Ints:
    flat = times.ravel().tolist()
    for position in range(1, len(flat)):
        if 0 <= flat[position] + DAY - flat[position - 1] <= LONGEST_HOP_OVER_MIDNIGHT:
            flat[position] += DAY
    return np.array(flat, dtype=np.int32).reshape(-1, 2)


def _forwards(times: Ints) -> Ints:
    """Departures are what controllers count, so arrivals give way to them."""
    # Of equally good readings, take one that keeps the first departure, by which the run is known.
    later = np.flatnonzero(times[:, 1] >= times[0, 1])
    kept = max(later[_longest_rise(times[later, 1].tolist())].tolist(), _longest_rise(times[:, 1].tolist()), key=len)
    departure = times[kept, 1]
    ordered = np.full_like(times, BLANK)
    ordered[kept] = np.column_stack([times[kept, 0].clip(np.append(0, departure[:-1]), departure), departure])
    return ordered


def _longest_rise(values: list[int]) -> list[int]:
    """The positions of a longest subsequence that never falls."""
    ends: list[int] = []  # for each length, the position at which the lowest such subsequence ends
    previous = []
    for position, value in enumerate(values):
        length = bisect_right(ends, value, key=values.__getitem__)
        previous.append(ends[length - 1] if length else -1)
        ends[length : length + 1] = [position]
    kept = [ends[-1]]
    while previous[kept[-1]] >= 0:
        kept.append(previous[kept[-1]])
    return kept[::-1]


def estimate_blank_times(calls: Table, stop_xy: NDArray[np.float64]) -> Flags:
    """Fill in the times between timed calls, by distance, and say which they are."""
    arrival, departure = calls["arrival_time"], calls["departure_time"]
    before, after = nearest_marked(departure != BLANK, calls["trip"])
    estimated = (departure == BLANK) & (before >= 0) & (after >= 0)
    rows = np.flatnonzero(estimated)
    if len(rows):
        before, after = before[rows], after[rows]
        share = (rows - before) / (after - before)
        # Better measures overrule worse ones: evenly, then in straight lines, then by the feed's own distances.
        for hops in (_straight_hops(calls, stop_xy), np.diff(calls["shape_dist_traveled"], prepend=0)):
            sound = hops >= 0
            along, unsound = np.cumsum(np.where(sound, hops, 0)), np.cumsum(~sound)
            span = along[after] - along[before]
            usable = (unsound[after] == unsound[before]) & (span > 0)
            np.divide(along[rows] - along[before], span, out=share, where=usable)
        arrival[rows] = departure[rows] = np.rint(departure[before] + share * (arrival[after] - departure[before]))
    return estimated


def _straight_hops(calls: Table, stop_xy: NDArray[np.float64]) -> NDArray[np.float64]:
    """Metres from the previous call. A call with no position counts as being where the previous one was."""
    placed = nearest_marked(calls["stop"] >= 0, calls["trip"])[0]
    xy = np.where(placed[:, None] >= 0, stop_xy[calls["stop"][placed]], np.nan)
    return np.hypot(*np.diff(xy, axis=0, prepend=xy[:1]).T)
