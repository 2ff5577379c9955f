"""A planned day in the form that is stored: what stays of the day so far, and then the new routes."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass

import numpy as np

from agency.lib.clock import DAY, MINUTE
from agency.models import Feed, Visit
from agency.network.identity import ids_of
from agency.staff.roster import SHORTEST_SHIFT
from routing import cdp
from routing.journeys import Itinerary
from routing.models import Plan, Route
from routing.models.steps import Break, RequestInPlan, RunKey, Step, VisitStep, run_key, runs_watched
from routing.planner.explain import undiscounted_prize
from routing.planner.inputs.duty import Duty
from routing.planner.inputs.requests import Reason, Request
from routing.planner.solve import DayPlan
from routing.plans import serialise
from routing.plans.replanning import DaySoFar


@dataclass(frozen=True)
class Proposal:
    """A plan that is not stored yet."""

    plan: Plan
    routes: Sequence[Route]
    instance: cdp.Instance
    windows: Sequence[tuple[int, int]] = ()  # the hours over which its journey times were averaged
    starts: int = 0  # retired: a replan's instance no longer has a node for each controller


def proposal_of(planned: DayPlan, feed: Feed, so_far: DaySoFar | None = None) -> Proposal:
    model, solution, itinerary = planned.model, planned.result.solution, planned.itinerary
    so_far = so_far or DaySoFar.not_begun(model.inputs.duties)
    left_out, greedy = planned.left_out, planned.greedy_itinerary
    lines = serialise.describe_lines(model, itinerary)

    def services(of: Itinerary) -> int:
        return len(_runs_so_far(so_far) | serialise.runs_due_in(model, of))

    def watched(of: Itinerary) -> int:
        return len(runs_watched(so_far.kept()) | serialise.runs_watched_in(model, of))

    plan = Plan(
        date=model.inputs.date,
        feed=feed,
        settings={**asdict(model.inputs.rules), **asdict(model.inputs.travel)},
        seed=planned.seed,
        office_lat=model.office[0],
        office_lon=model.office[1],
        solution=solution.to_json(),
        stages=[asdict(stage) for stage in planned.result.stages],
        trace=[list(moment) for moment in planned.result.trace],
        lines=lines,
        infrequent_lines=serialise.describe_infrequent_lines(model, itinerary),
        notices=list(model.notices),
        failed_parts=list(planned.failed_parts),
        requests=[
            _outcome(request, why.reason, why.shift) if (why := left_out.get(request)) else _outcome(request, "")
            for request in model.inputs.requests
        ],
        prize=solution.prize,
        bound=solution.bound,
        scheduled_prize=itinerary.solution.prize,
        undiscounted_prize=undiscounted_prize(model, itinerary.solution.routes),
        services_checked=services(itinerary),
        services_in_scope=sum(line.service.runs for line in model.lines if line.service.frequent),
        lines_checked=sum(line["checked"] for line in lines),
        lines_in_scope=len(lines),
        runs_watched=watched(itinerary),
        runs_in_scope=model.runs_in_scope,
        worth=itinerary.value,
        greedy_prize=planned.greedy.prize,
        greedy_scheduled_prize=greedy.solution.prize,
        greedy_services_checked=services(greedy),
        greedy_lines_checked=sum(line["checked"] for line in serialise.describe_lines(model, greedy)),
        greedy_runs_watched=watched(greedy),
        greedy_worth=greedy.value,
    )
    steps, breaks = serialise.describe_routes(model, itinerary), serialise.describe_breaks(model, itinerary)
    routes = _routes(so_far, zip(planned.duties, steps, breaks, strict=True))
    return Proposal(plan, routes, model.instance, model.inputs.windows)


def closing_proposal(published: Plan, so_far: DaySoFar, requests: Sequence[Request]) -> Proposal:
    """For a day on which nobody is left to work: it keeps what was done, and withdraws the rest."""
    checked = done.lines if (done := so_far.done(published.date, ids_of(published.feed))) else frozenset()
    seen = checked | {line for line, _direction, _start in (done.runs if done else ())}
    lines = [{**line, "checked": line["id"] in checked} for line in published.lines]
    services, line_count = len(_runs_so_far(so_far)), sum(line["checked"] for line in lines)
    watched = None if published.runs_watched is None else len(runs_watched(so_far.kept()))
    nothing = cdp.Instance(str(published.date), lines=(), stops=(), shifts=(), travel=np.zeros((1, 1), np.int32))
    plan = Plan(
        date=published.date,
        feed=published.feed,
        seed=0,
        office_lat=published.office_lat,
        office_lon=published.office_lon,
        solution=cdp.solution_of(nothing, ()).to_json(),
        lines=lines,
        infrequent_lines=[{**line, "checked": line["id"] in seen} for line in published.infrequent_lines],
        requests=[_outcome(request, Reason.NO_TIME) for request in requests],
        prize=0,
        scheduled_prize=0,
        services_checked=services,
        services_in_scope=published.services_in_scope,
        lines_checked=line_count,
        lines_in_scope=len(lines),
        runs_watched=watched,
        runs_in_scope=published.runs_in_scope,
        greedy_runs_watched=watched,
        greedy_prize=0,
        greedy_scheduled_prize=0,
        greedy_services_checked=services,
        greedy_lines_checked=line_count,
    )
    return Proposal(plan, _routes(so_far, ()), nothing)


def settled_requests(requests: Sequence[Request], so_far: DaySoFar) -> Mapping[Request, RequestInPlan]:
    """The requests that a visit which stays already serves. A complaint that a made visit did not check is not one."""
    stops, visits = set(), dict[tuple[str, int], VisitStep]()
    for step in so_far.kept():
        stops.add(step["stop"]["id"])
        is_made = (row := so_far.row_of(step)) and row.status == Visit.Status.MADE
        asked_for = (asked for asked in step.get("requests", ()) if asked["kind"] == "pin" or not is_made)
        visits |= {(asked["kind"], asked["id"]): step for asked in asked_for}

    def is_settled(request: Request) -> bool:
        if request.kind == "pin":
            return ("pin", request.id) in visits or (request.span is None and request.stop in stops)
        return _serves(visits.get((request.kind, request.id)), request)

    return {request: _outcome(request, "") for request in requests if is_settled(request)}


def checked_complaints(requests: Sequence[Request], so_far: DaySoFar) -> list[RequestInPlan]:
    """Those that the day's made visits have dealt with. They no longer wait, but a new version still meets them."""
    waiting = {request.id for request in requests if request.kind == "complaint"}
    made = (step for step in so_far.kept() if (row := so_far.row_of(step)) and row.status == Visit.Status.MADE)
    served = {asked["id"] for step in made for asked in step.get("requests", ()) if asked["kind"] == "complaint"}
    before = so_far.published.requests if so_far.published else ()
    return [
        asked
        for asked in before
        if asked["kind"] == "complaint" and not asked["reason"] and asked["id"] in served - waiting
    ]


