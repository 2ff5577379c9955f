"""A plan as a table, with a row for every walk, ride and visit."""

from collections.abc import Iterator, Sequence

from agency.lib.clock import format_time
from agency.spreadsheets import write_csv
from routing.models import Plan, Route
from routing.models.steps import Step
from routing.plans.timeline import statuses_of

_COLUMNS = (
    *("date", "controller", "kind", "start", "end", "from_stop_id", "from_stop_name", "stop_id", "stop_name"),
    *("lat", "lon", "line", "towards", "trip_id", "trip_start", "lines_checked", "runs_due", "complaints", "status"),
)


def plan_csv(plan: Plan, routes: Sequence[Route]) -> bytes:
    return write_csv([_COLUMNS, *([row.get(column) for column in _COLUMNS] for row in _rows(plan, routes))])


def _rows(plan: Plan, routes: Sequence[Route]) -> Iterator[dict[str, object]]:
    statuses = statuses_of(routes)
    for route in routes:
        for step in route.steps:
            place = step["stop"] if step["kind"] == "visit" else step["target"]
            yield {
                "date": plan.date,
                "controller": route.controller_name,
                "kind": step["kind"],
                "start": format_time(step["start"]),
                "end": format_time(step["end"]),
                "stop_id": place["id"],
                "stop_name": place["name"],
                "lat": place["lat"],
                "lon": place["lon"],
                "status": statuses.get(step.get("visit", 0)) if step["kind"] == "visit" else None,
                **_details(step),
            }


def _details(step: Step) -> dict[str, object]:
    if step["kind"] == "visit":
        complaints = (f"#{asked['id']}" for asked in step.get("requests", ()) if asked["kind"] == "complaint")
        return {
            "lines_checked": " | ".join(line["name"] for line in step["lines"]),
            "runs_due": len(step["expected"]),
            "complaints": " ".join(complaints),
        }
    origin: dict[str, object] = {"from_stop_id": step["origin"]["id"], "from_stop_name": step["origin"]["name"]}
    if step["kind"] == "walk":
        return origin
    run = step["run"]
    return origin | {
        "line": run["line"]["name"],
        "towards": run["headsign"],
        "trip_id": run["trip_id"],
        "trip_start": format_time(run["trip_start"]),
    }
