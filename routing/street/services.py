"""The lines that call at a visit's stops, by the feed in force that day, for a bus that is not on the list."""

import datetime
from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, TypedDict

from agency.lib.clock import DAY
from agency.network.feeds import current_feed, feed_in_force, timetable_of
from routing.models.steps import LineLabel

if TYPE_CHECKING:
    from agency.gtfs import ServiceDay, Timetable


class Service(TypedDict):
    stop: str | None  # a nearby stop's id
    line: LineLabel
    direction: int
    headsign: str


def services_at(date: datetime.date, stop: str, nearby: Sequence[str]) -> list[Service]:
    """Each line and direction once for each stop, in the order of their numbers."""
    feed = feed_in_force(date) or current_feed()
    if feed is None:
        return []
    timetable = timetable_of(feed)
    return [
        Service(stop=None if each == stop else each, line=line, direction=direction, headsign=headsign)
        for each in (stop, *nearby)
        if each in timetable.stop_index
        for line, direction, headsign in _calling(timetable, date, timetable.stop_index[each])
    ]


def _calling(timetable: "Timetable", date: datetime.date, stop: int) -> list[tuple[LineLabel, int, str]]:
    day = _day(timetable, date)
    headsigns = {}
    for run in day.call_run[day.calls_at(stop, 0, 2 * DAY)].tolist():
        trip, last_stop = day.run_trip[run], timetable.stops[day.call_stop[day.run_calls[run + 1] - 1]]
        key = timetable.lines[day.run_line[run]], int(timetable.trip_direction[trip])
        headsigns[key] = timetable.trip_headsigns[trip] or last_stop.name
    in_order = sorted(headsigns, key=lambda key: (len(key[0].name), key[0].name, key[1]))
    return [
        (
            {"id": line.id, "name": line.name, "colour": line.colour},
            direction,
            headsigns[line, direction] if direction >= 0 else "",
        )
        for line, direction in in_order
    ]


@lru_cache(maxsize=2)  # phones ask twice a minute
def _day(timetable: "Timetable", date: datetime.date) -> "ServiceDay":
    return timetable.day(date, overnight=True)
