"""From a day's instance to routes on the timetable, beside the greedy baseline."""

from dataclasses import dataclass

from agency.errors import InputError
from agency.progress import Progress, part, silent
from agency.text import _
from routing import cdp
from routing.journeys import Itinerary, Shift, fit
from routing.model.build import DayModel


@dataclass(frozen=True, eq=False)
class DayPlan:
    model: DayModel
    seed: int
    result: cdp.Result
    itinerary: Itinerary
    greedy: cdp.Solution
    greedy_itinerary: Itinerary


def plan_day(
    model: DayModel, *, seconds: float, seed: int, method: str = "auto", progress: Progress = silent
) -> DayPlan:
    instance = model.instance
    shifts = [Shift(duty.start, duty.end) for duty in model.inputs.duties]

    def on_timetable(solution: cdp.Solution, *, improve: bool, progress: Progress = silent) -> Itinerary:
        return fit(
            model.network, instance, solution, model.node_stops, shifts, seed=seed, improve=improve, progress=progress
        )

    result = cdp.solve(instance, method=method, seconds=seconds, seed=seed, progress=part(progress, 0, 0.75))
    if faults := cdp.faults(instance, result.solution):
        raise RuntimeError(f"the solver's routes are not valid: {'; '.join(faults)}")
    itinerary = on_timetable(result.solution, improve=True, progress=part(progress, 0.75, 0.95))
    if not any(itinerary.solution.routes):
        raise InputError(
            _("No visit fits a shift, with the journeys from and to the office. Check the office and the shifts.")
        )
    progress(0.95, _("Comparing with the greedy routes"))
    greedy = cdp.solve(instance, method="greedy", seconds=seconds, seed=seed).solution
    return DayPlan(model, seed, result, itinerary, greedy, on_timetable(greedy, improve=False))
