"""One day's ways of getting about."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from agency.gtfs.day import ServiceDay
from agency.lib import geo
from agency.lib.i18n import _
from agency.lib.progress import Progress, silent
from routing.cdp import UNREACHABLE
from routing.journeys.compiled import NEVER, Ints, Minutes, ints
from routing.journeys.directions import Directions
from routing.journeys.hops import Hops, hops_between
from routing.journeys.profiles import journey_minutes
from routing.journeys.rules import TravelRules
from routing.journeys.steps import Ride, Walk
from routing.journeys.walking import TOO_FAR, Walking

if TYPE_CHECKING:
    from agency.gtfs import Timetable

_MOMENTS = 60
_LOOK_AHEAD = 2 * 3600  # how long after the last window a sampled journey may still arrive
_GOLDEN_RATIO = (1 + math.sqrt(5)) / 2
# Extended route types that are not for an ordinary passenger.
_NOT_PUBLIC = frozenset(
    {
        *(104, 112, 115),  # trains that carry vehicles
        *(107, 206, 207, 710, 905, 1015),  # for tourists
        *(707, 708, 709),  # for people with special needs
        *(712, 1016),  # for pupils
    }
)


class Network:
    def __init__(
        self, timetable: "Timetable", day: ServiceDay, office: tuple[float, float], rules: TravelRules
    ) -> None:
        self.timetable, self.day, self.office, self.rules = timetable, day, office, rules
        xy = geo.project(np.append(timetable.stop_lat, office[0]), np.append(timetable.stop_lon, office[1]))
        least_changes = {
            (rule.from_stop, rule.to_stop): rule.seconds if rule.possible else TOO_FAR for rule in timetable.transfers
        }
        self.walking = Walking(xy, np.bincount(day.call_stop, minlength=day.stop_count), rules, least_changes)

    def place(self, stop: int | None) -> int:
        return self.walking.office if stop is None else int(stop)

    def hops(self, start: int, end: int, run_lateness: Ints | None = None) -> Hops:
        """What a controller may ride between those times: public services only."""
        is_public = np.array([line.route_type not in _NOT_PUBLIC for line in self.timetable.lines], bool)
        run_public = is_public[self.day.run_line]
        return hops_between(self.day, self.rules, start, end, run_lateness=run_lateness, run_public=run_public)

    def journey(self, origin: int | None, target: int | None, leave: int) -> tuple[Walk | Ride, ...] | None:
        """The simplest of the journeys that arrive earliest, or None if there is no way for the rest of the day."""
        places = self.place(origin), self.place(target)
        for by in (leave + _LOOK_AHEAD, TOO_FAR):  # most journeys are short, and a short search is quick
            directions = Directions(self.day, self.hops(leave, by), self.walking)
            arrival = directions.earliest_arrival(*places, leave, by)
            if arrival is not None:
                return directions.simplest(*places, leave, arrival)
        return None

    def mean_minutes(
        self, stops: Sequence[int], windows: Sequence[tuple[int, int]], progress: Progress = silent
    ) -> Ints:
        """Mean journey times between the office (node 0) and `stops`, for departures spread through `windows`.

        A moment with no journey counts as the pair's longest. A pair that never has one is UNREACHABLE.
        """
        places, node_place = np.unique([self.walking.office, *stops], return_inverse=True)
        moments = _spread_moments(windows)
        means = np.empty((len(places), len(places)), np.int32)

        def take(targets: slice, minutes: Minutes) -> None:
            means[:, targets] = _mean(minutes)

        message = _("Working out journey times")
        progress(0.0, message)
        last = max(end for _start, end in windows) + _LOOK_AHEAD
        # Every run counts here, public or not: a stored plan's times are worked out again, and have to be the same.
        hops = hops_between(self.day, self.rules, 60 * int(moments[0]), last)
        journey_minutes(hops, self.walking, ints(places), moments, take, lambda share: progress(share, message))
        return means[np.ix_(node_place, node_place)]


def _mean(minutes: Minutes) -> Ints:
    """Over the first axis, to the nearest minute."""
    means = minutes.sum(axis=0, dtype=np.int32) / len(minutes)
    with_gaps = minutes.max(axis=0) == NEVER
    samples = minutes[:, with_gaps]
    longest = np.where(samples == NEVER, -1, samples).max(axis=0)
    means[with_gaps] = np.where(longest < 0, UNREACHABLE, np.minimum(samples, longest).mean(axis=0))
    return ints(means + 0.5)


def _spread_moments(windows: Sequence[tuple[int, int]]) -> Ints:
    """Minutes of the day, one from each equal share of the time worked. Hours that several shifts work weigh more."""
    if not windows:
        raise ValueError("Journey times need at least one window.")
    worked = np.sort(np.concatenate([np.arange(start, max(end, start + 1), 60) // 60 for start, end in windows]))
    shares = np.arange(_MOMENTS)
    # Even steps would meet a clock-face headway at the same point of its cycle every time.
    positions = (shares + shares * _GOLDEN_RATIO % 1) / _MOMENTS
    return ints(worked[(positions * len(worked)).astype(int)])
