"""The length of the runs that were not made."""

from collections.abc import Iterable
from decimal import ROUND_DOWN, Decimal

from contracts.checking.runs import RunKey
from contracts.core.timetables import Timetables

_METRE = Decimal("0.001")


def kilometres(count: float) -> Decimal:
    return Decimal(count).quantize(_METRE, ROUND_DOWN)


class Lengths:
    """Along a trip's shape, or from stop to stop where it has none, in the feed in force on its day."""

    def __init__(self) -> None:
        from pyproj import Geod  # slow to load, and most contracts do without it

        self._earth = Geod(ellps="WGS84")
        self._timetable_on = Timetables()
        self._known: dict[tuple[int, str], Decimal] = {}

    def of(self, run: RunKey) -> Decimal:
        """0 for a run that its feed no longer has."""
        timetable = self._timetable_on(run.date)
        if timetable is None or run.trip_id not in timetable.trip_index:
            return Decimal(0)
        if (key := (id(timetable), run.trip_id)) not in self._known:
            trip = timetable.trip_index[run.trip_id]
            lats, lons = zip(*timetable.path(trip, 0, len(timetable.stops_of(trip)) - 1), strict=True)
            self._known[key] = kilometres(self._earth.line_length(lons, lats) / 1000)
        return self._known[key]

    def least(self, runs: Iterable[RunKey], count: int = 1) -> Decimal:
        """Where it is not known which `count` of the runs were missed, the shortest are taken."""
        return sum(sorted(map(self.of, runs))[:count], Decimal(0))