def _serves(step: VisitStep | None, request: Request) -> bool:
    """A complaint may have been edited since its visit was planned."""
    if step is None or request.least_stay * MINUTE > step["end"] - step["start"]:
        return False
    if request.span and not (step["start"] <= request.span[1] and request.span[0] <= step["end"]):
        return False
    places = [(place["stop"], place["expected"]) for place in (step, *step.get("nearby", ()))]
    return any(
        request.stop in (None, stop["id"]) and request.line in (None, *(run["line"]["id"] for run in due))
        for stop, due in places
    )


def _outcome(request: Request, reason: str, shift: tuple[int, int] | None = None) -> RequestInPlan:
    return {
        **serialise.describe_request(request),
        "place": request.place,
        "urgency": request.urgency,
        "reason": str(reason),
        "span": list(request.span) if request.span else None,
        "shift": _as_the_roster_takes_it(*shift) if shift else None,
    }


def _as_the_roster_takes_it(start: int, end: int) -> list[int]:
    """A shift belongs to the day on which it starts, and has a least length."""
    start = min(start, DAY - 5 * MINUTE)
    return [start, max(end, start + SHORTEST_SHIFT)]


def _runs_so_far(so_far: DaySoFar) -> set[RunKey]:
    return {run_key(run) for step in so_far.kept() for run in step["expected"]}


def _routes(so_far: DaySoFar, new: Iterable[tuple[Duty, list[Step], list[Break]]]) -> list[Route]:
    """`new` has the shift as drawn, the steps and the breaks of each route that goes on."""
    routes, following = [], iter(new)
    for position, route in enumerate(so_far.routes):
        drawn, steps, breaks = next(following) if route.rest else (route.shift, [], [])
        shift = route.shift if route.steps else drawn
        routes.append(
            Route(
                position=position,
                controller_id=shift.controller_id,
                controller_name=shift.controller,
                shift_start=shift.start,
                shift_end=shift.end,
                steps=[*route.steps, *steps],
                breaks=[*route.breaks, *breaks],
            )
        )
    return routes
