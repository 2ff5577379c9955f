"""From a day's instance to routes on the timetable, beside the greedy baseline."""

from dataclasses import dataclass, replace

from agency.errors import InputError
from agency.progress import Progress, part, silent
from agency.text import _
from routing import cdp
from routing.journeys import Itinerary, Stay
from routing.model import surprise
from routing.model.build import DayModel
from routing.model.obligations import requests_met
from routing.model.origins import fit
from routing.model.requests import Request


@dataclass(frozen=True, eq=False)
class DayPlan:
    model: DayModel
    seed: int
    result: cdp.Result
    itinerary: Itinerary
    greedy: cdp.Solution
    greedy_itinerary: Itinerary

    def requests_met(self) -> dict[Request, Stay]:
        return _met(self.model, self.itinerary)


def plan_day(
    model: DayModel, *, seconds: float, seed: int, method: str = "auto", progress: Progress = silent
) -> DayPlan:
    instance, shifts, must_see = model.instance, model.inputs.shifts, model.obligations.must_see
    result = _solve(model, method, seconds, seed, part(progress, 0, 0.7))
    if faults := cdp.faults(instance, result.solution):
        raise RuntimeError(f"the solver's routes are not valid: {'; '.join(faults)}")

    progress(0.7, _("Comparing with the greedy routes"))
    greedy = _solve(model, "greedy", seconds, seed, silent).solution
    baseline = fit(model.network, instance, greedy, model.node_stops, shifts, improve=False, must_see=must_see)
    baseline = _with_the_whole_agenda(model, baseline, seed, improve=False)

    progress(0.75, _("Drawing among the best plans"))
    drawn = surprise.draw(
        instance,
        result.solution,
        rules=model.inputs.rules,
        seed=seed,
        seconds=seconds,
        method=method,
        floor=greedy.prize,
    )
    fitted = drawn.fit(model.network, model.node_stops, shifts, must_see=must_see, progress=part(progress, 0.8, 0.95))
    itinerary = _with_the_whole_agenda(model, fitted, seed, improve=True, progress=part(progress, 0.95, 1))
    if not any(itinerary.solution.routes) and not model.inputs.done:
        raise InputError(
            _("No visit fits a shift, with the journeys from and to the office. Check the office and the shifts.")
        )
    return DayPlan(model, seed, replace(result, solution=drawn.solution), itinerary, greedy, baseline)


def _solve(model: DayModel, method: str, seconds: float, seed: int, progress: Progress) -> cdp.Result:
    """A method may fail to meet tight requirements. The agenda's own routes meet them, so go on from those."""
    try:
        return cdp.solve(model.instance, method=method, seconds=seconds, seed=seed, progress=progress)
    except cdp.Infeasible:
        solution = model.obligations.backup
    if method != "greedy":
        from routing.cdp.search import search

        solution = search(model.instance, seconds=seconds / 2, seed=seed, start=solution)
    return cdp.Result(solution, stages=(), trace=())


def _with_the_whole_agenda(
    model: DayModel, fitted: Itinerary, seed: int, *, improve: bool, progress: Progress = silent
) -> Itinerary:
    """If real departures cost these routes a request, start from the agenda's instead, which keep them all."""
    if {way.request for errand in model.agenda.errands for way in errand} <= _met(model, fitted).keys():
        return fitted
    fixed = model.obligations
    return fit(
        model.network,
        fixed.fixed_instance,
        fixed.fixed_routes,
        model.node_stops,
        model.inputs.shifts,
        seed=seed,
        improve=improve,
        must_see=fixed.fixed_must_see,
        progress=progress,
    )


def _met(model: DayModel, itinerary: Itinerary) -> dict[Request, Stay]:
    return requests_met(model.inputs.requests, model.network, model.instance, itinerary)
