"""Other ways to go on, for a controller who misses a bus or skips a visit."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from agency.lib.clock import HOUR, MINUTE
from routing.journeys import Network, Ride, Walk
from routing.models.steps import Step, end_place

_MOST_JOURNEYS = 5  # for one reason to need them
_LOOK_AHEAD = HOUR
_SKIPS_IN_A_ROW = 2

Leg = dict[str, Any]  # a stored walk or ride, without its path


class Need(NamedTuple):
    """A journey that may be needed from that time on. Places go by their ids, and None is the office."""

    origin: str | None
    target: str | None
    since: int


def needs_of(steps: Sequence[Step], shift_start: int) -> Iterator[Need]:
    """From every place on the route: to where it leads next, and to the visits after that."""
    for at, step in enumerate(steps):
        goals = [other["stop"]["id"] for other in steps[at:] if other["kind"] == "visit"]
        goals.append(None)
        if step["kind"] == "visit":
            yield from (Need(step["stop"]["id"], goal, step["start"]) for goal in goals[1 : 2 + _SKIPS_IN_A_ROW])
            continue
        sets_out = at == 0 or steps[at - 1]["kind"] == "visit"
        since = shift_start if at == 0 else step["start"] - (0 if sets_out else 5 * MINUTE)
        yield from (Need(step["origin"]["id"], goal, since) for goal in goals[: 1 + _SKIPS_IN_A_ROW])


def ways_on(network: Network, steps: Sequence[Step], shift_start: int) -> list[dict[str, Any]]:
    """For each pair of places that may be needed, the next journeys between them, in order of leaving."""
    found: defaultdict[tuple[str | None, str | None], set[tuple[Walk | Ride, ...]]] = defaultdict(set)
    for need in set(needs_of(steps, shift_start)):
        if need.origin != need.target:
            found[need.origin, need.target].update(_next_journeys(network, need))
    return [
        {"origin": origin, "target": target, "legs": [_leg(network, step) for step in journey]}
        for (origin, target), journeys in found.items()
        for journey in sorted(journeys, key=lambda journey: (journey[0].start, journey[-1].end))
    ]


def bearings(network: Network, steps: Sequence[Step]) -> dict[str, int]:
    """By stop id, the degrees from north in which buses leave each stop at which the controller boards or counts."""
    day, timetable = network.day, network.timetable
    found = {}
    for step in steps:
        place = step["origin"] if step["kind"] == "ride" else end_place(step)
        if step["kind"] == "walk" or place["id"] is None:
            continue
        for call in day.calls_at(timetable.stop_index[place["id"]], step["start"], step["start"] + HOUR):
            run = day.call_run[call]
            if call + 1 < day.run_calls[run + 1]:
                position = int(call - day.run_calls[run])
                found[place["id"]] = _bearing(timetable.path(int(day.run_trip[run]), position, position + 1))
                break
    return found


def _bearing(path: Sequence[tuple[float, float]]) -> int:
    """Towards the first point some 60 m on, since a shape begins with a step from the pavement to the road."""
    lat, lon = path[0]
    offsets = [(other_lat - lat, (other_lon - lon) * math.cos(math.radians(lat))) for other_lat, other_lon in path]
    north, east = next((offset for offset in offsets if math.hypot(*offset) > 60 / 111_000), offsets[-1])
    return round(math.degrees(math.atan2(east, north))) % 360


def _next_journeys(network: Network, need: Need) -> Iterator[tuple[Walk | Ride, ...]]:
    index = network.timetable.stop_index
    origin, target = (None if stop is None else index[stop] for stop in (need.origin, need.target))
    leave = need.since
    for _journey in range(_MOST_JOURNEYS):
        if not (journey := network.journey(origin, target, leave)):
            return
        yield journey
        if all(isinstance(step, Walk) for step in journey) or journey[0].start > need.since + _LOOK_AHEAD:
            return
        leave = max(leave, journey[0].start) + MINUTE


def _leg(network: Network, step: Walk | Ride) -> Leg:
    day, timetable = network.day, network.timetable
    leg: Leg = {"kind": "walk", "start": int(step.start), "end": int(step.end)}
    leg |= {"origin": _place(network, step.origin), "target": _place(network, step.target)}
    if isinstance(step, Ride):
        trip, line = int(day.run_trip[step.run]), timetable.lines[day.run_line[step.run]]
        last_stop = timetable.stops[day.call_stop[day.run_calls[step.run + 1] - 1]]
        leg["kind"] = "ride"
        leg["run"] = {
            "line": {"id": line.id, "name": line.name, "colour": line.colour},
            "trip_id": timetable.trip_ids[trip],
            "trip_start": int(day.run_start[step.run]),
            "day": int(day.run_day[step.run]),
            "direction": int(timetable.trip_direction[trip]),
            "headsign": timetable.trip_headsigns[trip] or last_stop.name,
            "exact": bool(day.run_exact[step.run]),
        }
    return leg


def _place(network: Network, stop: int | None) -> dict[str, Any]:
    if stop is None:
        return {"id": None, "name": "", "lat": network.office[0], "lon": network.office[1]}  # the phone names it
    record = network.timetable.stops[stop]
    return {"id": record.id, "name": record.name, "lat": record.lat, "lon": record.lon}
