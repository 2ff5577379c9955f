"""Working out a territory from a timetable, by the planner's own rules."""

import datetime
from collections import defaultdict
from typing import Any

import numpy as np

from agency.gtfs import Timetable
from agency.lib import geo
from agency.lib.clock import HOUR
from routing.journeys import TravelRules
from routing.planner.inputs.rules import Rules
from routing.planner.instance.graph import incompatible_pairs, sparse_arcs
from routing.planner.instance.scope import contract_lines, lines_in_scope


def survey(
    timetable: Timetable, date: datetime.date, rules: Rules, travel: TravelRules, other_lines: frozenset[str]
) -> dict[str, Any]:
    """A territory's fields, as JSON can hold them. They are none if no line of the contract runs."""
    day, window = timetable.day(date), (rules.window_start, rules.window_end)
    own = np.flatnonzero(contract_lines(timetable, rules, other_lines))
    every_line = {timetable.lines[line].id for line in own}
    running = lines_in_scope(timetable, day, rules, window, other_lines=other_lines, required=every_line)
    frequent = [service for service in running if service.frequent]
    if not (services := frequent or running):
        return {}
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

    departures = day.call_departure[np.isin(day.run_line, own)[day.call_run]]
    return {
        "areas": areas,
        "lines": [timetable.lines[service.line].id for service in frequent],
        "calls_by_hour": np.bincount(departures // HOUR % 24, minlength=24).tolist(),
    }
