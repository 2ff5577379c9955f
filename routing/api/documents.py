"""Describes the plan file and the GeoJSON for the API's schema. routing.exports writes them."""

from typing import Any

_TEXT = {"type": "string"}
_INTEGER = {"type": "integer"}
_DATE = {"type": "string", "format": "date"}
_TIME = {"type": "string", "example": "09:04:10", "description": "A service-day time, which may pass 24:00:00."}
_PLACE = {"type": "string", "nullable": True, "description": "A stop's GTFS id, or null for the office."}


def _object(required: dict[str, Any], **optional: Any) -> dict[str, Any]:
    return {"type": "object", "properties": required | optional, "required": list(required)}


def _list(items: dict[str, Any]) -> dict[str, Any]:
    return {"type": "array", "items": items}


def _one_of(*words: str) -> dict[str, Any]:
    return {"type": "string", "enum": list(words)}


_SPAN = {"start": _TIME, "end": _TIME}
_MOVE = {"from": _PLACE, "to": _PLACE, **_SPAN}
_RUN = {"line": _TEXT, "trip_id": _TEXT, "trip_start": _TIME}
_OTHER_DAY = _DATE | {"description": "Present only for a run of another service day."}

_UNPLANNED = {"type": "boolean", "description": "Present where a controller got to a stop by a way of their own."}
_ASKED = {"kind": _one_of("complaint", "pin"), "id": _INTEGER}

_WALK = _object({"kind": _one_of("walk"), **_MOVE}, unplanned=_UNPLANNED)
_RIDE = _object({"kind": _one_of("ride"), **_MOVE, **_RUN}, service_date=_OTHER_DAY)
_DUE = _object({**_RUN, "time": _TIME}, service_date=_OTHER_DAY)
_VISIT = _object(
    {
        "kind": _one_of("visit"),
        "stop": _TEXT,
        **_SPAN,
        "expected": _list(_DUE),
        "nearby": _list(_object({"stop": _TEXT, "expected": _list(_DUE)})),
        "requests": _list(_object(_ASKED)),
    }
)
_ROUTE = _object(
    {
        "controller": _TEXT,
        "shift_start": _TIME,
        "shift_end": _TIME,
        "steps": _list({"oneOf": [_WALK, _RIDE, _VISIT]}),
        "breaks": _list(_object({"stop": _PLACE, **_SPAN})),
    }
)

_WHY_LEFT_OUT = "no_service, outside_shifts, unreachable, no_time, banned or visited. Null if the plan meets it."
_REQUEST = _object(
    {**_ASKED, "left_out": _TEXT | {"nullable": True, "description": _WHY_LEFT_OUT}},
    shift_needed=_object(_SPAN) | {"description": "A shift that would reach it, if none of the day's does."},
)

SCHEDULED_GAIN = "The share by which the plan beats the greedy routes, both on real departures."
FAILED_PARTS = "The parts of planning that failed, such as solve or bound. The routes are valid without them."

PLAN_FILE = _object(
    {
        "id": _INTEGER,
        "version": _INTEGER,
        "status": _one_of("draft", "published", "replaced"),
        "date": _DATE,
        "office": _object({"lat": {"type": "number"}, "lon": {"type": "number"}}),
        "routes": _list(_ROUTE),
    },
    # For office staff alone.
    prize=_INTEGER,
    bound=_INTEGER | {"nullable": True, "description": "A proved upper bound on the prize."},
    scheduled_prize=_INTEGER | {"description": "The prize after fitting the routes to the timetable."},
    undiscounted_prize=_INTEGER | {"description": "What the routes would earn with no history."},
    services_checked=_INTEGER | {"description": "Distinct runs over all visits."},
    runs_watched=_INTEGER | {"nullable": True, "description": "Distinct runs whose whole window lies in a visit."},
    lines_checked=_INTEGER | {"description": "Of the frequent lines."},
    infrequent_lines_checked=_INTEGER,
    greedy_prize=_INTEGER,
    greedy_runs_watched=_INTEGER | {"nullable": True},
    scheduled_gain_over_greedy={"type": "number", "nullable": True, "description": SCHEDULED_GAIN},
    notices=_list(_TEXT),
    failed_parts=_list(_TEXT) | {"description": FAILED_PARTS},
    resumes_at=_TIME | {"nullable": True, "description": "Set in a replan. The prizes count from this time."},
    requests=_list(_REQUEST),
)

_FEATURE = _object(
    {
        "type": _one_of("Feature"),
        "geometry": _object({"type": _one_of("Point", "LineString"), "coordinates": _list({})}),
        "properties": _object(
            {"kind": _one_of("office", "walk", "ride", "visit", "nearby", "break")},
            route=_INTEGER | {"description": "The route's place in the plan, from 0."},
            step=_INTEGER | {"description": "The step's place in its route, from 0."},
            controller=_TEXT,
            stop=_TEXT | {"description": "A break at the office has none."},
            stop_name=_TEXT,
            minutes=_INTEGER,
            runs_due=_INTEGER,
            line=_TEXT,
            line_name=_TEXT,
            headsign=_TEXT,
            **_MOVE,
            **{"break": _INTEGER | {"description": "The break's place among its route's, from 0."}},
        ),
    }
)

PLAN_GEOJSON = _object({"type": _one_of("FeatureCollection"), "features": _list(_FEATURE)})
