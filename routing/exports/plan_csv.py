"""A plan as a table, with a row for every walk, ride, visit and break."""

from collections.abc import Iterator, Mapping, Sequence

from agency.lib.clock import format_time
from agency.spreadsheets import write_csv
from routing.models import Plan, Route
from routing.models.steps import Break, Place, Step, end_place, runs_watched
from routing.plans.timeline import statuses_of

_COLUMNS = (
    *("date", "controller", "kind", "start", "end", "from_stop_id", "from_stop_name", "stop_id", "stop_name"),
    *("lat", "lon", "line", "towards", "trip_id", "trip_start", "lines_checked", "runs_due", "complaints", "status"),
    *("nearby_stop_ids", "nearby_stop_names", "runs_due_nearby", "runs_watched"),
)


def plan_csv(plan: Plan, routes: Sequence[Route]) -> bytes:
    return write_csv([_COLUMNS, *([row.get(column) for column in _COLUMNS] for row in _rows(plan, routes))])


def _rows(plan: Plan, routes: Sequence[Route]) -> Iterator[dict[str, object]]:
    statuses = statuses_of(routes)
    for route in routes:
        rows = [(step["start"], _step(step, statuses)) for step in route.steps]
        rows += [(rest["start"], {"kind": "break", **_when_and_where(rest, rest["stop"])}) for rest in route.breaks]
        for _start, row in sorted(rows, key=lambda row: row[0]):
            yield {"date": plan.date, "controller": route.controller_name, **row}


def _step(step: Step, statuses: Mapping[int, str]) -> dict[str, object]:
    status = statuses.get(step.get("visit", 0)) if step["kind"] == "visit" else None
    return {"kind": step["kind"], **_when_and_where(step, end_place(step)), "status": status, **_details(step)}


def _when_and_where(step: Step | Break, place: Place) -> dict[str, object]:
    return {
        "start": format_time(step["start"]),
        "end": format_time(step["end"]),
        "stop_id": place["id"],
        "stop_name": place["name"],
        "lat": place["lat"],
        "lon": place["lon"],
    }


def _details(step: Step) -> dict[str, object]:
    if step["kind"] == "visit":
        complaints = (f"#{asked['id']}" for asked in step.get("requests", ()) if asked["kind"] == "complaint")
        nearby = step.get("nearby", ())
        return {
            "lines_checked": " | ".join(line["name"] for line in step["lines"]),
            "runs_due": len(step["expected"]),
            "complaints": " ".join(complaints),
            "nearby_stop_ids": " | ".join(str(place["stop"]["id"]) for place in nearby),
            "nearby_stop_names": " | ".join(place["stop"]["name"] for place in nearby),
            "runs_due_nearby": sum(len(place["expected"]) for place in nearby),
            "runs_watched": len(runs_watched([step])) if "nearby" in step else None,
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
