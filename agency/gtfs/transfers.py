"""Reads transfers.txt. It only refines journeys, so nothing in that file refuses a feed."""

from collections import defaultdict
from itertools import product

import numpy as np

from agency.gtfs import fields, limits
from agency.gtfs.faults import FeedError
from agency.gtfs.fields import BLANK
from agency.gtfs.parsing import Reader
from agency.gtfs.records import TransferRecord
from agency.gtfs.table import Table
from agency.lib.clock import HOUR
from agency.lib.i18n import _

TAKES_TIME, IMPOSSIBLE = 2, 3  # as a transfer_type
_NARROWING = ("from_route_id", "to_route_id", "from_trip_id", "to_trip_id")


def read_transfers(reader: Reader, places: Table) -> list[TransferRecord]:
    """The changes that take a stated time or cannot be made, one for each pair of stops.

    A station's rule holds for all its stops, unless they have their own.
    """
    columns = dict.fromkeys(("from_stop_id", "to_stop_id", *_NARROWING), fields.ID.optional("")) | {
        "transfer_type": fields.between(0, 5).optional(0, forgiving=True),
        "min_transfer_time": fields.between(0, limits.HOURS * HOUR).optional(BLANK, forgiving=True),
    }
    try:
        table = reader.table("transfers.txt", columns)
    except FeedError as error:
        reader.warnings.append(_("%(fault)s The file was ignored.") % {"fault": error})
        return []
    for_all = np.all([table[column] == "" for column in _NARROWING], axis=0)
    table = table.take(for_all & (table["transfer_type"] <= IMPOSSIBLE))
    known = places.index("stop_id")
    for column in ("from_stop_id", "to_stop_id"):
        cause = _("%(column)s is not in %(file)s") % {"column": column, "file": "stops.txt"}
        table.warn(table.look_up(column, known) < 0, column, cause, _("These rows were skipped."))

    stops: dict[str, list[int]] = defaultdict(list)
    stations = set()
    for stop_id, parent, stop in places.take(places["stop"] >= 0).rows("stop_id", "parent_station", "stop"):
        stops[stop_id].append(stop)
        if parent and parent != stop_id:
            stops[parent].append(stop)
            stations.add(parent)
    rows = table.rows("from_stop_id", "to_stop_id", "transfer_type", "min_transfer_time")
    rules = {
        pair: TransferRecord(*pair, seconds=max(seconds, 0) if kind == TAKES_TIME else 0, possible=kind != IMPOSSIBLE)
        for start, end, kind, seconds in sorted(rows, key=lambda row: -sum(place in stations for place in row[:2]))
        for pair in product(stops[start], stops[end])
    }
    return [rule for rule in rules.values() if rule.seconds or not rule.possible]
