"""The plan file: what outside programs read."""

import datetime
from collections.abc import Iterable, Sequence
from typing import Any

from agency.lib.clock import format_time
from routing.models import Plan, Route
from routing.models.steps import DueRun, RequestInPlan, Run, Step, VisitStep, route_id_of, runs_watched
from routing.plans.failures import failure_notices
from routing.plans.notices import notices_of
from routing.plans.timeline import statuses_of


def plan_document(plan: Plan, routes: Iterable[Route] | None = None, *, totals: bool = True) -> dict[str, Any]:
    """A plan with all its stored routes, or with only these. The totals tell of every route."""
    return {
        "date": plan.date.isoformat(),
        "office": {"lat": plan.office_lat, "lon": plan.office_lon},
        **(_totals(plan) if totals else {}),
        "routes": [
            {
                "controller": route.controller_name,
                "shift_start": format_time(route.shift_start),
                "shift_end": format_time(route.shift_end),
                "steps": [_step(plan.date, step) for step in route.steps],
                "breaks": [
                    {"stop": rest["stop"]["id"], "start": format_time(rest["start"]), "end": format_time(rest["end"])}
                    for rest in route.breaks
                ],
            }
            for route in (plan.routes.all() if routes is None else routes)
        ],
    }


def explained_visits(routes: Sequence[Route]) -> list[dict[str, Any]]:
    """Each visit with what lies behind it, and its status."""
    statuses = statuses_of(routes)
    return [
        {
            "visit": step.get("visit"),
            "status": statuses.get(step.get("visit", 0)),
            "controller": route.controller_name,
            "stop": step["stop"]["id"],
            "start": format_time(step["start"]),
            "end": format_time(step["end"]),
            "lines": [line["id"] for line in step["lines"]],
            "nearby": [place["stop"]["id"] for place in step.get("nearby", ())],
            "runs_watched": len(runs_watched([step])) if "nearby" in step else None,
            "prize": step["prize"],
            **step.get("why", {}),
            "complaints": [asked["id"] for asked in step.get("requests", ()) if asked["kind"] == "complaint"],
            "pinned": any(asked["kind"] == "pin" for asked in step.get("requests", ())),
        }
        for route in routes
        for step in route.visits
    ]


def _totals(plan: Plan) -> dict[str, Any]:
    return {
        "prize": plan.prize,
        "bound": plan.bound,
        "scheduled_prize": plan.scheduled_prize,
        "undiscounted_prize": plan.undiscounted_prize,
        "services_checked": plan.services_checked,
        "runs_watched": plan.runs_watched,
        "lines_checked": plan.lines_checked,
        "infrequent_lines_checked": plan.infrequent_lines_checked,
        "greedy_prize": plan.greedy_prize,
        "greedy_runs_watched": plan.greedy_runs_watched,
        "scheduled_gain_over_greedy": plan.scheduled_gain_over_greedy,
        "notices": [*notices_of(plan), *failure_notices(plan.failed_parts)],
        "failed_parts": plan.failed_parts,
        "resumes_at": format_time(max(0, plan.resumes_at)) if plan.resumes_at is not None else None,
        "requests": [_request(asked) for asked in plan.requests],
    }


def _request(asked: RequestInPlan) -> dict[str, Any]:
    fields: dict[str, Any] = {"kind": asked["kind"], "id": asked["id"], "left_out": asked["reason"] or None}
    if shift := asked.get("shift"):
        fields["shift_needed"] = {"start": format_time(shift[0]), "end": format_time(shift[1])}
    return fields


def _step(date: datetime.date, step: Step) -> dict[str, Any]:
    times = {"start": format_time(step["start"]), "end": format_time(step["end"])}
    if step["kind"] == "visit":
        return {"kind": "visit", "stop": step["stop"]["id"], **times, **_what_to_watch(date, step)}
    move = {"kind": step["kind"], "from": step["origin"]["id"], "to": step["target"]["id"], **times}
    if step["kind"] == "ride":
        return move | _run(date, step["run"])
    return move | {"unplanned": True} if step.get("unplanned") else move


def _what_to_watch(date: datetime.date, visit: VisitStep) -> dict[str, Any]:
    return {
        "expected": _due(date, visit["expected"]),
        "nearby": [
            {"stop": place["stop"]["id"], "expected": _due(date, place["expected"])}
            for place in visit.get("nearby", ())
        ],
        "requests": [{"kind": asked["kind"], "id": asked["id"]} for asked in visit.get("requests", ())],
    }


def _due(date: datetime.date, runs: Iterable[DueRun]) -> list[dict[str, Any]]:
    return [{**_run(date, run), "time": format_time(run["time"])} for run in runs]


def _run(date: datetime.date, run: Run) -> dict[str, Any]:
    fields = {"line": route_id_of(run), "trip_id": run["trip_id"], "trip_start": format_time(run["trip_start"])}
    if run["day"]:
        fields["service_date"] = (date + datetime.timedelta(days=run["day"])).isoformat()
    return fields
