"""The rows that a plan's visits get when it is published."""

from collections.abc import Iterable, Mapping, Sequence

from agency.models import Visit
from agency.models.visits import NearbyStop
from agency.network.identity import FeedIds, ids_of
from routing.models import Plan, Route
from routing.models.steps import Step, VisitStep


def give_rows(plan: Plan, routes: Iterable[Route], rows: Mapping[int, Visit]) -> list[tuple[VisitStep, Visit]]:
    """Point each visit step at its row: the one that it has, a planned one just like it, or a new one."""
    ids = ids_of(plan.feed)
    alike = {
        (row.controller_id, row.stop_id, row.start, row.end): row
        for row in rows.values()
        if row.status == Visit.Status.PLANNED
    }
    visits = []
    for route in routes:
        for index, step in enumerate(route.steps):
            if step["kind"] != "visit":
                continue
            own_runs = _own_runs(step, route.steps[max(0, index - 1) : index + 2])
            if row := rows.get(step.get("visit", 0)):
                _add_own_runs(row, own_runs)
            else:
                stop, start, end = ids.stop_pk[step["stop"]["id"]], step["start"], step["end"]
                new = Visit(date=plan.date, stop_id=stop, controller_id=route.controller_id, start=start, end=end)
                row = alike.get((route.controller_id, stop, start, end), new)
                _fill(row, step, own_runs, ids)
            step["visit"] = row.pk
            visits.append((step, row))
    return visits


def _own_runs(visit: VisitStep, around: Sequence[Step]) -> list[tuple[str, int]]:
    """Those that the planner named, and the rides next to the visit, which a replan may have changed since."""
    rides = ((step["run"]["trip_id"], step["run"]["trip_start"]) for step in around if step["kind"] == "ride")
    return list(dict.fromkeys([*((trip, start) for trip, start in visit.get("own_runs", ())), *rides]))


def _add_own_runs(row: Visit, own_runs: Sequence[tuple[str, int]]) -> None:
    if new := [list(run) for run in own_runs if list(run) not in row.own_runs]:
        row.own_runs += new
        row.save(update_fields=["own_runs"])


def _fill(row: Visit, step: VisitStep, own_runs: Sequence[tuple[str, int]], ids: FeedIds) -> None:
    if row.pk:
        row.nearby.all().delete()
    row.expected = step["expected"]
    row.for_request = bool(step.get("requests"))
    row.own_runs = [list(run) for run in own_runs]
    row.save()
    row.lines.set({ids.line_pk[line["id"]] for line in step["lines"]})
    NearbyStop.objects.bulk_create(
        NearbyStop(visit=row, stop_id=ids.stop_pk[str(place["stop"]["id"])], expected=place["expected"])
        for place in step.get("nearby", ())
    )
