"""Boston's recorded day as a live feed, and as the files that the same operator would send afterwards.

The delays are real. The missed runs, their forged times and the visits are generated. The feed never tells the past:
it predicts the next stops from the delay at the last one, and drops a stop once it is passed.
"""

import csv
import datetime
import gzip
import random
from bisect import bisect_right
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple
from zoneinfo import ZoneInfo

from google.transit.gtfs_realtime_pb2 import FeedMessage

from agency.gtfs import read_feed
from agency.lib.clock import MINUTE, format_time
from agency.spreadsheets import write_csv

DATE = datetime.date(2024, 8, 11)

_MIDNIGHT = datetime.datetime.combine(DATE, datetime.time(), ZoneInfo("America/New_York"))
_REPORTED, _HIDDEN, _DEAD_TRACKER = 0.025, 0.05, 0.03
_STAY, _EDGE = 45 * MINUTE, 2 * MINUTE
_ANNOUNCED = 5 * MINUTE  # before a run is due to start
_STOPS_AHEAD = 5


class Call(NamedTuple):
    actual: int
    due: int
    sequence: int
    stop: str
    is_measured: bool


class Replay:
    def __init__(self, folder: Path, seed: int = 1) -> None:
        self.feed, self._chance = folder / "feed.zip", random.Random(seed)
        self._calls: dict[str, list[Call]] = defaultdict(list)
        self._vehicle: dict[str, str] = {}
        with gzip.open(folder / "passages.csv.gz", "rt") as file:
            for row in csv.DictReader(file):
                numbers = (int(row[name]) for name in ("actual_s", "scheduled_s", "stop_sequence"))
                self._calls[row["trip_id"]].append(Call(*numbers, row["stop_id"], row["measured"] == "1"))
                self._vehicle[row["trip_id"]] = row["vehicle_id"]
        luck = {trip: self._chance.random() for trip in self._calls}
        self.reported = {trip for trip in luck if luck[trip] < _REPORTED}
        self.hidden = {trip for trip in luck if _REPORTED <= luck[trip] < _REPORTED + _HIDDEN}
        self._tracked = [trip for trip in luck if _REPORTED <= luck[trip] < 1 - _DEAD_TRACKER]
        self.in_view: set[str] = set()

    def moment(self, time: int) -> datetime.datetime:
        return _MIDNIGHT + datetime.timedelta(seconds=time)

    def report(self) -> bytes:
        return write_csv([("date", "trip_id"), *((DATE, trip) for trip in sorted(self.reported))])

    def sightings(self, visits: int, start: int, end: int) -> bytes:
        """At stops where the times were measured, favouring busy ones. It notes the hidden runs `in_view`."""
        timetable, at_stop = read_feed(self.feed), defaultdict(list)
        for trip, calls in self._calls.items():
            for call in calls:
                at_stop[call.stop].append((call, trip))
        stops = [stop for stop, calls in at_stop.items() if sum(c.is_measured for c, _ in calls) >= 0.9 * len(calls)]
        rows = [["date", "stop_id", "controller", "arrived", "left", "time", "line", "direction", "vehicle"]]
        for number, stop in enumerate(self._chance.choices(stops, [len(at_stop[stop]) for stop in stops], k=visits)):
            arrived = self._chance.randrange(start, end - _STAY, MINUTE)
            visit, buses = [DATE, stop, f"Controller {number}", format_time(arrived), format_time(arrived + _STAY)], []
            for call, trip in at_stop[stop]:
                if trip in self.hidden and _EDGE <= call.actual - arrived <= _STAY - _EDGE:
                    self.in_view.add(trip)
                if 0 <= call.actual - arrived <= _STAY and trip not in self.hidden and trip not in self.reported:
                    index = timetable.trip_index[trip]
                    line, direction = timetable.lines[timetable.trip_line[index]], int(timetable.trip_direction[index])
                    vehicle = self._vehicle[trip] if self._chance.random() < 0.8 else ""
                    buses.append([format_time(call.actual), line.id, direction, vehicle])
            rows += [visit + bus for bus in buses or [[""] * 4]]
        return write_csv(rows)

    def tables(self, date: datetime.date = DATE) -> dict[str, list[tuple[object, ...]]]:
        """The rows of TIDES trips_performed and stop_visits, each after its header, with a time at every stop."""
        shift = (date - DATE).days * 24 * 60 * MINUTE
        trips = [("service_date", "trip_id_performed", "vehicle_id", "trip_id_scheduled", "schedule_relationship")]
        trips += [
            (date, f"p{trip}", vehicle, trip, "Canceled" if trip in self.reported else "Scheduled")
            for trip, vehicle in self._vehicle.items()
        ]
        visits = [("service_date", "trip_id_performed", "trip_stop_sequence", "stop_id", "actual_departure_time")]
        visits += [
            (date, f"p{trip}", number, call.stop, self.moment(call.actual + shift).isoformat())
            for trip in self._tracked
            for number, call in enumerate(self._calls[trip], 1)
        ]
        return {"trips_performed": trips, "stop_visits": visits}

    def message(self, now: int) -> bytes:
        message, midnight = FeedMessage(), int(_MIDNIGHT.timestamp())
        message.header.gtfs_realtime_version, message.header.timestamp = "2.0", midnight + now
        for trip in self._tracked:
            calls = self._calls[trip]
            if min(calls[0].due, calls[0].actual) - _ANNOUNCED <= now < calls[-1].actual:
                passed = bisect_right(calls, now, key=lambda call: call.actual)
                delay = calls[passed - 1].actual - calls[passed - 1].due if passed else 0
                delay = max(delay, now + 15 - calls[passed].due)  # it has not reached the next stop yet
                update = message.entity.add(id=trip).trip_update
                update.trip.trip_id, update.vehicle.id, update.timestamp = trip, self._vehicle[trip], midnight + now
                for call in calls[passed : passed + _STOPS_AHEAD]:
                    stop = update.stop_time_update.add(stop_sequence=call.sequence, stop_id=call.stop)
                    stop.departure.time = midnight + call.due + delay
        return message.SerializeToString()

    def score(self, findings: list[tuple[list[str], int]]) -> tuple[int, int]:
        """Of firm findings, each as its trips and its count: the hidden runs in view caught, and the false ones."""
        caught, false = set(), 0
        for trips, count in findings:
            hidden = sorted(self.hidden.intersection(trips) - caught, key=lambda trip: trip not in self.in_view)
            caught.update(hidden[:count])
            false += len(hidden) < count
        return len(caught & self.in_view), false
