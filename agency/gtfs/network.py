"""Reads agency.txt, routes.txt and stops.txt."""

import math
import zoneinfo

import numpy as np

from agency.gtfs import fields, limits
from agency.gtfs.faults import quoted
from agency.gtfs.parsing import Reader
from agency.gtfs.records import LineRecord, OperatorRecord, StopRecord
from agency.gtfs.table import Table
from agency.lib import geo
from agency.lib.i18n import _

FAR_METRES = 300_000


def read_operators(reader: Reader) -> tuple[list[OperatorRecord], str]:
    """The operators and their time zone. An operator with no agency_id goes by its name."""
    table = reader.table(
        "agency.txt",
        {"agency_id": fields.ID.optional(""), "agency_name": fields.TEXT, "agency_timezone": fields.ID},
        most=limits.LINES,
    )
    ids = [key or name[: limits.ID_LENGTH] or "1" for key, name in table.rows("agency_id", "agency_name")]
    table = table.adding(agency_id=np.array(ids, dtype=object)).unique("agency_id")
    zones = np.array([_zone(table, row) for row in range(len(table))], dtype=object)
    outcome = _("All times were read in %(zone)s.") % {"zone": zones[0]}
    table.warn(zones != zones[0], "agency_timezone", _("the time zone differs from the first operator's"), outcome)
    return [OperatorRecord(key, name or key) for key, name in table.rows("agency_id", "agency_name")], zones[0]


def _zone(table: Table, row: int) -> str:
    name = table["agency_timezone"][row]
    try:
        return zoneinfo.ZoneInfo(name).key
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        for zone in zoneinfo.available_timezones():
            if zone.lower() == name.lower().replace(" ", "_"):
                return zone
    cause = _("agency_timezone %(value)s is not a time zone such as Europe/Rome.")
    raise table.error(row, cause % {"value": quoted(name)})


def read_routes(reader: Reader, operators: list[OperatorRecord]) -> tuple[list[LineRecord], list[OperatorRecord]]:
    """The routes, and the operators with one added for each that routes.txt names and agency.txt lacks."""
    columns = {
        "route_id": fields.ID,
        "agency_id": fields.ID.optional(""),
        "route_short_name": fields.TEXT,
        "route_long_name": fields.TEXT,
        "route_type": fields.between(0, 9999),
        "route_color": fields.COLOUR,
    }
    table = reader.table("routes.txt", columns, most=limits.LINES).unique("route_id")
    # Buses of a line with a doubtful operator still call at stops, so the line is kept.
    unknown = table.look_up("agency_id", {operator.id: 0 for operator in operators}) < 0
    cause = _("agency_id is not in agency.txt")
    if len(operators) == 1:
        outcome = _("These lines were given to the feed's only operator.")
        table.warn(unknown & (table["agency_id"] != ""), "agency_id", cause, outcome)
        table["agency_id"][:] = operators[0].id
    else:
        table.warn(unknown, "agency_id", cause, _("These lines were given an operator of their own."))
        table["agency_id"][table["agency_id"] == ""] = "?"
        operators = operators + [OperatorRecord(key, key) for key in dict.fromkeys(table["agency_id"][unknown])]
    return [LineRecord(*row) for row in table.rows(*columns)], operators


def read_places(reader: Reader) -> tuple[list[StopRecord], Table]:
    """The stops, and every row of stops.txt with its number among them as `stop`: -1 for no place to stand."""
    table = reader.table(
        "stops.txt",
        {
            "stop_id": fields.ID,
            "stop_code": fields.TEXT,
            "stop_name": fields.TEXT,
            "stop_lat": fields.NUMBER.or_blank(math.nan),
            "stop_lon": fields.NUMBER.or_blank(math.nan),
            "location_type": fields.between(0, 4).optional(0),
            "parent_station": fields.TEXT,
        },
        most=limits.STOPS,
    ).unique("stop_id")
    lat, lon, is_stop = table["stop_lat"], table["stop_lon"], table["location_type"] == 0
    nowhere = is_stop & (np.isnan(lat) | np.isnan(lon) | ((lat == 0) & (lon == 0)))
    table.tolerate(nowhere, "stop_id", _("the position is missing or 0,0"), _("These stops were skipped."))
    off_the_map = is_stop & ~nowhere & ((abs(lat) >= 90) | (abs(lon) > 180))
    cause = _("stop_lat is not between -90 and 90 degrees, or stop_lon between -180 and 180,")
    table.tolerate(off_the_map, "stop_id", cause, _("These stops were skipped."))
    usable = is_stop & ~nowhere & ~off_the_map
    stops = table.take(usable)
    _warn_of_far_stops(stops)
    names = dict(table.rows("stop_id", "stop_name"))
    records = [
        StopRecord(key, code, name or names.get(parent) or key, stop_lat, stop_lon)
        for key, code, name, stop_lat, stop_lon, parent in stops.rows(
            "stop_id", "stop_code", "stop_name", "stop_lat", "stop_lon", "parent_station"
        )
    ]
    return records, table.adding(stop=np.where(usable, np.cumsum(usable) - 1, -1).astype(np.int32))


def _warn_of_far_stops(stops: Table) -> None:
    if len(stops):
        metres = np.hypot(*geo.project(stops["stop_lat"], stops["stop_lon"]).T)
        far = metres > max(FAR_METRES, 20 * np.quantile(metres, 0.75, method="lower"))
        cause = _("the position is very far from the other stops")
        stops.warn(far, "stop_id", cause, _("Check stop_lat and stop_lon: these stops were kept."))
