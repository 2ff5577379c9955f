"""What the controller saw during the visit that checked a complaint."""

from dataclasses import dataclass

from django.db import models
from django.utils.translation import gettext_lazy as _

from agency.complaints.calls import DueCall, calls_due, line_pks, stay_of
from agency.complaints.verification import HELD_BEFORE, is_own_bus, runs_asked_about
from agency.lib.clock import MINUTE
from agency.models import Line, Observation, Visit
from agency.models.complaints import Complaint

_WAITED_AFTER = 5 * MINUTE  # until then a bus is not even late


class Unseen(models.TextChoices):
    """What it means that a run which was due has no bus beside it. Only the last says anything about the bus."""

    OWN_BUS = "own_bus", _("The controller's own bus")
    AWAY = "away", _("Due while the controller was not there")
    EDGE = "edge", _("Due too near the start or the end to tell")
    UNCOUNTED = "uncounted", _("Not every bus was recorded")
    UNMATCHED = "unmatched", _("Imported buses are not matched to runs")
    NOT_TICKED = "not_ticked", _("Not ticked")


@dataclass(frozen=True)
class Sighting:
    """A run that was due, a bus that was seen, or both."""

    line: Line | None
    due: DueCall | None
    seen: Observation | None
    unseen: Unseen | None = None
    is_asked_about: bool = False  # a run that a timed complaint names

    @property
    def minutes_late(self) -> int | None:
        if self.due and self.due.exact and self.seen and not self.seen.time_estimated:
            return round((self.seen.time - self.due.time) / MINUTE)
        return None

    @property
    def time(self) -> int:
        return self.due.time if self.due else self.seen.time if self.seen else 0


def why_unseen(visit: Visit, trip_id: str, trip_start: int, time: int, *, any_bus_seen: bool) -> Unseen:
    """For a run due at `time` that a made visit has no bus for. Every page that lists one says the same of it."""
    start, end = stay_of(visit)
    if is_own_bus(visit, trip_id, trip_start):
        return Unseen.OWN_BUS
    if not start <= time <= end:
        return Unseen.AWAY
    if not start + HELD_BEFORE <= time <= end - _WAITED_AFTER:
        return Unseen.EDGE
    if visit.count_incomplete or not (any_bus_seen or visit.no_bus_passed):
        return Unseen.UNCOUNTED
    return Unseen.UNMATCHED if visit.origin == Visit.Origin.SURVEY and any_bus_seen else Unseen.NOT_TICKED


def sightings_of(complaint: Complaint) -> list[Sighting]:
    """The runs and buses of the complaint's stop and line, or of all that were watched, in order of time."""
    visit = complaint.visit
    if visit is None or visit.status != Visit.Status.MADE or complaint.is_waiting:
        return []
    start, end = stay_of(visit)
    unseen = calls_due(complaint, visit, min(start, visit.start), max(end, visit.end))
    asked = runs_asked_about(complaint, visit, start, end)
    buses = list(visit.observations.filter(undone=False).select_related("line").defer("line__geometry"))
    sightings = []
    for bus in buses:
        # A run that calls at two of the stops watched is tapped once, and that answers for both.
        own = [call for call in unseen if (call.trip_id, call.trip_start) == (bus.trip_id, bus.trip_start)]
        due = min(own, key=lambda call: abs(call.time - bus.time), default=None)  # a loop calls twice
        is_here = complaint.stop_id in (None, bus.stop_id or visit.stop_id)
        if due:
            unseen = [call for call in unseen if call != due and (call not in own or call.stop_pk == due.stop_pk)]
        elif not is_here or complaint.line_id not in (None, bus.line_id):
            continue
        sightings.append(Sighting(bus.line, due, bus, is_asked_about=due in asked))
    pks = line_pks(visit, {call.line_id for call in unseen})
    lines = Line.objects.defer("geometry").in_bulk(pks.values())
    for call in unseen:
        why = why_unseen(visit, call.trip_id, call.trip_start, call.time, any_bus_seen=bool(buses))
        sightings.append(Sighting(lines.get(pks.get(call.line_id, 0)), call, None, why, call in asked))
    return sorted(sightings, key=lambda sighting: sighting.time)
