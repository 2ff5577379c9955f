"""Reads frequencies.txt, and lists every run."""

import numpy as np

from agency.gtfs import fields, limits
from agency.gtfs.arrays import same_as_previous, spread
from agency.gtfs.faults import quoted
from agency.gtfs.parsing import Reader
from agency.gtfs.schedule import Runs
from agency.gtfs.table import Table
from agency.lib.clock import HOUR, format_time
from agency.lib.i18n import _, figure


def read_runs(reader: Reader, listed: Table, trips: Table) -> Runs:
    """One run for each start of a trip in frequencies.txt, and one for each other trip.

    `listed` is all of trips.txt, and `trips` the part that can be used.
    """
    table = _windows(reader)
    dangling = table.look_up("trip_id", listed.index("trip_id")) < 0
    table.warn(dangling, "trip_id", _("trip_id is not in trips.txt"), _("These rows were skipped."))
    table = table.adding(trip=table.look_up("trip_id", trips.index("trip_id")))
    table = table.take(table["trip"] >= 0)
    counts = -((table["start_time"] - table["end_time"]) // table["headway_secs"])
    for row in np.flatnonzero(np.cumsum(counts, dtype=np.int64) > limits.RUNS)[:1]:
        cause = _("with headway_secs %(value)s, the file makes more than the limit of %(limit)s runs.")
        raise table.error(row, cause % {"value": quoted(table["headway_secs"][row]), "limit": figure(limits.RUNS)})

    window, turn = spread(counts)
    single = np.setdiff1d(np.arange(len(trips), dtype=np.int32), table["trip"][window])
    trip = np.concatenate([table["trip"][window], single])
    start = np.concatenate([table["start_time"][window] + turn * table["headway_secs"][window], trips["start"][single]])
    exact = np.concatenate([table["exact_times"][window] == 1, np.ones(len(single), dtype=bool)])
    timed = np.zeros(len(single), dtype=np.int32)
    headway = np.concatenate([table["headway_secs"][window], timed])
    lasts = np.minimum(headway, np.concatenate([table["end_time"][window] - start[: len(window)], timed]))
    order = np.lexsort((~exact, start, trip))
    order = order[~same_as_previous(trip[order], start[order])]
    return Runs(trip[order], start[order], exact[order], headway[order], lasts[order])


def _windows(reader: Reader) -> Table:
    table = reader.table(
        "frequencies.txt",
        {
            "trip_id": fields.ID,
            "start_time": fields.TIME,
            "end_time": fields.TIME,
            "headway_secs": fields.between(1, limits.HOURS * HOUR),
            "exact_times": fields.between(0, 1).optional(0),
        },
    )
    for row in np.flatnonzero(table["end_time"] < table["start_time"])[:1]:
        cause = _("end_time %(end)s is before start_time %(start)s. After midnight, count on: 25:00:00 is 1 am.")
        start, end = (quoted(format_time(table[column][row])) for column in ("start_time", "end_time"))
        raise table.error(row, cause % {"start": start, "end": end})
    empty = table["end_time"] == table["start_time"]
    table.warn(empty, "trip_id", _("end_time equals start_time"), _("These rows were skipped."))

    table = table.take(~empty)
    table = table.take(np.lexsort((table["start_time"], table.look_up("trip_id", table.index("trip_id")))))
    overlaps = same_as_previous(table["trip_id"]) & (table["start_time"] < np.roll(table["end_time"], 1))
    cause = _("the period overlaps another of the same trip")
    table.warn(overlaps, "trip_id", cause, _("Runs that start at the same time count once."))
    return table
