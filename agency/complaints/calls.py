"""The runs that were due at the stops that a visit watched."""

from typing import Any, NamedTuple

from agency.lib.clock import DAY
from agency.models import Visit
from agency.models.complaints import Complaint
from agency.network.feeds import feed_in_force, timetable_of
from agency.network.identity import ids_of, line_with_id


class DueCall(NamedTuple):
    time: int
    line_id: str
    trip_id: str
    trip_start: int
    headsign: str
    exact: bool  # false where the feed gives only a headway
    stop_pk: int


def stay_of(visit: Visit) -> tuple[int, int]:
    """When the controller was there, as far as it is reported."""
    start = visit.start if visit.actual_start is None else visit.actual_start
    return start, visit.end if visit.actual_end is None else visit.actual_end


def stops_watched(visit: Visit) -> dict[int, list[Any]]:
    """By their keys, the visit's own stop and the nearby ones, each with the runs listed for it."""
    return {visit.stop_id: visit.expected} | {nearby.stop_id: nearby.expected for nearby in visit.nearby.all()}


def calls_due(complaint: Complaint, visit: Visit, start: int, end: int) -> list[DueCall]:
    """The runs due from `start` to `end` at the stops watched, of the complaint's stop and line where it has them."""
    calls: set[DueCall] = set()
    for stop, listed in stops_watched(visit).items():
        if complaint.stop_id not in (None, stop):
            continue
        # A run that calls at two of the stops is listed at only one, and an imported visit may have no list.
        if complaint.stop_id == stop != visit.stop_id or (not listed and visit.origin == Visit.Origin.SURVEY):
            calls.update(_in_timetable(visit, stop, start, end) or (_listed_call(run, stop) for run in listed))
            continue
        calls.update(_listed_call(run, stop) for run in listed)
        if start < visit.start or end > visit.end:  # the list holds only the planned stay
            around = _in_timetable(visit, stop, start, end)
            calls.update(call for call in around if not visit.start <= call.time < visit.end)
    due = sorted(call for call in calls if start <= call.time <= end)
    if complaint.line_id is None:
        return due
    lines = line_pks(visit, {call.line_id for call in due})
    return [call for call in due if lines.get(call.line_id) == complaint.line_id]


def line_pks(visit: Visit, line_ids: set[str]) -> dict[str, int]:
    """The lines that had these ids on a visit's day. Its plan may have been made from an earlier feed."""
    feed = feed_in_force(visit.date)
    known = ids_of(feed).line_pk if feed else {}
    earlier = {line_id: line_with_id(line_id, visit.date) for line_id in line_ids - known.keys()}
    pks = {line_id: known[line_id] for line_id in line_ids & known.keys()}
    return pks | {line_id: line.pk for line_id, line in earlier.items() if line}


def _listed_call(run: dict[str, Any], stop: int) -> DueCall:
    line_id = run["line"]["id"]
    return DueCall(run["time"], line_id, run["trip_id"], run["trip_start"], run["headsign"], run["exact"], stop)


def _in_timetable(visit: Visit, stop_pk: int, start: int, end: int) -> list[DueCall]:
    feed = feed_in_force(visit.date)
    if feed is None:
        return []
    timetable = timetable_of(feed, visit.date)
    if (stop := timetable.stop_index.get(ids_of(feed).stop_id.get(stop_pk, ""))) is None:
        return []
    day = timetable.day(visit.date, overnight=True, until=max(end, DAY))
    calls = []
    for call in day.calls_at(stop, start, end):
        run = day.call_run[call]
        trip, line = day.run_trip[run], timetable.lines[day.run_line[run]]
        time, trip_start = int(day.call_departure[call]), int(day.run_start[run])
        headsign, exact = timetable.trip_headsigns[trip], bool(day.run_exact[run])
        calls.append(DueCall(time, line.id, timetable.trip_ids[trip], trip_start, headsign, exact, stop_pk))
    return calls
