"""The stored visits, as evidence."""

import datetime
from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Any

from agency.lib.clock import day_start
from agency.models import NearbyStop, Observation, Visit
from agency.network.identity import FeedIds
from contracts.checking.watches import Sighting, Watch

_AS_STORED = ("time", "direction", "vehicle", "did_not_stop", "time_estimated", "left_early", "turned_short", "note")
SIGHTING_FIELDS = ("line_id", "trip_id", "trip_start", *_AS_STORED)


class RecordedVisits:
    """Those of some days at which a bus was recorded, or the controller said that none passed."""

    def __init__(self, dates: Collection[datetime.date]) -> None:
        self._sightings: defaultdict[int, list[tuple[Any, ...]]] = defaultdict(list)
        observations = Observation.objects.filter(undone=False, visit__date__in=dates).order_by("pk")
        for row in observations.values_list("visit_id", *SIGHTING_FIELDS):
            self._sightings[row[0]].append(row[1:])
        self._nearby: defaultdict[int, list[NearbyStop]] = defaultdict(list)
        for nearby in NearbyStop.objects.filter(visit__date__in=dates):
            self._nearby[nearby.visit_id].append(nearby)
        self._visits: defaultdict[datetime.date, list[Visit]] = defaultdict(list)
        for visit in Visit.objects.filter(date__in=dates).select_related("controller").order_by("pk"):
            if visit.pk in self._sightings or visit.no_bus_passed:
                self._visits[visit.date].append(visit)

    def count_on(self, date: datetime.date) -> int:
        return len(self._visits[date])

    def around(self, date: datetime.date, ids: FeedIds, zone: str) -> Iterator[Watch]:
        """The watches of a day and of its neighbours, on that day's clock and with the ids of its feed."""
        for days in (-1, 0, 1):
            other = date + datetime.timedelta(days)
            shift = int((day_start(other, zone) - day_start(date, zone)).total_seconds())
            for visit in self._visits[other]:
                watch = self._watch(visit, ids)
                yield watch.shifted(shift) if days else watch

    def _watch(self, visit: Visit, ids: FeedIds) -> Watch:
        nearby = self._nearby.get(visit.pk, [])
        listed = [*visit.expected, *(run for stop in nearby for run in stop.expected)]
        headsigns = {run["trip_id"]: run.get("headsign", "") for run in listed}
        buses = tuple(
            Sighting(
                line_id=ids.line_id.get(line),
                headsign=headsigns.get(trip_id, ""),
                ticked=(trip_id, trip_start) if trip_id else None,
                **dict(zip(_AS_STORED, details, strict=True)),
            )
            for line, trip_id, trip_start, *details in self._sightings.get(visit.pk, [])
        )
        start, end, is_wait = visit.actual_start, visit.actual_end, visit.origin == Visit.Origin.WAIT
        return Watch(
            visit=visit.pk,
            stop_id=ids.stop_id.get(visit.stop_id, ""),
            hours=(start, end) if visit.status == Visit.Status.MADE and start is not None and end is not None else None,
            sightings=buses,
            controller=visit.controller.name if visit.controller else visit.surveyor,
            no_bus_passed=visit.no_bus_passed,
            nearby=tuple(ids.stop_id[stop.stop_id] for stop in nearby if stop.stop_id in ids.stop_id),
            count_incomplete=visit.count_incomplete,
            own_runs=frozenset((trip_id, start) for trip_id, start in visit.own_runs),
            waited_for=frozenset(headsigns) if is_wait else None,
            is_sample=not (visit.for_request or is_wait),
        )
