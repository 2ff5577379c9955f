"""What there is to cover: the frequent lines and their stops on a full working day."""

import datetime
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from agency.lib import geo
from agency.lib.clock import HOUR
from agency.models import Feed
from agency.network.contracted_lines import lines_outside_contract
from agency.network.feeds import current_feed, feed_in_force, timetable_of
from routing.journeys import TravelRules
from routing.models import PlanningSettings
from routing.planner.inputs.rules import Rules
from routing.planner.instance.graph import incompatible_pairs, sparse_arcs
from routing.planner.instance.scope import lines_in_scope

_DAYS_TO_COMPARE = 7


@dataclass(frozen=True)
class Territory:
    """Stops and lines go by their GTFS ids."""

    areas: Mapping[str, tuple[str, ...]]  # for each stop, those that a check there covers
    lines: frozenset[str]
    calls_by_hour: tuple[int, ...]  # of those lines, from 0 to 23


NOTHING = Territory({}, frozenset(), (0,) * 24)


def territory_around(date: datetime.date) -> Territory:
    feed = feed_in_force(date) or current_feed()
    if feed is None:
        return NOTHING
    settings = PlanningSettings.load()
    return _territory(feed, feed.sha256, date, settings.rules(), settings.travel(), lines_outside_contract())


@lru_cache(maxsize=8)
def _territory(
    feed: Feed, sha256: str, date: datetime.date, rules: Rules, travel: TravelRules, other_lines: frozenset[str]
) -> Territory:
    timetable = timetable_of(feed)
    nearest = sorted(timetable.service_dates(), key=lambda other: abs(other - date))[:_DAYS_TO_COMPARE]
    day = max(map(timetable.day, nearest or [date]), key=lambda day: day.run_count)
    window = (rules.window_start, rules.window_end)
    services = lines_in_scope(timetable, day, rules, window, other_lines=other_lines)
    if not services:
        return NOTHING
    lines_at = defaultdict(set)
    for service in services:
        for stop in service.stops.tolist():
            lines_at[stop].add(service.line)
    stops, lines = sorted(lines_at), [service.line for service in services]

    places = [stops[0], *stops]  # node 0 is the office, and where that is changes no pair
    xy = geo.project(timetable.stop_lat[places], timetable.stop_lon[places])
    arcs = sparse_arcs(day, lines, stops, xy, travel)
    ids = [timetable.stops[stop].id for stop in places]
    areas = {stop_id: [stop_id] for stop_id in ids}
    for one, other in incompatible_pairs(xy, arcs, [frozenset(lines_at[stop]) for stop in stops], rules).tolist():
        areas[ids[one]].append(ids[other])
        areas[ids[other]].append(ids[one])

    departures = day.call_departure[np.isin(day.run_line, lines)[day.call_run]]
    return Territory(
        areas={stop_id: tuple(area) for stop_id, area in areas.items()},
        lines=frozenset(timetable.lines[line].id for line in lines),
        calls_by_hour=tuple(np.bincount(departures // HOUR % 24, minlength=24).tolist()),
    )
