"""What the controller saw during the visit that checked a complaint."""

from dataclasses import dataclass

from agency.complaints.verification import DueCall, calls_due, stay_of
from agency.lib.clock import MINUTE
from agency.models import Line, Observation, Visit
from agency.models.complaints import Complaint


@dataclass(frozen=True)
class Sighting:
    """A run that was due, a bus that was seen, or both."""

    line: Line | None
    due: DueCall | None
    seen: Observation | None

    @property
    def minutes_late(self) -> int | None:
        if self.due and self.due.exact and self.seen and not self.seen.time_estimated:
            return round((self.seen.time - self.due.time) / MINUTE)
        return None

    @property
    def time(self) -> int:
        return self.due.time if self.due else self.seen.time if self.seen else 0


def sightings_of(complaint: Complaint) -> list[Sighting]:
    """The runs and buses of the complaint's line, or of every line if it has none, in order of time."""
    visit = complaint.visit
    if visit is None or visit.status != Visit.Status.MADE or complaint.is_waiting:
        return []
    start, end = stay_of(visit)
    calls = calls_due(complaint, visit, min(start, visit.start), max(end, visit.end))
    observations = visit.observations.filter(undone=False).select_related("line").defer("line__geometry")
    sightings, unseen = [], list(calls)
    for seen in observations.filter(line=complaint.line) if complaint.line else observations:
        its_calls = [call for call in unseen if (call.trip_id, call.trip_start) == (seen.trip_id, seen.trip_start)]
        due = min(its_calls, key=lambda call: abs(call.time - seen.time), default=None)  # a loop calls twice
        if due:
            unseen.remove(due)
        sightings.append(Sighting(seen.line, due, seen))
    lines = Line.objects.defer("geometry").in_bulk({call.line_id for call in unseen}, field_name="gtfs_id")
    sightings += [Sighting(lines.get(call.line_id), call, None) for call in unseen if start <= call.time <= end]
    return sorted(sightings, key=lambda sighting: sighting.time)
