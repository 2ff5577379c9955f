"""A plan as GeoJSON: the office, then a feature for every walk, ride and visit."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from shapely import LineString, Point
from shapely.geometry.base import BaseGeometry

from agency.lib.clock import MINUTE, format_time
from agency.lib.geo import feature_collection
from routing.models import Plan, Route
from routing.models.steps import Step


def plan_geojson(plan: Plan, routes: Sequence[Route]) -> dict[str, Any]:
    """`route` and `step` give each feature's place in the plan, counting from 0."""
    geometries: dict[str, list[BaseGeometry]] = defaultdict(list, office=[Point(plan.office_lon, plan.office_lat)])
    properties: dict[str, list[dict[str, Any]]] = defaultdict(list, office=[{"kind": "office"}])
    for route in routes:
        for index, step in enumerate(route.steps):
            owner = {"route": route.position, "step": index, "controller": route.controller_name}
            geometries[step["kind"]].append(_geometry(step))
            properties[step["kind"]].append(owner | _properties(step))
    # One table a kind, so that no feature carries another kind's columns as nulls.
    collections = (feature_collection(geometries[kind], properties[kind]) for kind in geometries)
    return {"type": "FeatureCollection", "features": [feature for each in collections for feature in each["features"]]}


def _geometry(step: Step) -> BaseGeometry:
    if step["kind"] == "visit":
        return Point(step["stop"]["lon"], step["stop"]["lat"])
    # A shape may pass a stop at some distance, so a ride too begins and ends at the stops themselves.
    between = [(lon, lat) for lat, lon in step["path"]] if step["kind"] == "ride" else []
    origin, target = step["origin"], step["target"]
    return LineString([(origin["lon"], origin["lat"]), *between, (target["lon"], target["lat"])])


def _properties(step: Step) -> dict[str, Any]:
    timing = {"kind": step["kind"], "start": format_time(step["start"]), "end": format_time(step["end"])}
    if step["kind"] == "visit":
        return timing | {
            "stop": step["stop"]["id"],
            "stop_name": step["stop"]["name"],
            "minutes": round((step["end"] - step["start"]) / MINUTE),
            "runs_due": len(step["expected"]),
        }
    ends = {"from": step["origin"]["id"], "to": step["target"]["id"]}
    if step["kind"] == "walk":
        return timing | ends
    run = step["run"]
    return timing | ends | {"line": run["line"]["id"], "line_name": run["line"]["name"], "headsign": run["headsign"]}
