"""Build a day's instance."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from agency.errors import InputError
from agency.gtfs.day import ServiceDay
from agency.lib import geo
from agency.lib.clock import DAY, MINUTE
from agency.lib.i18n import _
from agency.lib.progress import Progress, silent
from routing import cdp
from routing.journeys import Network
from routing.journeys.fitting.goals import Exemption
from routing.planner.inputs.day import DayInputs, Done
from routing.planner.instance import runs
from routing.planner.instance.graph import Table, incompatible_pairs, sparse_arcs
from routing.planner.instance.prizes import ScoredLine, Stays, StopPrizes, price_stops, score_lines
from routing.planner.instance.scope import (
    LineService,
    contract_calls,
    headway_window,
    lines_in_scope,
    nearest_the_usual_hours,
    representative_stops,
)
from routing.planner.instance.travel_times import TravelTimes
from routing.planner.sight import stops_within_sight


class NothingToPlan(InputError):
    """The day has no run to check, or nobody to check one."""


@dataclass(frozen=True, eq=False)
class DayModel:
    """An instance, and what ties it to the timetable."""

    inputs: DayInputs
    day: ServiceDay
    network: Network
    node_stops: tuple[int, ...]  # node n is the timetable's stop node_stops[n - 1]
    lines: tuple[ScoredLine, ...]  # in the instance's order
    prizes: tuple[StopPrizes, ...]  # in the nodes' order, without the term for runs
    office: tuple[float, float]
    notices: tuple[str, ...]
    instance: cdp.Instance
    call_counts: NDArray[np.bool_]  # whether a run of the contract can be watched at that call
    nearby: dict[int, tuple[int, ...]]  # the other stops watched from a stop
    exemption_needed: dict[int, int]  # by a visit to a stop, after the visits that the day has behind it

    @property
    def runs_in_scope(self) -> int:
        """The contract's runs of this service day."""
        own = np.unique(self.day.call_run[self.call_counts])
        return int((self.day.run_day[own] == 0).sum())


