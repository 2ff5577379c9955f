"""Distances, neighbours and GeoJSON, on a metric projection around the places themselves."""

from collections.abc import Mapping, Sequence
from typing import Any

import geopandas as gpd
import numpy as np
from numpy.typing import ArrayLike, NDArray
from shapely.geometry.base import BaseGeometry

WGS84 = "EPSG:4326"


def project(lat: ArrayLike, lon: ArrayLike) -> NDArray[np.float64]:
    """Metres east and north of the places' middle, one row a place. Only rows of one call are comparable."""
    lats, lons = np.asarray(lat, dtype=float), np.asarray(lon, dtype=float)
    if not len(lats):
        return np.empty((0, 2))
    middle_lon = np.sort(lons)[len(lons) // 2]  # one of the places' own, so it also holds across the date line
    local = f"+proj=aeqd +lat_0={np.median(lats):.4f} +lon_0={middle_lon:.4f} +datum=WGS84 +units=m"
    points = gpd.GeoSeries(gpd.points_from_xy(lons, lats), crs=WGS84).to_crs(local)
    return np.column_stack([points.x, points.y])


def pairs_within(
    xy: NDArray[np.float64], metres: float
) -> tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.float64]]:
    """Every ordered pair of different projected places at most `metres` apart, and its distance."""
    points = gpd.GeoSeries(gpd.points_from_xy(xy[:, 0], xy[:, 1]))
    first, second = points.sindex.query(points, predicate="dwithin", distance=metres)
    differ = first != second
    first, second = first[differ], second[differ]
    return first, second, np.hypot(*(xy[first] - xy[second]).T)


def feature_collection(geometries: Sequence[BaseGeometry], properties: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """GeoJSON for geometries in degrees."""
    frame = gpd.GeoDataFrame(list(properties), geometry=list(geometries), crs=WGS84)
    return frame.to_geo_dict(drop_id=True)
