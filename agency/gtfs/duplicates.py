"""Finds the trips that a feed lists twice."""

from collections import defaultdict
from functools import cache

import numpy as np

from agency.gtfs.day import first_identical
from agency.gtfs.faults import listed, quoted
from agency.gtfs.timetable import Timetable
from agency.lib.i18n import _


def duplicate_warnings(timetable: Timetable) -> list[str]:
    """A warning that names the trips which repeat another's line, stops and times on some day, if there are any."""
    originals = _originals(timetable)
    if not originals:
        return []
    ids = timetable.trip_ids
    examples = (
        _("%(copy)s (the same as %(original)s)") % {"copy": quoted(ids[copy]), "original": quoted(ids[original])}
        for copy, original in sorted(originals.items())
    )
    warning = _(
        "trips.txt: the trip duplicates another's line, stops and times on the same day in %(count)d of %(total)d "
        "rows: trip_id %(examples)s. One bus answers for identical runs, unless the operator's record shows two."
    )
    return [warning % {"count": len(originals), "total": len(ids), "examples": listed(examples, len(originals))}]


def _originals(timetable: Timetable) -> dict[int, int]:
    """For each trip that is a copy, the trip that it copies."""
    trips, calls, runs, calendar = timetable.trips, timetable.calls, timetable.runs, timetable.calendar
    pattern = first_identical(trips.line, trips.calls, calls.stop, calls.departure)

    @cache
    def days_of(service: int) -> int:
        """One bit for each day on which the service runs."""
        runs_on = calendar.daily_totals(np.arange(calendar.service_count) == service) > 0
        return int.from_bytes(np.packbits(runs_on).tobytes())

    shared = (np.bincount(pattern)[pattern] > 1) & trips.public
    chosen = shared[runs.trip]
    alike: dict[tuple[int, int], list[int]] = defaultdict(list)
    for trip, start in zip(runs.trip[chosen].tolist(), runs.start[chosen].tolist(), strict=True):
        alike[int(pattern[trip]), start].append(trip)
    originals: dict[int, int] = {}
    for group in {tuple(group) for group in alike.values() if len(group) > 1}:
        days, taken = {trip: days_of(int(trips.service[trip])) for trip in group}, 0
        for trip in group:
            if days[trip] & taken:
                originals[trip] = next(other for other in group if days[other] & days[trip])
            taken |= days[trip]
    return originals
