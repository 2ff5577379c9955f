"""Put a planned day into the form that is stored."""

from collections.abc import Mapping

from agency.lib.i18n import _
from routing import cdp, journeys
from routing.models import steps
from routing.planner.build import DayModel
from routing.planner.explain import explain
from routing.planner.inputs.requests import Request

Met = Mapping[Request, journeys.Stay]


def describe_routes(model: DayModel, itinerary: journeys.Itinerary, met: Met) -> list[list[steps.Step]]:
    """A line's prize goes to the day's first visit that checks it."""
    visits, paid = {}, set[int]()
    for stay in sorted(_stays(itinerary), key=lambda stay: stay.start):
        first_checked = cdp.lines_checked(model.instance, [[(stay.node, stay.minutes)]]) - paid
        paid |= first_checked
        visits[stay] = _visit(model, stay, sum(model.instance.lines[line].prize for line in first_checked), met)
    return [
        [visits[step] if isinstance(step, journeys.Stay) else _move(model, step) for step in route]
        for route in itinerary.routes
    ]


def describe_request(request: Request) -> steps.RequestLabel:
    return {"kind": request.kind, "id": request.id, "label": request.label}


def runs_of(model: DayModel, itinerary: journeys.Itinerary) -> set[tuple[str, int, int]]:
    """The distinct runs due during the visits, each as its trip, start and day."""
    runs = (_run(model, int(model.day.call_run[call])) for stay in _stays(itinerary) for call in stay.calls)
    return {(run["trip_id"], run["trip_start"], run["day"]) for run in runs}


def describe_lines(model: DayModel, solution: cdp.Solution) -> list[steps.LineInPlan]:
    checked = cdp.lines_checked(model.instance, solution.routes)
    done = model.inputs.done.lines if model.inputs.done else frozenset()
    return [
        {
            **_label(model, line.service.line),
            "headway": round(line.service.headway, 1),
            "minutes": line.service.check_minutes,
            "weight": line.weight,
            "estimated": line.estimated,
            "score": round(line.score, 2),
            "prize": line.prize,
            "checked": position in checked or model.instance.lines[position].id in done,
        }
        for position, line in enumerate(model.lines)
        if line.service.frequent
    ]


def _stays(itinerary: journeys.Itinerary) -> list[journeys.Stay]:
    return [step for route in itinerary.routes for step in route if isinstance(step, journeys.Stay)]


def _move(model: DayModel, step: journeys.Walk | journeys.Ride) -> steps.Step:
    start, end = int(step.start), int(step.end)
    origin, target = _place(model, step.origin), _place(model, step.target)
    if isinstance(step, journeys.Walk):
        return {"kind": "walk", "start": start, "end": end, "origin": origin, "target": target}
    day = model.day
    first_call = int(day.run_calls[step.run])
    path = model.inputs.timetable.path(
        int(day.run_trip[step.run]), step.board_call - first_call, step.alight_call - first_call
    )
    return {
        "kind": "ride",
        "start": start,
        "end": end,
        "origin": origin,
        "target": target,
        "run": _run(model, step.run),
        "stops": int(step.alight_call - step.board_call),
        "path": [(round(float(lat), 5), round(float(lon), 5)) for lat, lon in path],
    }


def _visit(model: DayModel, stay: journeys.Stay, line_prize: int, met: Met) -> steps.VisitStep:
    day, stop = model.day, model.instance.stops[stay.node - 1]
    due = day.run_line[day.call_run[list(stay.calls)]].tolist()
    # An infrequent line has no run in most stays, however long.
    services = [own for at in stop.lines if (own := model.lines[at].service).frequent or own.line in due]
    return {
        "kind": "visit",
        "start": int(stay.start),
        "end": int(stay.end),
        "stop": _place(model, stay.stop),
        "minutes": int(stay.minutes),
        "prize": dict(stop.stays)[stay.minutes],
        "lines": [_label(model, service.line) for service in services if service.check_minutes <= stay.minutes],
        "expected": [
            {
                **_run(model, int(day.call_run[call])),
                "time": int(day.call_departure[call]),
                "estimated": bool(day.call_estimated[call]),
            }
            for call in stay.calls
        ],
        "why": {**explain(model, stay.node, stay.minutes), "line_prize": line_prize},
        "requests": [describe_request(request) for request, own in met.items() if own == stay],
    }


def _place(model: DayModel, stop: int | None) -> steps.Place:
    if stop is None:
        return {"id": None, "name": _("Office"), "lat": model.office[0], "lon": model.office[1]}
    record = model.inputs.timetable.stops[stop]
    return {"id": record.id, "name": record.name, "lat": record.lat, "lon": record.lon}


def _label(model: DayModel, line: int) -> steps.LineLabel:
    record = model.inputs.timetable.lines[line]
    return {"id": record.id, "name": record.name, "colour": record.colour}


def _run(model: DayModel, run: int) -> steps.Run:
    day, timetable = model.day, model.inputs.timetable
    trip = int(day.run_trip[run])
    last_stop = timetable.stops[day.call_stop[day.run_calls[run + 1] - 1]]
    return {
        "line": _label(model, int(day.run_line[run])),
        "trip_id": timetable.trip_ids[trip],
        "trip_start": int(day.run_start[run]),
        "day": int(day.run_day[run]),
        "direction": int(timetable.trip_direction[trip]),
        "headsign": timetable.trip_headsigns[trip] or last_stop.name,
        "exact": bool(day.run_exact[run]),
    }
