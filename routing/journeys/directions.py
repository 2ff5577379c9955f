"""The walks and rides of one journey: the simplest that arrives in time."""

from typing import NamedTuple

import numpy as np

from agency.gtfs.day import ServiceDay
from routing.journeys.compiled import Floats, Ints, kernel
from routing.journeys.hops import Hops, first_boarding
from routing.journeys.steps import Ride, Walk
from routing.journeys.walking import TOO_FAR, Footpaths, Walking


class Effort(NamedTuple):
    """What a journey costs the person who follows it."""

    ride: float
    walking_second: float
    later_arrival_second: float
    earlier_start_second: float
    tight_change: float


_SOONEST = Effort(ride=0.0, walking_second=0.0, later_arrival_second=1.0, earlier_start_second=0.0, tight_change=0.0)
# A ride has to save about four minutes on foot. A late start is worth having: the wait is spent counting.
_SIMPLEST = Effort(
    ride=240.0, walking_second=0.8, later_arrival_second=0.25, earlier_start_second=0.2, tight_change=400.0
)


class _Choices(NamedTuple):
    """For someone at a hop's stop in time to board it: the least effort from there, and how."""

    effort: Floats
    board: Ints  # this hop, or a later one from the same stop
    alight: Ints  # having boarded this hop, the hop after which to get off
    onward: Ints  # having got off after this hop, the hop to be in time for; none means walking to the target
    run_effort: Floats
    run_alight: Ints


class Directions:
    """Journeys between places, on the given hops."""

    def __init__(self, day: ServiceDay, hops: Hops, walking: Walking) -> None:
        self._day, self._hops, self._walking = day, hops, walking

    def earliest_arrival(self, origin: int, target: int, leave: int, by: int) -> int | None:
        seconds = int(self._walking.direct(origin, target))
        riding, _, _ = self._search(origin, target, leave, by, _SOONEST)
        arrival = leave + min(riding, seconds if seconds < TOO_FAR else np.inf)
        return int(arrival) if arrival <= by else None

    def simplest(self, origin: int, target: int, leave: int, by: int) -> tuple[Walk | Ride, ...]:
        """A journey between `leave` and `by`. Where the timetable has none, that is a walk, however long."""
        if origin == target:
            return ()
        riding, hop, choices = self._search(origin, target, leave, by, _SIMPLEST)
        seconds = int(self._walking.direct(origin, target))
        walking = seconds * (_SIMPLEST.walking_second + _SIMPLEST.later_arrival_second)
        if riding == np.inf or (leave + seconds <= by and walking <= riding):
            return (self._walk(origin, target, leave),)

        steps: list[Walk | Ride] = []
        here = origin
        while hop < len(self._hops.rows):
            ride = self._ride(hop, choices.alight[hop])
            if ride.origin != here:
                lead = int(self._walking.seconds(here, ride.origin)) + self._hops.boarding_margin
                steps.append(self._walk(here, ride.origin, steps[-1].end if steps else ride.start - lead))
            steps.append(ride)
            here, hop = ride.target, choices.board[choices.onward[choices.alight[hop]]]
        if here != target:
            steps.append(self._walk(here, target, steps[-1].end))
        return tuple(steps)

    def _search(self, origin: int, target: int, leave: int, by: int, effort: Effort) -> tuple[float, int, _Choices]:
        hops, paths, none = self._hops, self._walking.footpaths, len(self._hops.rows)
        choices = _Choices(
            effort=np.full(none + 1, np.inf),
            board=np.full(none + 1, none, np.int32),
            alight=np.full(none, none, np.int32),
            onward=np.full(none, none, np.int32),
            run_effort=np.full(hops.run_count, np.inf),
            run_alight=np.full(hops.run_count, none, np.int32),
        )
        _choose_backwards(hops, paths, int(target), int(leave), int(by), effort, choices)
        return *_choose_first_ride(hops, paths, int(origin), int(leave), effort, choices), choices

    def _walk(self, origin: int, target: int, start: int) -> Walk:
        stops = [None if place == self._walking.office else int(place) for place in (origin, target)]
        return Walk(stops[0], stops[1], start, start + int(self._walking.seconds(origin, target)))

    def _ride(self, first_hop: int, last_hop: int) -> Ride:
        day, board, alight = (
            self._day,
            int(self._hops.rows[first_hop]["call"]),
            int(self._hops.rows[last_hop]["call"]) + 1,
        )
        return Ride(
            origin=int(day.call_stop[board]),
            target=int(day.call_stop[alight]),
            start=int(day.call_departure[board]),
            end=int(day.call_arrival[alight]),
            run=int(day.call_run[board]),
            board_call=board,
            alight_call=alight,
        )


@kernel
def _choose_backwards(
    hops: Hops, paths: Footpaths, target: int, leave: int, by: int, effort: Effort, choices: _Choices
) -> None:
    for hop in range(len(hops.rows) - 1, -1, -1):
        if hops.rows[hop]["departure"] < leave:
            break
        if hops.rows[hop]["departure"] > by:
            continue
        run, stop = hops.rows[hop]["run"], hops.rows[hop]["target"]
        if hops.rows[hop]["alights"]:
            for path in range(paths.bounds[stop], paths.bounds[stop + 1]):
                there = hops.rows[hop]["arrival"] + paths.seconds[path]
                if there > by:
                    continue
                if paths.place[path] == target:
                    onward, rest = len(hops.rows), effort.later_arrival_second * (there - leave)
                else:
                    ready = max(there + hops.change_margin, hops.rows[hop]["arrival"] + paths.least_change[path])
                    onward = first_boarding(hops, paths.place[path], ready)
                    rest = choices.effort[onward]
                    if hops.rows[hop]["lateness"] and rest < choices.run_effort[run]:
                        fallback = first_boarding(hops, paths.place[path], ready + hops.rows[hop]["lateness"])
                        rest += effort.tight_change
                        if choices.effort[fallback] <= rest:
                            onward, rest = fallback, choices.effort[fallback]
                rest += effort.walking_second * paths.seconds[path]
                if rest < choices.run_effort[run]:
                    choices.run_effort[run], choices.run_alight[run], choices.onward[hop] = rest, hop, onward
        if hops.rows[hop]["boards"]:
            later = hops.rows[hop]["next_boarding"]
            riding = choices.run_effort[run] + effort.ride + hops.rows[hop]["lateness"] / 2
            choices.alight[hop] = choices.run_alight[run]
            if riding <= choices.effort[later]:
                choices.effort[hop], choices.board[hop] = riding, hop
            else:
                choices.effort[hop], choices.board[hop] = choices.effort[later], choices.board[later]


@kernel
def _choose_first_ride(
    hops: Hops, paths: Footpaths, origin: int, leave: int, effort: Effort, choices: _Choices
) -> tuple[float, int]:
    least, first = np.inf, len(hops.rows)
    for path in range(paths.bounds[origin], paths.bounds[origin + 1]):
        place = paths.place[path]
        lead = 0 if place == origin else paths.seconds[path] + hops.boarding_margin
        hop = first_boarding(hops, place, leave + lead)
        while choices.effort[hop] < np.inf:
            hop = choices.board[hop]
            total = choices.effort[hop] + effort.walking_second * paths.seconds[path]
            total -= effort.earlier_start_second * (hops.rows[hop]["departure"] - lead - leave)
            if total < least:
                least, first = total, hop
            hop = hops.rows[hop]["next_boarding"]
    return least, first
