"""Fits a solution, planned on mean journey times, to the day's real departures."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from agency.lib.i18n import _
from agency.lib.progress import Progress, silent
from routing.cdp import Instance, Solution, prize_of
from routing.journeys import annealing
from routing.journeys.directions import Directions
from routing.journeys.drafts import GRACE, REQUIRED_LINES, Draft
from routing.journeys.hops import hops_between
from routing.journeys.itinerary import Appointment, steps_of
from routing.journeys.network import Network
from routing.journeys.pool import choose_pool
from routing.journeys.steps import Itinerary, Shift, Stay, Step
from routing.journeys.tables import Clock, Tables, build_problem
from routing.journeys.trimming import trim

_LONGEST_LAST_STAY_EXTRA = 15  # minutes
_SPARE_VISITS = 64


def fit(
    network: Network,
    instance: Instance,
    solution: Solution,
    node_stops: Sequence[int],
    shifts: Sequence[Shift],
    *,
    seed: int = 0,
    improve: bool = True,
    must_see: Mapping[int, Collection[int]] | None = None,
    progress: Progress = silent,
) -> Itinerary:
    """Real walks, rides and stays for each shift, back at the office by its end.

    Node `i` is the stop `node_stops[i - 1]`, and the instance's lines are matched to the timetable's by id. The visit
    to a node of `must_see` is timed so that a run of each of its lines (timetable indexes) is due; required lines are
    timed likewise. Without `improve`, what does not fit is cut and nothing else changes.
    """
    if len(shifts) != len(solution.routes) or len(node_stops) != len(instance.stops):
        raise ValueError("Fitting needs one shift for each route, and one stop for each node.")
    must_see = must_see or {}
    if not shifts:
        return _itinerary(network, instance, solution, shifts, (), must_see)
    message = _("Fitting the routes to the timetable")
    progress(0.0, message)

    required = {*must_see, *(node for node, _least in instance.required_stops)}
    pool = choose_pool(instance, solution, required, alternatives=improve)
    clock = Clock.covering(shifts)
    hops = hops_between(network.day, network.rules, clock.seconds(0), clock.seconds(clock.length))
    problem = build_problem(
        network, hops, instance, pool, node_stops, shifts, must_see, lambda share: progress(0.3 * share, message)
    )

    tables = problem.tables
    draft = trim(tables, _draft_of(solution, pool, tables))
    if improve and len(pool) > 1:
        target = prize_of(instance, solution.routes)
        draft = annealing.improve(problem, draft, target, seed, lambda share: progress(0.3 + 0.6 * share, message))

    directions = Directions(network.day, hops, network.walking)
    routes = tuple(
        steps_of(network, directions, shift, _appointments(tables, draft, route, pool, node_stops, clock))
        for route, shift in enumerate(shifts)
    )
    progress(1.0, message)
    return _itinerary(network, instance, solution, shifts, routes, must_see)


def _draft_of(solution: Solution, pool: list[int], tables: Tables) -> Draft:
    draft = Draft.empty(len(solution.routes), max(map(len, solution.routes)) + _SPARE_VISITS)
    for route, visits in enumerate(solution.routes):
        draft.length[route] = len(visits)
        for position, (node, minutes) in enumerate(visits):
            stop = pool.index(node)
            option = tables.stays["minutes"][stop].tolist().index(minutes)
            draft.visits[route, position] = (stop, option, REQUIRED_LINES, 0, 0)
    return draft


def _appointments(
    tables: Tables, draft: Draft, route: int, pool: list[int], node_stops: Sequence[int], clock: Clock
) -> list[Appointment]:
    appointments = []
    visits = draft.route(route).tolist()
    for position, (stop, option, _patience, arrive, leave) in enumerate(visits, 1):
        minutes = int(tables.stays[stop, option]["minutes"])
        start = _latest_start(tables, stop, minutes, arrive, leave)
        end = _latest_way_home(tables, route, stop, leave) if position == len(visits) else leave
        node = pool[stop]
        appointments.append(
            Appointment(int(node_stops[node - 1]), node, minutes, clock.seconds(start), clock.seconds(end))
        )
    return appointments


def _latest_start(tables: Tables, stop: int, minutes: int, arrive: int, leave: int) -> int:
    """A visit that waits for a run need not begin on arrival, so long as it still sees every line that it would."""
    start = leave - minutes
    for watch in range(tables.stops[stop]["first_watch"], tables.stops[stop]["end_watch"]):
        in_sight = np.flatnonzero(tables.next_due[watch, arrive:leave] < leave)
        if len(in_sight) and tables.watches[watch]["minutes"] <= minutes:
            start = min(start, arrive + int(in_sight[-1]) - GRACE)
    return max(arrive, start)


def _latest_way_home(tables: Tables, route: int, stop: int, leave: int) -> int:
    """Spends what is left of the shift, too little for another visit, at the last stop."""
    end = int(tables.shifts[route]["end"])
    later = range(leave, min(leave + _LONGEST_LAST_STAY_EXTRA, end) + 1)
    return max(minute for minute in later if minute + int(tables.legs[stop, minute, 0]) <= end)


def _itinerary(
    network: Network,
    instance: Instance,
    solution: Solution,
    shifts: Sequence[Shift],
    routes: tuple[tuple[Step, ...], ...],
    must_see: Mapping[int, Collection[int]],
) -> Itinerary:
    day = network.day
    visits = tuple(tuple((step.node, step.minutes) for step in steps if isinstance(step, Stay)) for steps in routes)
    stays = {step.node: step for steps in routes for step in steps if isinstance(step, Stay)}
    runs = {node: day.call_run[list(stay.calls)] for node, stay in stays.items()}
    lines_due = {node: set(day.run_line[own].tolist()) for node, own in runs.items()}

    def stop_is_met(node: int, least: int) -> bool:
        return node in stays and stays[node].minutes >= least and lines_due[node].issuperset(must_see.get(node, ()))

    def line_is_met(index: int) -> bool:
        line = instance.lines[index]
        known_as = network.timetable.line_index.get(line.id)
        return any(
            stay.minutes >= line.minutes and (known_as is None or known_as in lines_due[node])
            for node, stay in stays.items()
            if index in instance.stops[node - 1].lines
        )

    required = [*instance.required_stops, *((node, 0) for node in must_see)]
    return Itinerary(
        routes=routes,
        solution=Solution(shifts=solution.shifts, routes=visits, prize=prize_of(instance, visits)),
        services_checked=len({run for own in runs.values() for run in own.tolist()}),
        unmet_stops=tuple(sorted({node for node, least in required if not stop_is_met(node, least)})),
        unmet_lines=tuple(line for line in instance.required_lines if not line_is_met(line)),
        shifts=tuple(shifts),
        breaks=((),) * len(routes),
        late_routes=tuple(index for index, steps in enumerate(routes) if steps and steps[-1].end > shifts[index].end),
    )
