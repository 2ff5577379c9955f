"""Turns timed visits into the steps that a controller follows."""

from collections.abc import Sequence
from typing import NamedTuple

from routing.journeys.directions import Directions
from routing.journeys.network import Network
from routing.journeys.steps import Shift, Stay, Step

_LONGEST_EARLY_START = 15 * 60  # a longer wait, for an infrequent line say, is the controller's own time
_LONGEST_LINGER = 30 * 60


class Appointment(NamedTuple):
    """A visit that the timetable allows, in seconds of the day."""

    stop: int
    node: int
    minutes: int
    start: int
    end: int


def steps_of(
    network: Network, directions: Directions, shift: Shift, appointments: Sequence[Appointment]
) -> tuple[Step, ...]:
    """Each journey is the simplest that keeps the appointments, and the waits around it are spent counting."""
    if not appointments:
        return _way_back(network, directions, shift)
    places = [network.place(stop) for stop in (shift.origin, *(visit.stop for visit in appointments), None)]
    leaves = [shift.start, *(visit.end for visit in appointments)]
    deadlines = [*(visit.start for visit in appointments), shift.end]
    journeys = list(map(directions.simplest, places, places[1:], leaves, deadlines))

    steps: list[Step] = list(journeys[0])
    for visit, onward in zip(appointments, journeys[1:], strict=True):
        start = max(steps[-1].end if steps else shift.start, visit.start - _LONGEST_EARLY_START)
        end = min(onward[0].start, visit.end + _LONGEST_LINGER)
        calls = tuple(network.day.calls_at(visit.stop, start, end).tolist())
        steps += [Stay(visit.stop, start, end, visit.node, visit.minutes, calls), *onward]
    return tuple(steps)


def _way_back(network: Network, directions: Directions, shift: Shift) -> tuple[Step, ...]:
    if shift.origin is None:
        return ()
    soonest = network.journey(shift.origin, None, shift.start)
    return soonest or directions.simplest(shift.origin, network.place(None), shift.start, shift.end)
