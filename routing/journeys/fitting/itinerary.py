"""Turns timed routes into the steps that a controller follows."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from agency.lib.clock import HOUR, MINUTE
from routing.cdp import Solution, prize_of
from routing.journeys.compiled import Records
from routing.journeys.directions import Directions
from routing.journeys.fitting.goals import Goals
from routing.journeys.fitting.watching import held, line_windows, run_windows
from routing.journeys.network import Network
from routing.journeys.steps import Break, Itinerary, Nearby, Ride, Shift, Stay, Step, Walk

Journey = Sequence[Walk | Ride]


class Appointment(NamedTuple):
    """A visit or a break that the timetable allows, in seconds of the day."""

    stop: int | None
    start: int
    end: int
    node: int | None = None  # None for a break
    longest: int = 0  # the seconds that a visit may last
    requirement: int | None = None  # that it is made for


class TimedRoute(NamedTuple):
    shift: Shift
    appointments: Sequence[Appointment]
    back: int  # when a last journey by bus has to arrive


def itinerary_of(network: Network, directions: Directions, goals: Goals, timed: Sequence[TimedRoute]) -> Itinerary:
    routes = [_steps_of(network, directions, goals, route) for route in timed]
    routes = _with_requirements(network, goals, timed, routes)
    routes = _with_one_prize_a_stop(routes)
    stays = [step for steps in routes for step in steps if isinstance(step, Stay)]
    visits = tuple(tuple(_prized_visits(goals, steps, stays)) for steps in routes)
    watched = sorted({run for stay in stays for run in stay.watched})
    shifts = tuple(route.shift for route in timed)
    return Itinerary(
        routes=tuple(map(tuple, routes)),
        solution=Solution(shifts=tuple(goals.instance.shifts), routes=visits, prize=prize_of(goals.instance, visits)),
        services_checked=len({int(network.day.call_run[call]) for stay in stays for call in stay.calls}),
        late_routes=tuple(index for index, steps in enumerate(routes) if steps and steps[-1].end > shifts[index].end),
        shifts=shifts,
        breaks=tuple(
            tuple(Break(own.stop, own.start, own.end) for own in route.appointments if own.node is None)
            for route in timed
        ),
        runs_watched=len(watched),
        value=round(_prizes_earned(network, goals, stays) + goals.run_worth[watched].sum()),
    )


def windows_met(network: Network, stay: Stay, own: Records) -> Records:
    """Those of a requirement's windows that a visit meets: it sees the run, which is not the controller's own bus."""
    own = held(own[own["stop"] == stay.stop], stay.start, stay.end)
    seen = [*stay.calls, *(call for other in stay.nearby for call in other.calls)]
    seen = [call for call in seen if network.day.call_run[call] not in stay.own_runs]
    return own[np.isin(own["call"], [-1, *seen])]


def _steps_of(network: Network, directions: Directions, goals: Goals, route: TimedRoute) -> list[Step]:
    """Each journey is the simplest that keeps the appointments, and the waits around it are spent counting."""
    shift, appointments = route.shift, route.appointments
    if not appointments:
        return list(_way_back(network, directions, shift))
    places = [network.place(stop) for stop in (shift.origin, *(own.stop for own in appointments), None)]
    leaves = [shift.start, *(own.end for own in appointments)]
    deadlines = [*(own.start for own in appointments), route.back]
    if appointments[-1].stop is None:  # a break at the office, after the last journey
        deadlines[-2] = route.back
    journeys = list(map(directions.simplest, places, places[1:], leaves, deadlines))

    steps: list[Step] = list(journeys[0])
    free = shift.start
    for index, own in enumerate(appointments):
        inward, onward = journeys[index], journeys[index + 1]
        start, end = own.start, own.end
        if own.node is not None:
            arrival = -(-(inward[-1].end if inward else free) // MINUTE) * MINUTE
            start = max(arrival, end - own.longest)
            end = min((onward[0].start if onward else end) // MINUTE * MINUTE, start + own.longest)
            steps.append(_stay(network, goals, own.node, start, end, _own_runs(journeys, appointments, index)))
        steps += onward
        free = end
    return steps


def _way_back(network: Network, directions: Directions, shift: Shift) -> Journey:
    if shift.origin is None:
        return ()
    office = network.place(None)
    arrival = directions.earliest_arrival(shift.origin, office, shift.start, shift.start + 2 * HOUR)
    if arrival is not None:
        return directions.simplest(shift.origin, office, shift.start, arrival)
    soonest = network.journey(shift.origin, None, shift.start)
    return soonest or directions.simplest(shift.origin, office, shift.start, shift.end)


def _own_runs(journeys: Sequence[Journey], appointments: Sequence[Appointment], index: int) -> tuple[int, ...]:
    """The last ride before a visit and the first after it. A break beside the visit does not part it from them."""
    first = index - 1 if index and appointments[index - 1].node is None else index
    last = index + 2 if index + 1 < len(appointments) and appointments[index + 1].node is None else index + 1
    inward = [step.run for steps in journeys[first : index + 1] for step in steps if isinstance(step, Ride)]
    onward = [step.run for steps in journeys[index + 1 : last + 1] for step in steps if isinstance(step, Ride)]
    return tuple(dict.fromkeys([*inward[-1:], *onward[:1]]))


def _stay(network: Network, goals: Goals, node: int, start: int, end: int, own_runs: tuple[int, ...]) -> Stay:
    day, stop = network.day, int(goals.node_stops[node - 1])
    calls = {own: day.calls_at(own, start, end) for own in (stop, *goals.nearby.get(stop, ()))}
    while len(calls) > 1 and sum(map(len, calls.values())) * HOUR > goals.most_calls_an_hour * (end - start):
        calls.popitem()  # the furthest
    due = np.concatenate(list(calls.values()))
    watched = held(run_windows(day, goals, due[goals.call_counts[due]]), start, end)
    lines = [line for line, own in line_windows(network, goals, node, (start, end)) if len(held(own, start, end))]
    known_as = (network.timetable.line_index.get(goals.instance.lines[line].id) for line in lines)
    minutes = max(minutes for minutes, _prize in goals.stay_prizes[node - 1] if minutes * MINUTE <= end - start)
    return Stay(
        stop=stop,
        start=start,
        end=end,
        node=node,
        minutes=minutes,
        calls=tuple(calls.pop(stop).tolist()),
        nearby=tuple(Nearby(other, tuple(own.tolist())) for other, own in calls.items()),
        watched=tuple(dict.fromkeys(day.call_run[watched["call"]].tolist())),
        lines=tuple(line for line in known_as if line is not None),
        own_runs=own_runs,
        prize=dict(goals.instance.stops[node - 1].stays).get(minutes, 0),
    )


def _with_requirements(
    network: Network, goals: Goals, timed: Sequence[TimedRoute], routes: Sequence[Sequence[Step]]
) -> list[list[Step]]:
    """A requirement goes to the visit that was made for it, or else to the first that meets it."""
    stays = [step for steps in routes for step in steps if isinstance(step, Stay)]
    made_for = [own.requirement for route in timed for own in route.appointments if own.node is not None]
    changed = list(stays)
    for index, requirement in enumerate(goals.requirements):
        there = np.isin([stay.stop for stay in stays], requirement.windows["stop"])
        order = sorted(np.flatnonzero(there).tolist(), key=lambda at: (made_for[at] != index, stays[at].start))
        for at in order:
            if len(met := windows_met(network, stays[at], requirement.windows)):
                minutes = max(changed[at].minutes, int(met["least_stay"].min()))
                changed[at] = replace(changed[at], requests=(*changed[at].requests, index), minutes=minutes)
                break
    following = iter(changed)
    return [[next(following) if isinstance(step, Stay) else step for step in steps] for steps in routes]


def _longest_at(stays: Sequence[Stay], node: int) -> Stay:
    return max((stay for stay in stays if stay.node == node), key=lambda stay: (stay.minutes, -stay.start))


def _with_one_prize_a_stop(routes: Sequence[Sequence[Step]]) -> list[list[Step]]:
    stays = [step for steps in routes for step in steps if isinstance(step, Stay)]
    return [
        [
            replace(step, prize=0) if isinstance(step, Stay) and step is not _longest_at(stays, step.node) else step
            for step in steps
        ]
        for steps in routes
    ]


def _prized_visits(goals: Goals, steps: Sequence[Step], stays: Sequence[Stay]) -> list[tuple[int, int]]:
    """A route in the instance's terms, which know no second visit to a stop, and none to a closed stop."""
    visits = []
    for stay in (step for step in steps if isinstance(step, Stay) and step is _longest_at(stays, step.node)):
        offered = [minutes for minutes, _prize in goals.instance.stops[stay.node - 1].stays if minutes <= stay.minutes]
        if offered:
            visits.append((stay.node, max(offered)))
    return visits


def _prizes_earned(network: Network, goals: Goals, stays: Sequence[Stay]) -> int:
    lines, covered, at_stop = set(), set[int](), dict[int, int]()
    for stay in stays:
        offered = dict(line_windows(network, goals, stay.node, (stay.start, stay.end)))
        checked = {line for line, own in offered.items() if len(held(own, stay.start, stay.end))}
        lines |= checked
        covered.update(goals.covered_from(stay.node) if checked else ())
        longest = stay.minutes
        if goals.stays_need_a_line and offered and not checked:
            longest = min(longest, min(goals.instance.lines[line].minutes for line in offered) - 1)
        prizes = [prize for minutes, prize in goals.stay_prizes[stay.node - 1] if minutes <= longest]
        at_stop[stay.node] = max([at_stop.get(stay.node, 0), *prizes[-1:]])
    line_prizes = sum(goals.instance.lines[line].prize for line in lines)
    return sum(at_stop.values()) + line_prizes + sum(goals.covering[node] for node in covered)
