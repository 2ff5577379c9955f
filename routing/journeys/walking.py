"""Walks between places. A place is a stop's index, and the office comes after the last stop."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from agency.lib import geo
from routing.journeys.compiled import Floats, Ints, ints
from routing.journeys.rules import TravelRules

TOO_FAR = 10**9


class Footpaths(NamedTuple):
    """The short walks from place `p` are those from `bounds[p]` up to `bounds[p + 1]`. One leads to `p` itself."""

    bounds: Ints
    place: Ints
    seconds: Ints
    least_change: Ints  # the seconds that the feed asks for between two vehicles, or TOO_FAR if it forbids the change


class Walking:
    def __init__(
        self, xy: Floats, calls_at_stop: ArrayLike, rules: TravelRules, least_changes: Mapping[tuple[int, int], int]
    ) -> None:
        self.office = len(xy) - 1
        self._xy, self._rules = xy, rules
        self._office_reach = self._reach_of_office(np.asarray(calls_at_stop))
        self.footpaths = self._footpaths(least_changes)

    def seconds(self, origins: ArrayLike, targets: ArrayLike) -> Ints:
        """The time on foot, however far. The arguments broadcast."""
        x, y = self._xy.T
        first, second = np.asarray(origins), np.asarray(targets)
        metres = np.sqrt((x[first] - x[second]) ** 2 + (y[first] - y[second]) ** 2)
        return ints(np.minimum(np.ceil(metres * self._rules.detour / self._rules.walk_speed), TOO_FAR))

    def direct(self, origins: ArrayLike, targets: ArrayLike) -> Ints:
        """The time of a journey wholly on foot, or TOO_FAR. The arguments broadcast."""
        seconds = self.seconds(origins, targets)
        at_office = (np.asarray(origins) == self.office) | (np.asarray(targets) == self.office)
        allowed = (seconds <= self._rules.direct_walk_seconds) | (at_office & (seconds <= self._office_reach))
        return ints(np.where(allowed, seconds, TOO_FAR))

    def _reach_of_office(self, calls_at_stop: Ints) -> int:
        """An office with no well-served stop nearby may walk to the nearest one, and to those a little further."""
        usual = self._rules.max_walk_seconds
        if not calls_at_stop.any():
            return usual
        well_served = np.flatnonzero(calls_at_stop >= np.median(calls_at_stop[calls_at_stop > 0]) / 4)
        nearest = int(self.seconds(self.office, well_served).min())
        return usual if nearest <= usual else nearest + usual // 2

    def _footpaths(self, least_changes: Mapping[tuple[int, int], int]) -> Footpaths:
        rules, places = self._rules, np.arange(self.office + 1)
        metres = rules.max_walk_seconds * rules.walk_speed / rules.detour
        first, second, _ = geo.pairs_within(self._xy[:-1], max(metres, 1e-9))
        near = np.flatnonzero(self.seconds(self.office, places[:-1]) <= self._office_reach)
        office = np.full(len(near), self.office)
        origins = np.concatenate([places, first, office, near])
        targets = np.concatenate([places, second, near, office])
        order = np.lexsort((targets, origins))
        origins, targets = origins[order], targets[order]
        bounds = np.searchsorted(origins, np.arange(len(places) + 1))
        least_change = np.zeros(len(targets), np.int32)
        for (origin, target), seconds in least_changes.items():
            paths = slice(bounds[origin], bounds[origin + 1])
            least_change[paths][targets[paths] == target] = seconds
        return Footpaths(ints(bounds), ints(targets), self.seconds(origins, targets), least_change)
