"""Reads shapes.txt. Shapes only draw the map, so nothing in that file refuses a feed."""

import math

import numpy as np

from agency.gtfs import fields
from agency.gtfs.arrays import bounds_of
from agency.gtfs.day import Ints
from agency.gtfs.faults import FeedError
from agency.gtfs.fields import BLANK
from agency.gtfs.parsing import Reader
from agency.gtfs.records import StopRecord
from agency.gtfs.schedule import MICRODEGREES, Shapes
from agency.gtfs.table import Table
from agency.lib.i18n import _
from agency.lib.progress import Progress

MARGIN_DEGREES = 0.5  # around the stops, within which a bus may drive


def read_shapes(reader: Reader, trips: Table, stops: list[StopRecord], progress: Progress) -> tuple[Shapes, Ints]:
    """The shapes that trips use, and each trip's number among them, or -1."""
    columns = {
        "shape_id": fields.ID.or_blank(""),
        "shape_pt_lat": fields.degrees(90).or_blank(math.nan, forgiving=True),
        "shape_pt_lon": fields.degrees(180).or_blank(math.nan, forgiving=True),
        "shape_pt_sequence": fields.WHOLE.or_blank(BLANK, forgiving=True),
    }
    try:
        table = reader.table("shapes.txt", columns, progress=progress)
    except FeedError as error:
        reader.warnings.append(_("%(fault)s Lines are drawn from stop to stop.") % {"fault": error})
        return Shapes(np.empty((0, 2), np.int32), np.zeros(1, np.int32)), np.full(len(trips), -1, np.int32)

    used = {key: number for number, key in enumerate(dict.fromkeys(filter(None, trips["shape_id"])))}
    shape = table.look_up("shape_id", used)
    points = np.column_stack([table["shape_pt_lat"], table["shape_pt_lon"]])
    places = np.array([(stop.lat, stop.lon) for stop in stops])
    near = ((points > places.min(axis=0) - MARGIN_DEGREES) & (points < places.max(axis=0) + MARGIN_DEGREES)).all(axis=1)
    cause = _("the point is missing or far from every stop")
    table.warn((shape >= 0) & ~near, "shape_id", cause, _("These points were skipped."))

    rows = np.flatnonzero((shape >= 0) & near & (table["shape_pt_sequence"] != BLANK))
    rows = rows[np.lexsort((table["shape_pt_sequence"][rows], shape[rows]))]
    counts = np.bincount(shape[rows], minlength=len(used))
    trip_shape = trips.look_up("shape_id", {key: number for key, number in used.items() if counts[number] >= 2})
    dangling = (trip_shape < 0) & (trips["shape_id"] != "")
    cause = _("shape_id has no shape in shapes.txt")
    trips.warn(dangling, "shape_id", cause, _("These trips are drawn from stop to stop."))
    return Shapes(np.rint(points[rows] * MICRODEGREES).astype(np.int32), bounds_of(counts)), trip_shape
