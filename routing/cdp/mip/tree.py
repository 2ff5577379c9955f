"""Branch and cut on one graph. It must be SCIP: HiGHS ignores the callback, and calls a wrong answer optimal."""

import math
import time
from datetime import timedelta

import numpy as np
from ortools.math_opt.python import mathopt
from ortools.util.python.solve_interrupter import SolveInterrupter

from routing.cdp.mip.formulation import Formulation
from routing.cdp.mip.graphs import Graph
from routing.cdp.mip.quiet import silence_scip
from routing.cdp.mip.repair import repaired
from routing.cdp.mip.rounding import rounded
from routing.cdp.mip.subtours import violated_cuts
from routing.cdp.shortlist import Shortlister
from routing.cdp.solution import Solution

_TOLERANCE = 1e-6
_Reason = mathopt.TerminationReason


class Tree:
    """Seeks prizes over `above`. Another thread may read its attributes, and stop it, while it is being solved."""

    def __init__(self, lister: Shortlister, graph: Graph, above: int, seed: int) -> None:
        self._lister, self._graph, self._above, self._seed = lister, graph, above, seed
        self._interrupter = SolveInterrupter()
        self.best: Solution | None = None
        self.bound: int | None = None
        """On this graph, and never under `above`."""
        self.visited: np.ndarray | None = None
        """How much the latest fractional solution visits each node."""
        self.finished = False

    def stop(self) -> None:
        self._interrupter.interrupt()

    def solve(self, deadline: float) -> None:
        silence_scip()
        began = time.monotonic()
        formulation = Formulation(self._lister, self._graph, self._above)
        # SCIP's clock leaves out loading and freeing the model, which take about as long as building it.
        seconds = deadline - time.monotonic() - 2 * (time.monotonic() - began)
        if seconds <= 0:
            return
        settings = mathopt.SolveParameters(
            time_limit=timedelta(seconds=seconds),
            random_seed=self._seed % 2**30,
            relative_gap_tolerance=0,
        )
        # These look at a model that lacks its subtour rows, and are slow to heed the clock.
        settings.gscip.int_params.update(
            {"misc/usesymmetry": 0, "presolving/maxrounds": 0, "presolving/maxrestarts": 0}
        )
        settings.gscip.bool_params["misc/catchctrlc"] = False
        nonzero = mathopt.VariableFilter(skip_zero_values=True)
        nothing = mathopt.VariableFilter(filtered_items=())
        result = mathopt.solve(
            formulation.model,
            mathopt.SolverType.GSCIP,
            params=settings,
            model_params=mathopt.ModelSolveParameters(variable_values_filter=nothing),
            callback_reg=mathopt.CallbackRegistration(
                events={mathopt.Event.MIP_SOLUTION, mathopt.Event.MIP_NODE},
                mip_solution_filter=nonzero,
                mip_node_filter=nonzero,
                add_cuts=True,
                add_lazy_constraints=True,
            ),
            cb=lambda data: self._separate(formulation, data),
            interrupter=self._interrupter,
        )
        self._conclude(result.termination, formulation.unit)

    def _separate(self, formulation: Formulation, data: mathopt.CallbackData) -> mathopt.CallbackResult:
        result, model = mathopt.CallbackResult(), formulation.model
        is_integer = data.event == mathopt.Event.MIP_SOLUTION
        if not (is_integer or data.solution):
            return result
        values = np.zeros(formulation.column_count)
        for variable, value in (data.solution or {}).items():
            values[variable.id] = value
        self._learn_from(formulation, values, is_integer=is_integer)
        for controller in formulation.controllers:
            for cut in violated_cuts(controller, values):
                leaving, visit = (mathopt.fast_sum(map(model.get_variable, columns.tolist())) for columns in cut)
                result.add_generated_constraint(expr=leaving - visit, lb=0, is_lazy=is_integer)
        return result

    def _learn_from(self, formulation: Formulation, values: np.ndarray, *, is_integer: bool) -> None:
        options, controllers = self._lister.options, formulation.controllers
        above = self.best.prize if self.best else self._above
        self.best = (repaired if is_integer else rounded)(options, controllers, values, above) or self.best
        if not is_integer:
            self.visited = np.sum([np.bincount(c.nodes, values[c.y], len(options.conflicts)) for c in controllers], 0)

    def _conclude(self, termination: mathopt.Termination, unit: float) -> None:
        nothing_better = termination.reason == _Reason.INFEASIBLE
        self.finished = nothing_better or termination.reason == _Reason.OPTIMAL
        bound = termination.objective_bounds.dual_bound * unit
        if nothing_better:
            self.bound = self._above
        elif termination.reason in (_Reason.OPTIMAL, _Reason.FEASIBLE, _Reason.NO_SOLUTION_FOUND) and bound < math.inf:
            self.bound = math.floor(max(self._above, bound + _TOLERANCE * max(unit, bound)))
