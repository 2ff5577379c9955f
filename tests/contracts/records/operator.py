"""What the operator of `two_operators` sends: TIDES tables, and GTFS-Realtime messages."""

import datetime
import math
from zoneinfo import ZoneInfo

from google.protobuf.json_format import ParseDict
from google.transit.gtfs_realtime_pb2 import FeedMessage

from agency.lib.clock import day_start, format_time, parse_time
from contracts.core.timetables import Timetables
from contracts.records.days import record_for
from tests.feeds import TUESDAY

TRIPS = "service_date,trip_id_performed,vehicle_id,trip_id_scheduled,schedule_relationship"
VISITS = "service_date,trip_id_performed,trip_stop_sequence,stop_id,actual_departure_time,schedule_relationship"


def moment(clock, date=TUESDAY):
    start = day_start(date, "Europe/Rome").astimezone(datetime.UTC)
    return (start + datetime.timedelta(seconds=parse_time(clock))).astimezone(ZoneInfo("Europe/Rome"))


def stamp(clock):
    return int(moment(clock).timestamp())


def tables(runs, date=TUESDAY, vehicles=None):
    """Both tables, from each trip's calls: "A 8:01, B skipped", "" for no times, or "cancelled"."""
    trips, visits = [TRIPS], [VISITS]
    for number, (trip, calls) in enumerate(runs.items()):
        state = "Canceled" if calls == "cancelled" else "Scheduled"
        trips.append(f"{date},p{number},{(vehicles or {}).get(trip, 100 + number)},{trip},{state}")
        for order, call in enumerate(calls.split(",") if calls and state == "Scheduled" else [], 1):
            stop, time = call.split()
            said = ",Skipped" if time == "skipped" else f"{moment(time, date).isoformat()},Scheduled"
            visits.append(f"{date},p{number},{order},{stop},{said}")
    return {"trips_performed.csv": "\n".join(trips) + "\n", "stop_visits.csv": "\n".join(visits) + "\n"}


def whole_day(**changes):
    """Every run of line 1, a minute late. `changes` go by the start of a run towards C, as in `at_0810=""`."""
    runs = {"night": "A 24:31, B 24:36, C 24:41"}
    for direction, stops in enumerate(("ABC", "CBZ")):
        for start in range(parse_time("8:00"), parse_time("10:00"), 600):
            calls = (f"{stop} {format_time(start + 60 + 300 * hop)}" for hop, stop in enumerate(stops))
            runs[f"1-{direction}-{format_time(start)[:5].replace(':', '')}"] = ", ".join(calls)
    return runs | {f"1-0-{name[3:]}": calls for name, calls in changes.items()}


def message(clock, *entities):
    header = {"gtfs_realtime_version": "2.0", "timestamp": stamp(clock)}
    content = {"header": header, "entity": [{"id": str(number), **each} for number, each in enumerate(entities)]}
    return ParseDict(content, FeedMessage()).SerializeToString()


def update(calls="", trip="1-0-0800", state="SCHEDULED", **more):
    """A trip update that gives these times: "B 8:06, C 8:11"."""
    named = [call.split() for call in calls.split(",") if call]
    stops = [{"stop_id": stop, "departure": {"time": stamp(time)}} for stop, time in named]
    descriptor = {"trip_id": trip, "start_date": f"{TUESDAY:%Y%m%d}", "schedule_relationship": state}
    return {"trip_update": {"trip": descriptor, "stop_time_update": stops} | more}


def times_of(trip, date=TUESDAY, *, interpolated=False):
    """What the stored record has for each call of a trip."""
    timetable = Timetables()(date)
    day = timetable.day(date)
    record = record_for(date, timetable, day)
    calls = (day.run_trip[day.call_run] == timetable.trip_index[trip]).nonzero()[0]
    if record is None:
        return [None] * len(calls)
    times = (record.call_time[call] if interpolated or record.call_recorded[call] else math.nan for call in calls)
    return [None if math.isnan(time) else format_time(round(time)) for time in times]
