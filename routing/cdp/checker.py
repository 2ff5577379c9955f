"""The rules of the problem in plain Python. It shares no code with the solvers, whose answers it judges."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from agency.lib.i18n import _
from routing.cdp.instance import Instance
from routing.cdp.solution import Routes, Solution, Visit


def lines_checked(instance: Instance, routes: Routes) -> set[int]:
    return {
        line
        for route in routes
        for node, stay in route
        for line in instance.stops[node - 1].lines
        if instance.lines[line].minutes <= stay
    }


def prize_of(instance: Instance, routes: Routes) -> int:
    stays = sum(dict(instance.stops[node - 1].stays)[stay] for route in routes for node, stay in route)
    return stays + sum(instance.lines[line].prize for line in lines_checked(instance, routes))


def solution_of(instance: Instance, routes: Routes, bound: int | None = None) -> Solution:
    return Solution(tuple(instance.shifts), tuple(map(tuple, routes)), prize_of(instance, routes), bound)


def duration_of(instance: Instance, route: Sequence[Visit]) -> int:
    """The minutes from leaving the office to being back."""
    if not route:
        return 0
    nodes = [0, *(node for node, _stay in route), 0]
    return sum(int(instance.times[a, b]) for a, b in pairwise(nodes)) + sum(stay for _node, stay in route)


def unmet_requirements(instance: Instance, routes: Routes) -> tuple[list[Visit], list[int]]:
    """The required (node, least stay) pairs and the required lines that these routes leave out."""
    stayed = {node: stay for route in routes for node, stay in route}
    checked = lines_checked(instance, routes)
    return (
        [(node, least) for node, least in dict.fromkeys(instance.required_stops) if stayed.get(node, -1) < least],
        [line for line in dict.fromkeys(instance.required_lines) if line not in checked],
    )


def faults(instance: Instance, solution: Solution) -> list[str]:
    """Everything that is wrong with a solution: nothing, if it is valid."""
    unknown = [
        _("Node %(node)s offers no stay of %(minutes)s minutes.") % {"node": node, "minutes": stay}
        for route in solution.routes
        for node, stay in route
        if not 1 <= node <= len(instance.stops) or stay not in dict(instance.stops[node - 1].stays)
    ]
    if unknown:
        return unknown
    found = _shift_faults(instance, solution) + _visit_faults(instance, solution.routes)
    prize = prize_of(instance, solution.routes)
    if solution.prize != prize:
        found.append(_("The prize is %(prize)s, not %(stated)s.") % {"prize": prize, "stated": solution.prize})
    if solution.bound is not None and solution.bound < prize:
        found.append(_("The bound is below the prize."))
    return found


def _shift_faults(instance: Instance, solution: Solution) -> list[str]:
    if solution.shifts != instance.shifts:
        return [_("The shifts are not those of the instance.")]
    if len(solution.routes) != len(instance.shifts):
        return [_("There is not one route for each shift.")]
    return [
        _("A route takes %(minutes)s minutes of a shift of %(shift)s.") % {"minutes": minutes, "shift": shift}
        for shift, route in zip(instance.shifts, solution.routes, strict=True)
        if (minutes := duration_of(instance, route)) > shift
    ]


def _visit_faults(instance: Instance, routes: Routes) -> list[str]:
    def stop_id(node: int) -> str:
        return instance.stops[node - 1].id

    visits = Counter(node for route in routes for node, _stay in route)
    found = [_("Stop %(stop)s is visited twice.") % {"stop": stop_id(n)} for n, count in visits.items() if count > 1]
    found += [
        _("Stops %(one)s and %(other)s are incompatible.") % {"one": stop_id(a), "other": stop_id(b)}
        for a, b in instance.incompatible.tolist()
        if a in visits and b in visits
    ]
    stops, lines = unmet_requirements(instance, routes)
    found += [
        _("Required stop %(stop)s is not visited for %(minutes)s minutes.") % {"stop": stop_id(node), "minutes": least}
        for node, least in stops
    ]
    return found + [_("Required line %(line)s is not checked.") % {"line": instance.lines[line].id} for line in lines]
