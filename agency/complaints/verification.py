"""When a visit checks a complaint. Being planned never does: only what happened in the street counts."""

import datetime

from django.db import transaction
from django.db.models import Q

from agency.complaints.calls import DueCall, calls_due, line_pks, stay_of, stops_watched
from agency.complaints.states import locked, move, put_back
from agency.core.audit import Actor
from agency.lib.clock import DAY, MINUTE, service_seconds
from agency.models import LineStop, Visit
from agency.models.complaints import Complaint
from agency.network.feeds import current_feed

FARTHEST_RUN = 30 * MINUTE  # from the time that a caller gives
# A plan holds the stop from 5 minutes before the run until 15 after. The street is allowed to fall a little short.
HELD_BEFORE, _HELD_AFTER = 2 * MINUTE, 10 * MINUTE
_SLACK = MINUTE  # nobody taps Start and End to the second
_PENDING = (Visit.Status.PLANNED, Visit.Status.STARTED)


@transaction.atomic
def review_visit(visit: Visit, user: Actor = None) -> None:
    """Bring complaints in line with what is now known of a visit, whether or not it was planned for them."""
    concerned = Q(visit=visit, state__in=[Complaint.State.SCHEDULED, Complaint.State.CHECKED])
    if visit.status == Visit.Status.MADE:
        watched = stops_watched(visit)
        listed = line_pks(visit, {run["line"]["id"] for runs in watched.values() for run in runs})
        calling = LineStop.objects.filter(stop__in=list(watched)).values("line")
        here = Q(stop__in=list(watched)) | Q(stop=None) & (Q(line__in=calling) | Q(line__in=list(listed.values())))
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
    if complaint.stop_id is not None and complaint.stop_id not in stops_watched(visit):
        return "elsewhere"
    if visit.origin == Visit.Origin.WAIT:  # the controller looked out for nothing else
        return "own_bus"
    start, end = visit.start, visit.end
    if visit.status == Visit.Status.MADE:
        start, end = stay_of(visit)
        start = max(start, service_seconds(visit.date, complaint.counts_from, local_zone()))
    elif complaint.state == Complaint.State.CHECKED:
        return "undone"
    if end <= start or end - start + _SLACK < complaint.least_stay * MINUTE:
        return "too_short"
    if complaint.span is None and not complaint.holds_on(visit.date):
        return "wrong_time"
    return _shortfall_in_runs(complaint, visit, start, end)


def is_own_bus(visit: Visit, trip_id: str, trip_start: int) -> bool:
    """Whether the controller arrived or left on this run, and so could not watch it from the stop."""
    return [trip_id, trip_start] in map(list, visit.own_runs)


def runs_asked_about(complaint: Complaint, visit: Visit, start: int, end: int) -> list[DueCall]:
    """The runs of a timed complaint around a stay: at each stop those in its span, or else the nearest to it."""
    asked = []
    for first, last in _spans_around(complaint, visit.date):
        if first - FARTHEST_RUN > end or last + FARTHEST_RUN < start:
            continue
        calls = calls_due(complaint, visit, first - FARTHEST_RUN, last + FARTHEST_RUN + 1)
        for stop in {call.stop_pk for call in calls}:
            # Callers and timetables speak in whole minutes.
            apart = {c: max(first - c.time, c.time - last, 0) // MINUTE for c in calls if c.stop_pk == stop}
            nearest = min(apart.values())
            asked += [call for call, minutes in apart.items() if minutes == nearest]
    return asked


def local_zone() -> str:
    feed = current_feed()
    return feed.timezone if feed else "UTC"


def _shortfall_in_runs(complaint: Complaint, visit: Visit, start: int, end: int) -> str:
    if complaint.span is None:
        calls = [call for call in calls_due(complaint, visit, start, end) if call.time < end]
    else:
        calls = runs_asked_about(complaint, visit, start, end)
    if not calls:
        return "no_run" if complaint.span is None else "wrong_time"
    if not (calls := [call for call in calls if not is_own_bus(visit, call.trip_id, call.trip_start)]):
        return "own_bus"
    buses = visit.observations.filter(undone=False, time__range=(start, end))
    seen = {(bus.trip_id, bus.trip_start) for bus in buses}
    if any((call.trip_id, call.trip_start) in seen for call in calls):
        return ""
    if complaint.span and not any(start + HELD_BEFORE <= call.time <= end - _HELD_AFTER for call in calls):
        return "wrong_time"
    return "incomplete" if visit.count_incomplete else ""


def _spans_around(complaint: Complaint, date: datetime.date) -> list[tuple[int, int]]:
    """A complaint's span on a service day and on its neighbours, by that day's clock, since nights straddle two."""
    if (span := complaint.span) is None:
        return []
    days = [days for days in (-1, 0, 1) if complaint.holds_on(date + datetime.timedelta(days))]
    return [(span[0] + day * DAY, span[1] + day * DAY) for day in days]
