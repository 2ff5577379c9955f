"""From a day's instance to routes on the timetable, beside the greedy baseline."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from agency.errors import InputError
from agency.lib.i18n import _
from agency.lib.progress import Progress, part, silent
from routing import cdp
from routing.journeys import Itinerary, Stay
from routing.planner import baseline, randomise
from routing.planner.build import DayModel
from routing.planner.inputs.duty import Duty
from routing.planner.inputs.history import History
from routing.planner.inputs.requests import LeftOut, Reason, Request
from routing.planner.obligations import Demands, requests_met
from routing.planner.origins import fit

SHARE_TO_KEEP = 0.97
"""Of the solution's prize, on real departures."""


@dataclass(frozen=True, eq=False)
class DayPlan:
    model: DayModel
    seed: int
    result: cdp.Result
    itinerary: Itinerary
    greedy: cdp.Solution
    greedy_itinerary: Itinerary
    failed_parts: tuple[str, ...] = ()  # of any step, gathered with `cdp.Failures`. Planners are told of each

    def requests_met(self) -> dict[Request, Stay]:
        return _met(self.model, self.itinerary)

    @property
    def duties(self) -> tuple[Duty, ...]:
        """As they are worked: each start is settled."""
        return self.model.inputs.duties

    @property
    def left_out(self) -> dict[Request, LeftOut]:
        met, reasons = self.requests_met(), self.model.agenda.left_out
        return {own: LeftOut(reasons.get(own, Reason.NO_TIME)) for own in self.model.inputs.requests if own not in met}

    def history_after(self) -> History:
        """The history for the next day, if this plan is followed."""
        instance = self.model.instance
        visits = [
            (instance.stops[own[0] - 1].id, [instance.lines[at].id for at in cdp.lines_checked(instance, [[own]])])
            for route in self.itinerary.solution.routes
            for own in route
        ]
        return self.model.inputs.history.with_visits(self.model.inputs.date, visits)


def plan_day(
    model: DayModel,
    *,
    seconds: float,
    seed: int,
    method: str = "auto",
    quick: bool = False,
    progress: Progress = silent,
) -> DayPlan:
    if quick:
        method, seconds = "search", min(seconds, 0.1)
    instance, shifts, must_see = model.instance, model.inputs.shifts, model.obligations.on_mean_times.must_see
    result = _solve(model, method, seconds, seed, part(progress, 0, 0.7))
    if faults := cdp.faults(instance, result.solution):
        raise RuntimeError(f"the solver's routes are not valid: {'; '.join(faults)}")

    progress(0.7, _("Comparing with the greedy routes"))
    greedy = _solve(model, "greedy", seconds, seed, silent).solution
    trimmed = _fit(model, model.obligations.on_mean_times, greedy, improve=False)
    trimmed = _unless_costly(model, trimmed, greedy, partial(_greedy_from_the_agenda, model, greedy))

    progress(0.75, _("Drawing among the best plans"))
    drawn = randomise.draw(
        instance,
        result.solution,
        rules=model.inputs.rules,
        seed=seed,
        seconds=seconds,
        method=method,
        floor=greedy.prize,
    )
    itinerary = drawn.fit(
        model.network, model.node_stops, shifts, must_see=must_see, progress=part(progress, 0.8, 0.95)
    )
    anew = partial(_from_the_agenda, model, seed, part(progress, 0.95, 1))
    itinerary = _unless_costly(model, itinerary, drawn.solution, anew)
    if not any(itinerary.solution.routes) and not model.inputs.done:
        raise InputError(
            _("No visit fits a shift, with the journeys from and to the office. Check the office and the shifts.")
        )
    failures = cdp.Failures([*result.failed_parts, *drawn.failed_parts])
    return DayPlan(model, seed, replace(result, solution=drawn.solution), itinerary, greedy, trimmed, failures.parts)


def _solve(model: DayModel, method: str, seconds: float, seed: int, progress: Progress) -> cdp.Result:
    """A method may fail to meet tight requirements. The agenda's own routes meet them, so go on from those."""
    if method == "greedy" and model.instance.required_stops and not model.agenda.errands:
        return cdp.Result(baseline.from_the_street(model.instance, seconds, seed), stages=(), trace=())
    try:
        return cdp.solve(model.instance, method=method, seconds=seconds, seed=seed, progress=progress)
    except cdp.Infeasible:
        solution = model.obligations.backup
    if method != "greedy":
        from routing.cdp.search import search

        solution = search(model.instance, seconds=seconds / 2, seed=seed, start=solution)
    return cdp.Result(solution, stages=(), trace=())


def _unless_costly(
    model: DayModel, fitted: Itinerary, solution: cdp.Solution, other: Callable[[], Itinerary]
) -> Itinerary:
    """Mean times know nothing of waiting for a rare run. Where that costs a request or much prize, try other routes."""
    if not _keeps_the_agenda(model, fitted):
        return other()
    if model.agenda.errands and fitted.solution.prize < SHARE_TO_KEEP * solution.prize:
        return max(fitted, other(), key=lambda itinerary: itinerary.solution.prize)
    return fitted


def _greedy_from_the_agenda(model: DayModel, greedy: cdp.Solution) -> Itinerary:
    return _fit(model, model.obligations.fixed, baseline.around_the_agenda(model, greedy), improve=False)


def _from_the_agenda(model: DayModel, seed: int, progress: Progress) -> Itinerary:
    """Improve the agenda's own rounds, which keep every request. A line's check may move to a better stop."""
    whole, rounds = model.obligations.whole, model.obligations.rounds
    if _keeps_the_agenda(model, _fit(model, whole, rounds, improve=False)):
        itinerary = _fit(model, whole, rounds, seed=seed, progress=progress)
        if _keeps_the_agenda(model, itinerary):
            return itinerary
    return _fit(model, model.obligations.fixed, rounds, seed=seed, progress=progress)


def _fit(
    model: DayModel,
    demands: Demands,
    solution: cdp.Solution,
    *,
    improve: bool = True,
    seed: int = 0,
    progress: Progress = silent,
) -> Itinerary:
    return fit(
        model.network,
        demands.instance,
        solution,
        model.node_stops,
        model.inputs.shifts,
        seed=seed,
        improve=improve,
        must_see=demands.must_see,
        progress=progress,
    )


def _keeps_the_agenda(model: DayModel, itinerary: Itinerary) -> bool:
    return {way.request for errand in model.agenda.errands for way in errand} <= _met(model, itinerary).keys()


def _met(model: DayModel, itinerary: Itinerary) -> dict[Request, Stay]:
    return requests_met(model.inputs.requests, model.network, model.instance, itinerary)
