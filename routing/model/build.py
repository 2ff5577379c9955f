"""Build a day's instance."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from agency import geo
from agency.clock import DAY, MINUTE
from agency.errors import InputError
from agency.gtfs.day import ServiceDay
from agency.progress import Progress, silent
from agency.text import _
from routing import cdp
from routing.journeys import Network
from routing.model.graph import incompatible_pairs, sparse_arcs
from routing.model.inputs import DayInputs
from routing.model.prizes import ScoredLine, score_lines, stay_prizes
from routing.model.scope import LineService, headway_window, lines_in_scope


class NothingToPlan(InputError):
    """The day has no frequent line, or nobody to check one."""


@dataclass(frozen=True, eq=False)
class DayModel:
    """An instance, and what ties it to the timetable."""

    inputs: DayInputs
    day: ServiceDay
    network: Network
    instance: cdp.Instance
    node_stops: tuple[int, ...]  # node n is the timetable's stop node_stops[n - 1]
    lines: tuple[ScoredLine, ...]  # in the instance's order
    office: tuple[float, float]
    notices: tuple[str, ...]


def build_model(inputs: DayInputs, progress: Progress = silent) -> DayModel:
    timetable = inputs.timetable
    progress(0, _("Finding the frequent lines"))
    day = timetable.day(inputs.date, overnight=True, until=max([DAY, *(duty.end for duty in inputs.duties)]))
    services = _services(inputs, day)
    lines = score_lines(inputs, day, services)
    lines_at = _lines_at_stops(inputs, services)
    node_stops = sorted(lines_at)

    notices = []
    office = inputs.office
    if office is None:
        central = timetable.stops[_central_stop(inputs, services)]
        office = central.lat, central.lon
        notices.append(
            _("No office is set, so the routes start and end at a central stop, %(stop)s.") % {"stop": central.name}
        )

    xy = geo.project([office[0], *timetable.stop_lat[node_stops]], [office[1], *timetable.stop_lon[node_stops]])
    arcs = sparse_arcs(day, [service.line for service in services], node_stops, xy, inputs.travel)
    pairs = incompatible_pairs(xy, arcs, [frozenset(lines_at[stop]) for stop in node_stops], inputs.rules)
    node_of = {timetable.stops[stop].id: node for node, stop in enumerate(node_stops, 1)}
    required_stops = sorted((node_of[stop], least) for stop, least in inputs.required_stops.items())
    both_required = np.isin(pairs, [node for node, _least in required_stops]).all(axis=1)

    network = Network(timetable, day, office, inputs.travel)
    line_ids = [timetable.lines[service.line].id for service in services]
    instance = cdp.Instance(
        name=inputs.date.isoformat(),
        office=office,
        lines=[
            cdp.Line(line_id, line.prize, line.service.check_minutes)
            for line_id, line in zip(line_ids, lines, strict=True)
        ],
        stops=[_stop(inputs, stop, lines_at[stop], lines) for stop in node_stops],
        shifts=tuple((duty.end - duty.start) // MINUTE for duty in inputs.duties),
        arcs=arcs,
        travel=network.mean_minutes(node_stops, inputs.windows, progress=progress),
        incompatible=pairs[~both_required],
        required_stops=tuple(required_stops),
        required_lines=tuple(index for index, line_id in enumerate(line_ids) if line_id in inputs.required_lines),
    )
    return DayModel(inputs, day, network, instance, tuple(node_stops), tuple(lines), office, tuple(notices))


def _services(inputs: DayInputs, day: ServiceDay) -> list[LineService]:
    timetable, rules = inputs.timetable, inputs.rules
    if not inputs.duties:
        raise NothingToPlan(_("No controller has a shift on %(date)s.") % {"date": inputs.date})
    window = headway_window(rules, inputs.windows)
    services = lines_in_scope(
        timetable, day, rules, window, other_operators=inputs.other_operators, required=inputs.required_lines
    )
    facts = {"date": inputs.date, "first": timetable.first_date, "last": timetable.last_date}
    if not (day.run_day == 0).any():
        raise NothingToPlan(_("The feed has no service on %(date)s. It covers %(first)s to %(last)s.") % facts)
    if absent := inputs.required_lines - {timetable.lines[service.line].id for service in services}:
        raise InputError(
            _("These required lines do not run during the shifts of %(date)s: %(lines)s.")
            % {"date": inputs.date, "lines": ", ".join(sorted(absent))}
        )
    if not services and not inputs.required_stops:
        raise NothingToPlan(
            _(
                "There is no frequent line on %(date)s: none of the contract's lines (modes: %(modes)s) runs every "
                "%(minutes)s minutes or more often. The feed covers %(first)s to %(last)s."
            )
            % {**facts, "minutes": rules.max_headway_minutes, "modes": ", ".join(rules.modes)}
        )
    return services


def _lines_at_stops(inputs: DayInputs, services: Sequence[LineService]) -> dict[int, list[int]]:
    """For each stop in scope, the positions in `services` of the lines that count there."""
    if unknown := inputs.required_stops.keys() - inputs.timetable.stop_index.keys():
        raise InputError(_("These required stops are not in the feed: %(ids)s.") % {"ids": ", ".join(sorted(unknown))})
    lines_at = defaultdict(list, {inputs.timetable.stop_index[stop]: list[int]() for stop in inputs.required_stops})
    for position, service in enumerate(services):
        for stop in service.stops.tolist():
            lines_at[stop].append(position)
    return dict(lines_at)


def _stop(inputs: DayInputs, stop: int, positions: Sequence[int], lines: Sequence[ScoredLine]) -> cdp.Stop:
    record = inputs.timetable.stops[stop]
    stays = stay_prizes(inputs, stop, [lines[position] for position in positions])
    return cdp.Stop(record.id, tuple(positions), stays, record.lat, record.lon)


def _central_stop(inputs: DayInputs, services: Sequence[LineService]) -> int:
    """Of the busiest tenth of the stops, the one nearest to all the buses."""
    timetable = inputs.timetable
    buses = np.zeros(len(timetable.stops))
    for service in services:
        buses[service.stops] += service.runs_an_hour
    served = np.flatnonzero(buses)
    if not len(served):
        return timetable.stop_index[min(inputs.required_stops)]
    xy = geo.project(timetable.stop_lat[served], timetable.stop_lon[served])
    busiest = np.argsort(-buses[served], kind="stable")[: len(served) // 10 + 1]
    remoteness = [np.hypot(*(xy - xy[candidate]).T) @ buses[served] for candidate in busiest]
    return int(served[busiest[np.argmin(remoteness)]])
