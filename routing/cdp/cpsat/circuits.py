"""The model: a circuit through the office for each shift, over the legs that it is given."""

import math
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import IntVar, LinearExpr

from routing.cdp.checker import solution_of
from routing.cdp.shortlist import Leg, Shortlister
from routing.cdp.solution import Route, Solution


@dataclass(frozen=True)
class Outcome:
    solution: Solution | None = None
    bound: int | None = None
    """No solution of the reduced problem earns more; -1 if it has none. It need not hold for the whole instance."""
    finished: bool = False
    """Whether the reduced problem was solved to the end."""


@dataclass(frozen=True)
class _Circuit:
    legs: dict[Leg, IntVar]
    """With a loop at each node, which is taken if the route leaves it out."""
    visits: dict[int, IntVar]
    """By option."""


def solve_over(
    lister: Shortlister,
    legs: Sequence[Sequence[Leg]],
    *,
    deadline: float,
    seed: int,
    workers: int,
    start: Solution | None = None,
    above: int | None = None,
    watch: Callable[[Solution], None] | None = None,
) -> Outcome:
    """The best routes that keep to each shift's legs. With `above`, only higher prizes count."""
    model = _Model(lister)
    for shift, own in zip(lister.instance.shifts, legs, strict=True):
        if time.monotonic() >= deadline:
            return Outcome()
        model.add_route(shift, own)
    model.add_prizes(above)
    if start is not None:
        model.hint(start)
    floor = -1 if above is None else above
    bounds: list[float] = []
    solver = _solver(deadline - time.monotonic(), seed, workers)
    solver.best_bound_callback = bounds.append  # a solver that is stopped early reports a bound of 0
    status = solver.solve(model.cp, _Watcher(model, watch) if watch else None)
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT refused the model: {model.cp.validate()}")
    if status == cp_model.INFEASIBLE:
        return Outcome(None, floor, finished=True)
    solution = None if status == cp_model.UNKNOWN else model.solution(solver.boolean_value)
    if solution and status == cp_model.OPTIMAL:
        return Outcome(solution, solution.prize, finished=True)
    floor = solution.prize if solution else floor
    return Outcome(solution, max(floor, math.ceil(min(bounds))) if bounds else None)


def _solver(seconds: float, seed: int, workers: int) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    settings = solver.parameters
    settings.max_time_in_seconds = max(0.0, seconds)
    settings.random_seed = seed % 2**31
    settings.num_workers = workers
    settings.catch_sigint_signal = False  # the signal belongs to the command or the worker
    # Circuits need their cuts in the LP, and gain little from a long presolve.
    settings.linearization_level = 2
    settings.cp_model_probing_level = 0
    settings.max_presolve_iterations = 1
    if workers > 1:
        settings.subsolvers.append("max_lp")  # a few workers leave it out unless it is named
    else:
        settings.symmetry_level = 0
    return solver


class _Model:
    def __init__(self, lister: Shortlister) -> None:
        self.cp = cp_model.CpModel()
        self._lister, self._options, self._instance = lister, lister.options, lister.instance
        self._circuits: list[_Circuit] = []
        self._at: dict[int, list[IntVar]] = defaultdict(list)
        self._checked: dict[int, IntVar] = {}

    def add_route(self, shift: int, legs: Sequence[Leg]) -> None:
        cp, options = self.cp, self._options
        nodes = sorted({0}.union(*legs))
        taken = {leg: cp.new_bool_var("") for leg in legs}
        visits = {option: cp.new_bool_var("") for option in np.flatnonzero(options.at(nodes[1:])).tolist()}
        minutes = [int(self._instance.times[leg]) for leg in taken] + options.stay[list(visits)].tolist()
        cp.add(LinearExpr.weighted_sum([*taken.values(), *visits.values()], minutes) <= shift)
        stays: dict[int, list[IntVar]] = defaultdict(list)
        for option, visit in visits.items():
            stays[int(options.node[option])].append(visit)
        taken |= {(node, node): cp.new_bool_var("") for node in nodes}
        for node in nodes[1:]:
            cp.add_exactly_one(taken[node, node], *stays[node])
            cp.add_implication(taken[0, 0], taken[node, node])  # or a circuit could go round without the office
            self._at[node] += stays[node]
        cp.add_circuit([(*leg, literal) for leg, literal in taken.items()])
        self._circuits.append(_Circuit(taken, visits))

    def add_prizes(self, above: int | None) -> None:
        """The objective, and the rules that tie the routes together."""
        cp, options = self.cp, self._options
        for clique in self._lister.clique_cover(self._at):
            cp.add_at_most_one(visit for node in clique for visit in self._at[node])
        for node, _least in self._instance.required_stops:  # its shorter stays are no options
            cp.add_bool_or(self._at[node])
        visits = [pair for circuit in self._circuits for pair in circuit.visits.items()]
        checking: dict[int, list[IntVar]] = defaultdict(list)
        for option, visit in visits:
            for line in np.flatnonzero(options.checks[option]).tolist():
                checking[line].append(visit)
        for line in self._instance.required_lines:
            cp.add_bool_or(checking[line])
        for line, ways in checking.items():
            self._checked[line] = cp.new_bool_var("")
            cp.add_bool_or(~self._checked[line], *ways)
        prize = LinearExpr.weighted_sum(
            [*(visit for _option, visit in visits), *self._checked.values()],
            [int(options.prize[option]) for option, _visit in visits] + options.line_prize[list(checking)].tolist(),
        )
        if above is not None:
            cp.add(prize > above)
        cp.maximize(prize)

    def hint(self, start: Solution) -> None:
        """Every variable gets a value, since CP-SAT takes a complete hint at once and may lose a partial one."""
        paths = [self._options.path_of(route) for route in start.routes]
        for circuit, route, path in zip(self._circuits, start.routes, paths, strict=True):
            nodes = [node for node, _stay in route]
            following = dict(pairwise([0, *nodes, 0]))
            for (tail, head), literal in circuit.legs.items():
                self.cp.add_hint(literal, following.get(tail, tail) == head)
            for option, visit in circuit.visits.items():
                self.cp.add_hint(visit, option in path)
        checked = self._options.checks[[option for path in paths for option in path]]
        for line, literal in self._checked.items():
            self.cp.add_hint(literal, bool(checked[:, line].any()))

    def solution(self, is_true: Callable[[IntVar], bool]) -> Solution:
        return solution_of(self._instance, [self._route(circuit, is_true) for circuit in self._circuits])

    def _route(self, circuit: _Circuit, is_true: Callable[[IntVar], bool]) -> Route:
        stays = dict(self._options.route_of(tuple(o for o, visit in circuit.visits.items() if is_true(visit))))
        following = {a: b for (a, b), literal in circuit.legs.items() if (not a or a in stays) and is_true(literal)}
        route, node = [], 0
        while node := following[node]:
            route.append((node, stays[node]))
        return tuple(route)


class _Watcher(cp_model.CpSolverSolutionCallback):
    def __init__(self, model: _Model, watch: Callable[[Solution], None]) -> None:
        super().__init__()
        self._model, self._watch = model, watch

    def on_solution_callback(self) -> None:
        self._watch(self._model.solution(self.boolean_value))
