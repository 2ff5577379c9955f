"""A MIP that picks the best combination from many routes."""

from collections import defaultdict
from collections.abc import Sequence
from time import monotonic

import numpy as np
from ortools.linear_solver import pywraplp

from routing.cdp.checker import duration_of, faults, solution_of
from routing.cdp.options import Options
from routing.cdp.result import Logbook
from routing.cdp.shortlist import Shortlister
from routing.cdp.solution import Route

_ROUTES_A_SECOND, _FEWEST_ROUTES, _MOST_ROUTES = 600, 100, 4000
# Presolving and cutting cost more than they save on these models. The program, not SCIP, answers Ctrl-C.
_SETTINGS = "presolving/maxrounds = 0\nseparating/maxrounds = 0\nseparating/maxroundsroot = 0\nmisc/catchctrlc = FALSE"


def is_route(options: Options, route: Route) -> bool:
    """Whether it fits the longest shift, and visits no stop twice nor two that are incompatible."""
    nodes = {node for node, _stay in route}
    return (
        len(nodes) == len(route)
        and all(nodes.isdisjoint(options.conflicts[node]) for node in nodes)
        and duration_of(options.instance, route) <= max(options.instance.shifts)
    )


def recombine(logbook: Logbook, options: Options, routes: Sequence[Route], seconds: float) -> None:
    """Offer the best solution made of these valid routes, of which the first are taken if time is short."""
    deadline, instance = monotonic() + seconds, logbook.instance
    count = int(np.clip(_ROUTES_A_SECOND * seconds, _FEWEST_ROUTES, _MOST_ROUTES))
    start = logbook.best.routes if logbook.best else ()
    minutes = {route: duration_of(instance, route) for route in (*start, *routes[:count]) if route}
    solver = pywraplp.Solver.CreateSolver("SCIP")
    solver.SetSolverSpecificParametersAsString(_SETTINGS)
    taken = {route: solver.BoolVar("") for route in minutes}
    _add_rules(solver, options, taken, minutes)
    solver.SetHint(list(taken.values()), [float(route in start) for route in taken])
    if (left := deadline - monotonic()) <= 0:
        return
    solver.SetTimeLimit(int(1000 * left) + 1)
    settings = pywraplp.MPSolverParameters()
    settings.SetDoubleParam(settings.RELATIVE_MIP_GAP, 0)
    if solver.Solve(settings) not in (solver.OPTIMAL, solver.FEASIBLE):
        return
    chosen = sorted((route for route in taken if taken[route].solution_value() > 0.5), key=lambda r: -minutes[r])
    longest_first = sorted(range(len(instance.shifts)), key=lambda shift: -instance.shifts[shift])
    assigned = dict(zip(longest_first, chosen, strict=False))
    solution = solution_of(instance, [assigned.get(shift, ()) for shift in range(len(instance.shifts))])
    if (logbook.best is None or solution.prize > logbook.best.prize) and not faults(instance, solution):
        logbook.offer(solution)


def _add_rules(
    solver: pywraplp.Solver, options: Options, taken: dict[Route, pywraplp.Variable], minutes: dict[Route, int]
) -> None:
    instance, objective = options.instance, solver.Objective()
    unit = max(1, options.prize.max() / 1e4, options.line_prize.max(initial=0) / 1e4)
    objective.SetMaximization()
    visiting, checking = defaultdict(list), defaultdict(list)
    for route, variable in taken.items():
        path = list(options.path_of(route))
        objective.SetCoefficient(variable, float(options.prize[path].sum() / unit))
        for node, _stay in route:
            visiting[node].append(variable)
        for line in np.flatnonzero(options.checks[path].any(axis=0)).tolist():
            checking[line].append(variable)

    def between(least: float, most: float, variables: list[pywraplp.Variable]) -> pywraplp.Constraint:
        row = solver.Constraint(least, most)
        for variable in variables:
            row.SetCoefficient(variable, 1)
        return row

    # No more routes are too long for a shift than there are longer shifts.
    for shift in {-1, *instance.shifts}:
        longer = sum(other > shift for other in instance.shifts)
        between(0, longer, [variable for route, variable in taken.items() if minutes[route] > shift])
    for clique in Shortlister(options).clique_cover(visiting):
        between(0, 1, [variable for node in clique for variable in visiting[node]])
    for node, _least in instance.required_stops:
        between(1, 1, visiting[node])
    for line, prize in enumerate(options.line_prize.tolist()):
        is_checked = solver.NumVar(float(line in instance.required_lines), 1, "")
        objective.SetCoefficient(is_checked, prize / unit)
        between(0, np.inf, checking[line]).SetCoefficient(is_checked, -1)
