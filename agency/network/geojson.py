"""Lines and stops as GeoJSON."""

from collections.abc import Iterable
from typing import Any

from agency.models import Line, Stop

_UNSEEN_DEGREES = 0.00002  # about two metres


def as_geojson(lines: Iterable[Line] = (), stops: Iterable[Stop] = ()) -> dict[str, Any]:
    """A FeatureCollection of the lines and then the stops, with no more detail than a map shows."""
    import shapely

    from agency.lib.geo import feature_collection

    drawn = [(line, parts) for line in lines if (parts := [part for part in line.geometry if len(part) > 1])]
    stops = list(stops)
    shapes = [shapely.MultiLineString([_simplified(part) for part in parts]) for __, parts in drawn]
    # Lines and stops have different properties, which one table would pad out with blanks.
    features = feature_collection(shapes, [_about_line(line) for line, __ in drawn])["features"] if drawn else []
    if stops:
        points = [shapely.Point(stop.lon, stop.lat) for stop in stops]
        features += feature_collection(points, [_about_stop(stop) for stop in stops])["features"]
    return {"type": "FeatureCollection", "features": features}


def _simplified(points: list[list[float]]) -> list[list[float]]:
    import shapely

    return list(shapely.get_coordinates(shapely.LineString(points).simplify(_UNSEEN_DEGREES)).round(5).tolist())


def _about_line(line: Line) -> dict[str, str]:
    url = line.get_absolute_url()
    return {"id": line.gtfs_id, "name": line.name, "long_name": line.long_name, "colour": line.colour, "url": url}


def _about_stop(stop: Stop) -> dict[str, str]:
    return {"id": stop.gtfs_id, "name": stop.name, "code": stop.code, "url": stop.get_absolute_url()}
