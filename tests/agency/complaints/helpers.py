from django.core.files.uploadedfile import SimpleUploadedFile

from agency.complaints import log
from agency.complaints.events import history_of
from agency.complaints.verification import review_visit
from agency.lib.clock import parse_time
from agency.models import Line, Stop, Visit
from agency.network.feeds import current_feed, timetable_of
from tests.feeds import TUESDAY, Feed


def small_city(village=True):
    """Line 1 passes A eastwards at 8:05, 8:15... and its namesake B westwards. Line 9 leaves A hourly from 8:00."""
    feed = Feed().stop("W", -900, stop_name="West Gate").stop("E/1", 900, stop_name="East Gate")
    feed.stop("A", 0, -10, stop_name="Università", stop_code="007").stop("B", 0, 10, stop_name="Università")
    hours = {"start": "8:00", "end": "11:00", "both_ways": False}
    feed.frequent("1", "W A E/1", hop=5, trip_headsign="East Gate", **hours)
    for start in ("8:00", "9:00"):
        feed.trip(f"back {start}", "1", [("E/1", start), ("B", "9:05"), ("W", "9:10")], **_WESTWARDS)
    if village:
        feed.stop("V", 0, 3000, stop_name="Village").line("r9", route_short_name="9")
        feed.frequent("r9", "A V", every=60, **hours)
    return feed


_WESTWARDS = {"direction_id": 1, "trip_headsign": "West Gate"}


def complain(stop=None, line=None, **fields):
    places = {"stop": stop and Stop.objects.get(gtfs_id=stop), "line": line and Line.objects.get(gtfs_id=line)}
    return log(None, **places, **fields)


def planned_visit(stop, start, end, date=TUESDAY):
    start, end = parse_time(start), parse_time(end)
    timetable = timetable_of(current_feed())
    day = timetable.day(date)
    expected = [
        {
            "line": {"id": timetable.lines[day.run_line[day.call_run[call]]].id},
            "trip_id": timetable.trip_ids[day.run_trip[day.call_run[call]]],
            "trip_start": int(day.run_start[day.call_run[call]]),
            "time": int(day.call_departure[call]),
            "headsign": "",
            "exact": True,
        }
        for call in day.calls_at(timetable.stop_index[stop], start, end)
    ]
    return Visit.objects.create(date=date, stop=Stop.objects.get(gtfs_id=stop), start=start, end=end, expected=expected)


def report(visit, status, start=None, end=None):
    visit.status, visit.actual_start, visit.actual_end = status, start and parse_time(start), end and parse_time(end)
    visit.save()
    review_visit(visit, None)
    return visit


def state_of(complaint):
    complaint.refresh_from_db()
    return complaint.state


def last_event(complaint):
    event = history_of(complaint)[0]
    return " ".join([event.summary, *event.details])


def upload(content, name="list.csv"):
    return SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)
