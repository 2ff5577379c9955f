"""When a visit checks a complaint. Being planned never does: only what happened in the street counts."""

from typing import NamedTuple

from django.db import transaction
from django.db.models import Q

from agency.complaints.states import locked, move, put_back
from agency.core.audit import Actor
from agency.lib.clock import DAY, MINUTE, service_seconds
from agency.models import LineStop, Visit
from agency.models.complaints import Complaint
from agency.network.feeds import current_feed, feed_in_force, timetable_of

_SLACK = MINUTE  # nobody taps Start and End to the second
_PENDING = (Visit.Status.PLANNED, Visit.Status.STARTED)


class DueCall(NamedTuple):
    time: int
    line_id: str
    trip_id: str
    trip_start: int
    headsign: str
    exact: bool  # false where the feed gives only a headway


@transaction.atomic
def review_visit(visit: Visit, user: Actor = None) -> None:
    """Bring complaints in line with what is now known of a visit, whether or not it was planned for them."""
    concerned = Q(visit=visit, state__in=[Complaint.State.SCHEDULED, Complaint.State.CHECKED])
    if visit.status == Visit.Status.MADE:
        listed = {run["line"]["id"] for run in visit.expected}
        calling = LineStop.objects.filter(stop_id=visit.stop_id).values("line")
        here = Q(stop_id=visit.stop_id) | Q(stop=None) & (Q(line__in=calling) | Q(line__gtfs_id__in=listed))
        concerned |= here & Q(state__in=[Complaint.State.OPEN, Complaint.State.SCHEDULED])
    for complaint in locked().filter(concerned):
        if complaint.state == Complaint.State.SCHEDULED and visit.status in _PENDING:
            continue
        if not (cause := shortfall(complaint, visit)):
            if complaint.is_waiting:
                move(complaint, Complaint.State.CHECKED, visit, user)
        elif complaint.visit_id == visit.pk:
            complaint.visit = visit
            put_back(complaint, cause, user)


def shortfall(complaint: Complaint, visit: Visit) -> str:
    """Why a visit did not check a complaint, or will not. Empty where it did, or still may."""
    if visit.status in (Visit.Status.SKIPPED, Visit.Status.WITHDRAWN):
        return str(visit.status)
    if complaint.stop_id not in (None, visit.stop_id):
        return "elsewhere"
    start, end = visit.start, visit.end
    if visit.status == Visit.Status.MADE:
        start, end = stay_of(visit)
        start = max(start, service_seconds(visit.date, complaint.counts_from, local_zone()))
    elif complaint.state == Complaint.State.CHECKED:
        return "undone"
    if end <= start or end - start + _SLACK < complaint.least_stay * MINUTE:
        return "too_short"
    return "" if calls_due(complaint, visit, start, end) else "no_run"


def stay_of(visit: Visit) -> tuple[int, int]:
    """When the controller was there, as far as it is reported."""
    start = visit.start if visit.actual_start is None else visit.actual_start
    return start, visit.end if visit.actual_end is None else visit.actual_end


def calls_due(complaint: Complaint, visit: Visit, start: int, end: int) -> list[DueCall]:
    """The runs of a complaint's line, or with no line of any, that were due at a visit's stop from `start` to `end`."""
    calls = {
        DueCall(run["time"], run["line"]["id"], run["trip_id"], run["trip_start"], run["headsign"], run["exact"])
        for run in visit.expected
    }
    if start < visit.start or end > visit.end:  # the visit's own list holds only its planned stay
        calls.update(call for call in _in_timetable(visit, start, end) if not visit.start <= call.time < visit.end)
    line = complaint.line
    wanted = (call for call in calls if start <= call.time <= end and (not line or call.line_id == line.gtfs_id))
    return sorted(wanted)


def local_zone() -> str:
    feed = current_feed()
    return feed.timezone if feed else "UTC"


def _in_timetable(visit: Visit, start: int, end: int) -> list[DueCall]:
    feed = feed_in_force(visit.date)
    if feed is None:
        return []
    timetable = timetable_of(feed)
    if (stop := timetable.stop_index.get(visit.stop.gtfs_id)) is None:
        return []
    day = timetable.day(visit.date, overnight=True, until=max(end, DAY))
    calls = []
    for call in day.calls_at(stop, start, end):
        run = day.call_run[call]
        trip, line = day.run_trip[run], timetable.lines[day.run_line[run]]
        time, trip_start = int(day.call_departure[call]), int(day.run_start[run])
        headsign, exact = timetable.trip_headsigns[trip], bool(day.run_exact[run])
        calls.append(DueCall(time, line.id, timetable.trip_ids[trip], trip_start, headsign, exact))
    return calls
