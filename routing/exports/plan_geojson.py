"""A plan as GeoJSON: the office, then a feature for every walk, ride, visit, nearby stop and break."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from shapely import LineString, Point
from shapely.geometry.base import BaseGeometry

from agency.lib.clock import MINUTE, format_time
from agency.lib.geo import feature_collection
from routing.models import Plan, Route
from routing.models.steps import Break, Place, Step, route_id_of


def plan_geojson(plan: Plan, routes: Sequence[Route]) -> dict[str, Any]:
    """`route` and `step` give each feature's place in the plan, counting from 0."""
    geometries: dict[str, list[BaseGeometry]] = defaultdict(list, office=[Point(plan.office_lon, plan.office_lat)])
    properties: dict[str, list[dict[str, Any]]] = defaultdict(list, office=[{"kind": "office"}])
    for route in routes:
        for geometry, own in _features(route):
            geometries[own["kind"]].append(geometry)
            properties[own["kind"]].append({"route": route.position, "controller": route.controller_name} | own)
    # One table a kind, so that no feature carries another kind's columns as nulls.
    collections = (feature_collection(geometries[kind], properties[kind]) for kind in geometries)
    features = [feature for each in collections for feature in each["features"]]
    for own in (feature["properties"] for feature in features):
        if own["kind"] == "break" and own["stop"] is None:  # at the office
            del own["stop"]
    return {"type": "FeatureCollection", "features": features}


def _features(route: Route) -> Iterator[tuple[BaseGeometry, dict[str, Any]]]:
    """A nearby stop has the `step` of the visit from which it is watched."""
    for index, step in enumerate(route.steps):
        yield _geometry(step), {"step": index} | _properties(step)
        for place in step.get("nearby", ()):
            watched = {"step": index, "runs_due": len(place["expected"])}
            yield _point(place["stop"]), _standing("nearby", step, place["stop"]) | watched
    for index, rest in enumerate(route.breaks):
        yield _point(rest["stop"]), _standing("break", rest, rest["stop"]) | {"break": index}


def _point(place: Place) -> Point:
    return Point(place["lon"], place["lat"])


def _standing(kind: str, span: Step | Break, place: Place) -> dict[str, Any]:
    return {
        "kind": kind,
        "start": format_time(span["start"]),
        "end": format_time(span["end"]),
        "stop": place["id"],
        "stop_name": place["name"],
        "minutes": round((span["end"] - span["start"]) / MINUTE),
    }


def _geometry(step: Step) -> BaseGeometry:
    if step["kind"] == "visit":
        return _point(step["stop"])
    # A shape may pass a stop at some distance, so a ride too begins and ends at the stops themselves.
    between = [(lon, lat) for lat, lon in step["path"]] if step["kind"] == "ride" else []
    origin, target = step["origin"], step["target"]
    return LineString([(origin["lon"], origin["lat"]), *between, (target["lon"], target["lat"])])


def _properties(step: Step) -> dict[str, Any]:
    if step["kind"] == "visit":
        return _standing("visit", step, step["stop"]) | {"runs_due": len(step["expected"])}
    timing = {"kind": step["kind"], "start": format_time(step["start"]), "end": format_time(step["end"])}
    ends = {"from": step["origin"]["id"], "to": step["target"]["id"]}
    if step["kind"] == "walk":
        return timing | ends
    run = step["run"]
    return timing | ends | {"line": route_id_of(run), "line_name": run["line"]["name"], "headsign": run["headsign"]}
