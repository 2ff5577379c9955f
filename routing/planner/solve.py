"""From a day's instance to routes on real departures, beside the greedy baseline."""

from dataclasses import dataclass, field, replace

from agency.errors import InputError
from agency.lib.i18n import _
from agency.lib.progress import Progress, part, silent
from routing import cdp
from routing.journeys import Itinerary, Stay
from routing.journeys.compiled import Floats
from routing.journeys.fitting.parameters import Parameters
from routing.journeys.fitting.search import Search
from routing.planner.build import DayModel
from routing.planner.goals import goals_of
from routing.planner.inputs.duty import Duty
from routing.planner.inputs.history import History
from routing.planner.inputs.requests import LeftOut, Request
from routing.planner.instance.runs import run_keys, run_worth
from routing.planner.left_out import explain_left_out
from routing.planner.randomise import seed_for

_QUICK_SECONDS = 0.1
_REPLAN_SECONDS = 3  # a controller is waiting in the street


@dataclass(frozen=True, eq=False)
class DayPlan:
    model: DayModel
    seed: int
    result: cdp.Result
    itinerary: Itinerary
    greedy: cdp.Solution
    greedy_itinerary: Itinerary  # with the plan's starts, and its visits for requests
    failed_parts: tuple[str, ...] = ()  # of any step, gathered with `cdp.Failures`. Planners are told of each
    left_out: dict[Request, LeftOut] = field(default_factory=dict)

    def requests_met(self) -> dict[Request, Stay]:
        return {self.model.inputs.requests[index]: stay for stay in self.itinerary.stays for index in stay.requests}

    @property
    def duties(self) -> tuple[Duty, ...]:
        """As they are worked: each start is settled."""
        return tuple(
            replace(duty, start=shift.start, end=shift.end, latest_start=None)
            for duty, shift in zip(self.model.inputs.duties, self.itinerary.shifts, strict=True)
        )

    def history_after(self) -> History:
        """The history for the next day, if this plan is followed."""
        inputs, stays, timetable = self.model.inputs, self.itinerary.stays, self.model.inputs.timetable
        visits = [(timetable.stops[stay.stop].id, [timetable.lines[line].id for line in stay.lines]) for stay in stays]
        runs = run_keys(timetable, self.model.day, [run for stay in stays for run in stay.watched])
        return inputs.history.with_visits(inputs.date, visits).with_runs(inputs.date, runs)


def plan_day(
    model: DayModel,
    *,
    seconds: float,
    seed: int,
    method: str = "auto",
    quick: bool = False,
    progress: Progress = silent,
) -> DayPlan:
    """`seconds` limits the solver, and sets the work of the search on real departures. A `quick` plan has no bound."""
    if quick:
        method, seconds = "greedy" if method == "greedy" else "search", min(seconds, _QUICK_SECONDS)
    elif model.inputs.done:
        seconds = min(seconds, _REPLAN_SECONDS)
    failures = cdp.Failures()
    result = _solve(model.instance, method, seconds, seed, failures, part(progress, 0, 0.6))
    progress(0.6, _("Comparing with the greedy routes"))
    greedy = result.solution
    if method != "greedy":
        greedy = cdp.solve(model.instance, method="greedy", seconds=seconds, seed=seed).solution
    parameters = Parameters.quick() if quick else Parameters.for_seconds(seconds)
    return on_real_departures(model, result, greedy, seed, parameters, failures, part(progress, 0.65, 1))


def on_real_departures(
    model: DayModel,
    result: cdp.Result,
    greedy: cdp.Solution,
    seed: int,
    parameters: Parameters,
    failures: cdp.Failures,
    progress: Progress = silent,
) -> DayPlan:
    """The last step of planning, which goes on from the solver's routes."""
    inputs, goals, routes = model.inputs, goals_of(model, seed), result.solution.routes
    search = Search(
        model.network,
        goals,
        inputs.shifts,
        [routes, greedy.routes],
        seed=seed_for(seed, "search"),
        parameters=parameters,
        progress=part(progress, 0, 0.3),
    )
    draft = search.trimmed(routes)
    with failures.tolerate("fitting"):
        draft = search.improved(routes, draft, part(progress, 0.3, 0.9))
    itinerary = search.itinerary(draft)
    if not itinerary.stays and not inputs.done:
        raise InputError(
            _("No visit fits a shift, with the journeys from and to the office. Check the office and the shifts.")
        )
    baseline = search.itinerary(search.with_requirements_of(search.trimmed(greedy.routes, like=draft), draft))
    noise = goals.run_worth - run_worth(inputs, model.day, model.call_counts)
    itinerary, baseline = _without(noise, itinerary), _without(noise, baseline)
    met = {index for stay in itinerary.stays for index in stay.requests}
    left_out = explain_left_out(model, [request for index, request in enumerate(inputs.requests) if index not in met])
    return DayPlan(model, seed, result, itinerary, greedy, baseline, failures.parts, left_out)


def _without(noise: Floats, itinerary: Itinerary) -> Itinerary:
    """Only the search knows the secret noise on the worth of runs. Following it is no gain over the greedy routes."""
    watched = list({run for stay in itinerary.stays for run in stay.watched})
    return replace(itinerary, value=round(itinerary.value - noise[watched].sum()))


def _solve(
    instance: cdp.Instance, method: str, seconds: float, seed: int, failures: cdp.Failures, progress: Progress
) -> cdp.Result:
    """If the solver fails, the search on real departures starts from empty routes."""
    result = cdp.Result(cdp.solution_of(instance, [()] * len(instance.shifts)), stages=(), trace=())
    with failures.tolerate("solve", unless=(InputError,)):
        found = cdp.solve(instance, method=method, seconds=seconds, seed=seed, progress=progress)
        if faults := cdp.faults(instance, found.solution):
            raise RuntimeError(f"the solver's routes are not valid: {'; '.join(faults)}")
        result = found
    failures.add(*result.failed_parts)
    if method == "auto" and result.solution.bound is None:
        failures.add("bound")
    return result
