"""Put a planned day into the form that is stored."""

from collections.abc import Collection, Iterable

import numpy as np

from agency.lib.i18n import _
from routing import journeys
from routing.models import steps
from routing.planner.build import DayModel
from routing.planner.explain import explain
from routing.planner.inputs.requests import Request


def describe_routes(model: DayModel, itinerary: journeys.Itinerary, met: object = None) -> list[list[steps.Step]]:
    """A line's prize goes to the day's first visit that checks it. `met` is ignored: a stay knows its requests."""
    unpaid = {line.service.line: own.prize for line, own in zip(model.lines, model.instance.lines, strict=True)}
    visits = {stay: _visit(model, stay, sum(unpaid.pop(line, 0) for line in stay.lines)) for stay in itinerary.stays}
    return [
        [visits[step] if isinstance(step, journeys.Stay) else _move(model, step) for step in route]
        for route in itinerary.routes
    ]


def describe_breaks(model: DayModel, itinerary: journeys.Itinerary) -> list[list[steps.Break]]:
    return [
        [{"stop": _place(model, rest.stop), "start": int(rest.start), "end": int(rest.end)} for rest in breaks]
        for breaks in itinerary.breaks
    ]


def describe_request(request: Request) -> steps.RequestLabel:
    return {"kind": request.kind, "id": request.id, "label": request.label}


def runs_due_in(model: DayModel, itinerary: journeys.Itinerary) -> set[steps.RunKey]:
    """The distinct runs due at the visits' own stops."""
    return _keys(model, (int(model.day.call_run[call]) for stay in itinerary.stays for call in stay.calls))


def runs_watched_in(model: DayModel, itinerary: journeys.Itinerary) -> set[steps.RunKey]:
    return _keys(model, (run for stay in itinerary.stays for run in stay.watched))


def describe_lines(model: DayModel, itinerary: journeys.Itinerary) -> list[steps.LineInPlan]:
    checked = _lines_checked(model, itinerary)
    return [
        {
            **_label(model, line.service.line),
            "headway": round(line.service.headway, 1),
            "minutes": line.service.check_minutes,
            "weight": line.weight,
            "estimated": line.estimated,
            "score": round(line.score, 2),
            "prize": line.prize,
            "checked": line.service.line in checked,
        }
        for line in model.lines
        if line.service.frequent
    ]


def describe_infrequent_lines(model: DayModel, itinerary: journeys.Itinerary) -> list[steps.InfrequentLine]:
    """No stay is long enough to be sure of such a line's next bus, so watching one of its runs checks it."""
    day, index, done = model.day, model.inputs.timetable.line_index, model.inputs.done
    checked = _lines_checked(model, itinerary) | {
        int(day.run_line[run]) for stay in itinerary.stays for run in stay.watched
    }
    checked |= {index[line] for line, _direction, _start in (done.runs if done else ()) if line in index}
    runs = day.call_run[model.call_counts]
    frequent = {line.service.line for line in model.lines if line.service.frequent}
    lines = np.unique(day.run_line[runs]).tolist()
    return [{**_label(model, line), "checked": line in checked} for line in lines if line not in frequent]


def _lines_checked(model: DayModel, itinerary: journeys.Itinerary) -> set[int]:
    """By their place in the timetable, with those that the day had checked before a replan."""
    index, done = model.inputs.timetable.line_index, model.inputs.done
    before = (index[line] for line in (done.lines if done else ()) if line in index)
    return {*before, *(line for stay in itinerary.stays for line in stay.lines)}


def _keys(model: DayModel, runs: Iterable[int]) -> set[steps.RunKey]:
    return {steps.run_key(_run(model, run)) for run in set(runs)}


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


def _visit(model: DayModel, stay: journeys.Stay, line_prize: int) -> steps.VisitStep:
    own_runs = (_run(model, run) for run in stay.own_runs)
    return {
        "kind": "visit",
        "start": int(stay.start),
        "end": int(stay.end),
        "stop": _place(model, stay.stop),
        "minutes": int(stay.minutes),
        "prize": int(stay.prize),
        "lines": [_label(model, line) for line in stay.lines],
        "expected": _due(model, stay.calls, stay.watched),
        "nearby": [
            {"stop": _place(model, other.stop), "expected": _due(model, other.calls, stay.watched)}
            for other in stay.nearby
        ],
        "own_runs": [(run["trip_id"], run["trip_start"]) for run in own_runs],
        "why": {**explain(model, stay.node, stay.minutes), "line_prize": line_prize},
        "requests": [describe_request(model.inputs.requests[position]) for position in stay.requests],
    }


def _due(model: DayModel, calls: Iterable[int], watched: Collection[int]) -> list[steps.DueRun]:
    day = model.day
    return [
        {
            **_run(model, int(day.call_run[call])),
            "time": int(day.call_departure[call]),
            "estimated": bool(day.call_estimated[call]),
            "watched": int(day.call_run[call]) in watched,
        }
        for call in calls
    ]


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
        "route_id": timetable.route_id(trip),
        "trip_id": timetable.trip_ids[trip],
        "trip_start": int(day.run_start[run]),
        "day": int(day.run_day[run]),
        "direction": int(timetable.trip_direction[trip]),
        "headsign": timetable.trip_headsigns[trip] or last_stop.name,
        "exact": bool(day.run_exact[run]),
    }