def build_model(inputs: DayInputs, progress: Progress = silent, travel_times: TravelTimes | None = None) -> DayModel:
    timetable, rules = inputs.timetable, inputs.rules
    progress(0, _("Finding the frequent lines"))
    day = timetable.day(inputs.date, overnight=True, until=max([DAY, *(end for _start, end in inputs.windows)]))
    services = _services(inputs, day)
    call_counts = contract_calls(timetable, day, rules, inputs.other_lines)
    lines_at = _lines_at_stops(inputs, services)
    if not lines_at and not (rules.runs_weight and call_counts.any()):
        raise _nothing_to_check(inputs)
    office = inputs.office or _central_stop(inputs, day, services, call_counts)
    lines_at = {stop: [] for stop in _other_stops(inputs, day, call_counts, office)} | lines_at
    node_stops = sorted(lines_at)

    xy = geo.project([office[0], *timetable.stop_lat[node_stops]], [office[1], *timetable.stop_lon[node_stops]])
    arcs = sparse_arcs(day, [service.line for service in services], node_stops, xy, inputs.travel)
    pairs = incompatible_pairs(xy, arcs, [frozenset(lines_at[stop]) for stop in node_stops], rules)
    network = Network(timetable, day, office, inputs.travel)
    travel = _travel(inputs, network, node_stops, travel_times or TravelTimes(), progress)

    nearby = stops_within_sight(timetable, day, rules, inputs.parted_stops, call_counts)
    a_minute = runs.worth_a_minute(inputs, day, call_counts, nearby, node_stops)
    given_up = runs.runs_given_up(inputs, a_minute)
    lines = score_lines(inputs, day, services, given_up)
    scored_at = [[lines[at] for at in lines_at[stop]] for stop in node_stops]
    prizes = price_stops(inputs, node_stops, scored_at, pairs, travel, given_up)
    stays = [runs.stays_with_runs(inputs, own, rate) for own, rate in zip(prizes, a_minute.tolist(), strict=True)]
    needed = _exemptions_needed(inputs, np.array([-1, *node_stops])[pairs])
    closed = {*needed, *(timetable.stop_index.get(stop) for stop in inputs.banned_stops)}
    instance = cdp.Instance(
        name=inputs.date.isoformat(),
        office=office,
        lines=[_line(inputs, line) for line in lines],
        stops=[
            _stop(inputs, stop, lines_at[stop], () if stop in closed else own)
            for stop, own in zip(node_stops, stays, strict=True)
        ],
        shifts=tuple(max(0, duty.end - duty.start) // MINUTE for duty in inputs.duties),
        arcs=arcs,
        travel=travel,
        incompatible=pairs,
    )
    return DayModel(
        inputs, day, network, tuple(node_stops), tuple(lines), prizes, office, (), instance, call_counts, nearby, needed
    )


def _services(inputs: DayInputs, day: ServiceDay) -> list[LineService]:
    timetable, rules = inputs.timetable, inputs.rules
    if not inputs.duties:
        raise NothingToPlan(_("No controller has a shift on %(date)s.") % {"date": inputs.date})
    if not (day.run_day == 0).any():
        facts = {"date": inputs.date, "first": timetable.first_date, "last": timetable.last_date}
        raise NothingToPlan(_("The feed has no service on %(date)s. It covers %(first)s to %(last)s.") % facts)
    hours = [nearest_the_usual_hours(rules, duty) for duty in inputs.duties]
    window = headway_window(rules, [*hours, *(inputs.done.shifts if inputs.done else ())])
    asked = {request.line for request in inputs.requests if request.stop is None and request.line is not None}
    return lines_in_scope(timetable, day, rules, window, other_lines=inputs.other_lines, required=asked)


def _nothing_to_check(inputs: DayInputs) -> NothingToPlan:
    timetable, rules = inputs.timetable, inputs.rules
    facts = {"date": inputs.date, "first": timetable.first_date, "last": timetable.last_date}
    if rules.runs_weight:
        return NothingToPlan(
            _("No line of the contract (modes: %(modes)s) runs on %(date)s. The feed covers %(first)s to %(last)s.")
            % {**facts, "modes": ", ".join(rules.modes)}
        )
    return NothingToPlan(
        _(
            "There is no frequent line on %(date)s: none of the contract's lines (modes: %(modes)s) runs every "
            "%(minutes)s minutes or more often. The feed covers %(first)s to %(last)s."
        )
        % {**facts, "minutes": rules.max_headway_minutes, "modes": ", ".join(rules.modes)}
    )


def _lines_at_stops(inputs: DayInputs, services: Sequence[LineService]) -> dict[int, list[int]]:
    """For each stop in scope or asked for, the positions in `services` of the lines that count there."""
    index = inputs.timetable.stop_index
    asked = [index[request.stop] for request in inputs.requests if request.stop is not None and request.stop in index]
    lines_at = defaultdict(list, {stop: list[int]() for stop in asked})
    for position, service in enumerate(services):
        for stop in service.stops.tolist():
            lines_at[stop].append(position)
    return dict(lines_at)


def _other_stops(
    inputs: DayInputs, day: ServiceDay, call_counts: NDArray[np.bool_], office: tuple[float, float]
) -> set[int]:
    """Stops from which to watch every line, frequent or not, and any line that is asked for at a time."""
    timetable = inputs.timetable
    asked = [own.line for own in inputs.requests if own.stop is None and own.line in timetable.line_index]
    calls = (
        np.isin(day.run_line[day.call_run], [timetable.line_index[line] for line in asked if line]) & day.call_public
    )
    if inputs.rules.runs_weight:
        calls |= call_counts
    xy = geo.project(np.append(timetable.stop_lat, office[0]), np.append(timetable.stop_lon, office[1]))
    return representative_stops(timetable, day, calls, np.hypot(*(xy - xy[-1]).T))


def _travel(
    inputs: DayInputs, network: Network, node_stops: Sequence[int], travel_times: TravelTimes, progress: Progress
) -> NDArray[np.int32]:
    """Mean journey times. When controllers are in the street, a first leg is from whichever of them is nearest."""
    origins = [shift.origin for shift in inputs.shifts]
    if set(origins) == {None}:
        return travel_times.between(network, node_stops, inputs.windows, progress)
    nodes = len(node_stops) + 1
    legs = travel_times.between(network, [*node_stops, *map(network.place, origins)], inputs.windows, progress)
    travel = legs[:nodes, :nodes].copy()
    travel[0, 1:] = legs[nodes:, 1:nodes].min(axis=0)
    return travel


def _exemptions_needed(inputs: DayInputs, incompatible_stops: Table) -> dict[int, int]:
    """A stop that was visited or skipped is closed, and so are the neighbours of a visited one, but for requests."""
    index, done = inputs.timetable.stop_index, inputs.done or Done()
    visited = [index[stop] for stop in done.stops if stop in index]
    neighbours = incompatible_stops[np.isin(incompatible_stops[:, ::-1], visited)]
    spent = [index[stop] for stop in done.stops | done.skipped if stop in index]
    return dict.fromkeys(neighbours.tolist(), Exemption.REQUESTED) | dict.fromkeys(spent, Exemption.TIMED)


def _line(inputs: DayInputs, line: ScoredLine) -> cdp.Line:
    line_id = inputs.timetable.lines[line.service.line].id
    is_earned = inputs.done is not None and line_id in inputs.done.lines
    return cdp.Line(line_id, 0 if is_earned else line.prize, line.service.check_minutes)


def _stop(inputs: DayInputs, stop: int, positions: Sequence[int], stays: Stays) -> cdp.Stop:
    record = inputs.timetable.stops[stop]
    return cdp.Stop(record.id, tuple(positions), stays, record.lat, record.lon)


def _central_stop(
    inputs: DayInputs, day: ServiceDay, services: Sequence[LineService], call_counts: NDArray[np.bool_]
) -> tuple[float, float]:
    """It stands in for the office. Of the busiest tenth of the stops, it is the one nearest to all the buses."""
    timetable = inputs.timetable
    buses = np.zeros(len(timetable.stops))
    for service in services:
        buses[service.stops] += service.runs_an_hour
    if not services:
        buses += np.bincount(day.call_stop[call_counts] if call_counts.any() else day.call_stop, minlength=len(buses))
    served = np.flatnonzero(buses)
    xy = geo.project(timetable.stop_lat[served], timetable.stop_lon[served])
    busiest = np.argsort(-buses[served], kind="stable")[: len(served) // 10 + 1]
    remoteness = [np.hypot(*(xy - xy[candidate]).T) @ buses[served] for candidate in busiest]
    central = timetable.stops[served[busiest[np.argmin(remoteness)]]]
    return central.lat, central.lon
