"""Build a day's instance."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from agency.errors import InputError
from agency.gtfs.day import ServiceDay
from agency.lib import geo
from agency.lib.clock import DAY, MINUTE
from agency.lib.i18n import _
from agency.lib.progress import Progress, silent
from routing import cdp
from routing.journeys import Network
from routing.planner.agenda import Agenda, make_agenda
from routing.planner.inputs.day import DayInputs
from routing.planner.instance.graph import incompatible_pairs, sparse_arcs
from routing.planner.instance.prizes import ScoredLine, Stays, StopPrizes, price_stops, score_lines
from routing.planner.instance.scope import LineService, headway_window, lines_in_scope
from routing.planner.instance.travel_times import TravelTimes
from routing.planner.obligations import Obligations, oblige
from routing.planner.origins import with_starts
from routing.planner.ways import Openings


class NothingToPlan(InputError):
    """The day has no frequent line, or nobody to check one."""


@dataclass(frozen=True, eq=False)
class DayModel:
    """An instance, and what ties it to the timetable."""

    inputs: DayInputs
    day: ServiceDay
    network: Network
    node_stops: tuple[int, ...]  # node n is the timetable's stop node_stops[n - 1]; any later nodes are starts
    lines: tuple[ScoredLine, ...]  # in the instance's order
    prizes: tuple[StopPrizes, ...]  # in the nodes' order
    office: tuple[float, float]
    notices: tuple[str, ...]
    agenda: Agenda
    obligations: Obligations

    @property
    def instance(self) -> cdp.Instance:
        return self.obligations.on_mean_times.instance


def build_model(inputs: DayInputs, progress: Progress = silent, travel_times: TravelTimes | None = None) -> DayModel:
    timetable = inputs.timetable
    progress(0, _("Finding the frequent lines"))
    day = timetable.day(inputs.date, overnight=True, until=max([DAY, *(duty.end for duty in inputs.duties)]))
    services = _services(inputs, day)
    lines_at = _lines_at_stops(inputs, services)
    if not lines_at:
        raise _no_frequent_line(inputs)
    node_stops = sorted(lines_at)
    office, notices = _office(inputs, services, node_stops)

    xy = geo.project([office[0], *timetable.stop_lat[node_stops]], [office[1], *timetable.stop_lon[node_stops]])
    arcs = sparse_arcs(day, [service.line for service in services], node_stops, xy, inputs.travel)
    pairs = incompatible_pairs(xy, arcs, [frozenset(lines_at[stop]) for stop in node_stops], inputs.rules)
    stop_pairs = np.array([-1, *node_stops])[pairs]
    network, openings = (
        Network(timetable, day, office, inputs.travel),
        Openings(inputs, day, services, office, stop_pairs),
    )
    if inputs.requests:
        progress(0, _("Fitting in the complaints and pins"))
    agenda = make_agenda(inputs, network, openings)
    if not agenda.errands and not any(service.frequent for service in services):
        raise _no_frequent_line(inputs)

    lines = score_lines(inputs, day, services)
    origins = [shift.origin for shift in inputs.shifts]
    starts = list(map(network.place, origins)) if set(origins) != {None} else []
    legs = (travel_times or TravelTimes()).between(network, [*node_stops, *starts], inputs.windows, progress)
    travel, from_starts = np.vsplit(legs[:, : len(node_stops) + 1], [len(node_stops) + 1])
    prizes = price_stops(
        inputs, node_stops, [[lines[at] for at in lines_at[stop]] for stop in node_stops], pairs, travel
    )
    stays = _stays(node_stops, prizes, agenda, openings.closed)
    on_the_agenda = np.isin(stop_pairs, [errand[0].stop for errand in agenda.errands]).all(axis=1)
    instance = cdp.Instance(
        name=inputs.date.isoformat(),
        office=office,
        lines=[_line(inputs, line) for line in lines],
        stops=[_stop(inputs, stop, lines_at[stop], stays[stop]) for stop in node_stops],
        shifts=tuple(max(0, duty.end - duty.start) // MINUTE for duty in inputs.duties),
        arcs=arcs,
        travel=travel,
        incompatible=pairs[~on_the_agenda],
    )
    if starts:
        places = [office if at is None else (timetable.stops[at].lat, timetable.stops[at].lon) for at in origins]
        instance = with_starts(instance, from_starts, places)
    obligations = oblige(instance, node_stops, agenda)
    return DayModel(inputs, day, network, tuple(node_stops), tuple(lines), prizes, office, notices, agenda, obligations)


def _services(inputs: DayInputs, day: ServiceDay) -> list[LineService]:
    timetable, rules = inputs.timetable, inputs.rules
    if not inputs.duties:
        raise NothingToPlan(_("No controller has a shift on %(date)s.") % {"date": inputs.date})
    if not (day.run_day == 0).any():
        facts = {"date": inputs.date, "first": timetable.first_date, "last": timetable.last_date}
        raise NothingToPlan(_("The feed has no service on %(date)s. It covers %(first)s to %(last)s.") % facts)
    window = headway_window(rules, [*inputs.windows, *(inputs.done.shifts if inputs.done else ())])
    asked = {request.line for request in inputs.requests if request.stop is None and request.line is not None}
    return lines_in_scope(timetable, day, rules, window, other_lines=inputs.other_lines, required=asked)


def _no_frequent_line(inputs: DayInputs) -> NothingToPlan:
    timetable, rules = inputs.timetable, inputs.rules
    facts = {"date": inputs.date, "first": timetable.first_date, "last": timetable.last_date}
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


def _stays(
    node_stops: Sequence[int], prizes: Sequence[StopPrizes], agenda: Agenda, closed: Collection[int]
) -> dict[int, Stays]:
    """A closed stop offers no stay. A requested stay longer than the usual ones earns what the longest of them does."""
    usual = {stop: own.stays for stop, own in zip(node_stops, prizes, strict=True)}
    stays = {stop: () if stop in closed else own for stop, own in usual.items()}
    for errand in agenda.errands:
        own = usual[errand[0].stop]
        stays[errand[0].stop] = tuple(sorted(({way.minutes: max(own)[1] for way in errand} | dict(own)).items()))
    return stays


def _line(inputs: DayInputs, line: ScoredLine) -> cdp.Line:
    line_id = inputs.timetable.lines[line.service.line].id
    is_earned = inputs.done is not None and line_id in inputs.done.lines
    return cdp.Line(line_id, 0 if is_earned else line.prize, line.service.check_minutes)


def _stop(inputs: DayInputs, stop: int, positions: Sequence[int], stays: Stays) -> cdp.Stop:
    record = inputs.timetable.stops[stop]
    return cdp.Stop(record.id, tuple(positions), stays, record.lat, record.lon)


def _office(
    inputs: DayInputs, services: Sequence[LineService], node_stops: Sequence[int]
) -> tuple[tuple[float, float], tuple[str, ...]]:
    """Where the routes start, and what to say if a stop stands in."""
    if inputs.office is not None:
        return inputs.office, ()
    central = inputs.timetable.stops[_central_stop(inputs, services) if services else node_stops[0]]
    notice = _("No office is set, so the routes start and end at a central stop, %(stop)s.") % {"stop": central.name}
    return (central.lat, central.lon), (notice,)


def _central_stop(inputs: DayInputs, services: Sequence[LineService]) -> int:
    """Of the busiest tenth of the stops, the one nearest to all the buses."""
    timetable = inputs.timetable
    buses = np.zeros(len(timetable.stops))
    for service in services:
        buses[service.stops] += service.runs_an_hour
    served = np.flatnonzero(buses)
    xy = geo.project(timetable.stop_lat[served], timetable.stop_lon[served])
    busiest = np.argsort(-buses[served], kind="stable")[: len(served) // 10 + 1]
    remoteness = [np.hypot(*(xy - xy[candidate]).T) @ buses[served] for candidate in busiest]
    return int(served[busiest[np.argmin(remoteness)]])
