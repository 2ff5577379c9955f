"""The plan file: what outside programs read."""

import datetime
from collections.abc import Iterable
from typing import Any

from agency.clock import format_time
from routing.models import Plan, Route
from routing.steps import Run, Step


def plan_document(plan: Plan, routes: Iterable[Route] | None = None) -> dict[str, Any]:
    """A plan with all its stored routes, or with only these."""
    return {
        "date": plan.date.isoformat(),
        "office": {"lat": plan.office_lat, "lon": plan.office_lon},
        "prize": plan.prize,
        "bound": plan.bound,
        "scheduled_prize": plan.scheduled_prize,
        "services_checked": plan.services_checked,
        "lines_checked": plan.lines_checked,
        "greedy_prize": plan.greedy_prize,
        "notices": plan.notices,
        "routes": [
            {
                "controller": route.controller_name,
                "shift_start": format_time(route.shift_start),
                "shift_end": format_time(route.shift_end),
                "steps": [_step(plan.date, step) for step in route.steps],
            }
            for route in (plan.routes.all() if routes is None else routes)
        ],
    }


def _step(date: datetime.date, step: Step) -> dict[str, Any]:
    times = {"start": format_time(step["start"]), "end": format_time(step["end"])}
    if step["kind"] == "visit":
        expected = [{**_run(date, run), "time": format_time(run["time"])} for run in step["expected"]]
        return {"kind": "visit", "stop": step["stop"]["id"], **times, "expected": expected}
    move = {"kind": step["kind"], "from": step["origin"]["id"], "to": step["target"]["id"], **times}
    return {**move, **_run(date, step["run"])} if step["kind"] == "ride" else move


def _run(date: datetime.date, run: Run) -> dict[str, Any]:
    fields = {"line": run["line"]["id"], "trip_id": run["trip_id"], "trip_start": format_time(run["trip_start"])}
    if run["day"]:
        fields["service_date"] = (date + datetime.timedelta(days=run["day"])).isoformat()
    return fields
