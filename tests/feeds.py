"""Small generated GTFS feeds for tests.

    town().write(tmp_path)                       a zip on which plans can be made
    town().read().day(TUESDAY)
    Feed().stop("A", 0, 0).stop("B", 500, 0).trip("t1", "1", "A 8:00, B 8:05").read()
    tiny().file("calendar_dates.txt", "service_id,date,exception_type\\ndaily,20261117,2").without("calendar.txt")

Places are metres east and north of CENTRE. Every feed starts with the operator "op" and the service "daily".
"""

import csv
import datetime
import inspect
import io
import math
import tempfile
import zipfile
from functools import cache
from pathlib import Path

from agency.gtfs import read_feed
from agency.gtfs.calendar import WEEKDAYS
from agency.lib.clock import format_time, parse_time

CENTRE = (44.5, 11.3)
TUESDAY = datetime.date(2026, 11, 17)
FIRST, LAST = datetime.date(2026, 1, 1), datetime.date(2027, 12, 31)


def position(east, north):
    lat, lon = CENTRE
    return round(lat + north / 111_120, 6), round(lon + east / (111_500 * math.cos(math.radians(lat))), 6)


class Feed:
    """Each method returns the feed, and takes further GTFS columns as keywords."""

    def __init__(self, first=FIRST, last=LAST, timezone="Europe/Rome"):
        self.rows, self._given = {}, {}
        self.row("agency.txt", agency_id="op", agency_name="Town Buses", agency_timezone=timezone)
        self.service("daily", first, last)

    def row(self, file, **columns):
        self.rows.setdefault(file, []).append(columns)
        return self

    def service(self, service_id, first=FIRST, last=LAST, days="1111111"):
        dates = {"start_date": first.isoformat().replace("-", ""), "end_date": last.isoformat().replace("-", "")}
        return self.row("calendar.txt", service_id=service_id, **dict(zip(WEEKDAYS, days, strict=True)), **dates)

    def stop(self, stop_id, east=0, north=0, **columns):
        lat, lon = position(east, north)
        usual = {"stop_id": stop_id, "stop_name": f"Stop {stop_id}", "stop_lat": lat, "stop_lon": lon}
        return self.row("stops.txt", **usual | columns)

    def line(self, line_id, **columns):
        usual = {"route_id": line_id, "agency_id": "op", "route_short_name": line_id, "route_type": 3}
        return self.row("routes.txt", **usual | columns)

    def trip(self, trip_id, line_id, calls, **columns):
        """A trip, and its line if new. Calls are "A 8:00, B, C 8:10-8:12", or (stop, time[, columns]) tuples."""
        if all(row["route_id"] != line_id for row in self.rows.get("routes.txt", [])):
            self.line(line_id)
        self.row("trips.txt", **{"route_id": line_id, "service_id": "daily", "trip_id": trip_id} | columns)
        if isinstance(calls, str):
            calls = [call.strip().partition(" ")[::2] for call in calls.split(",")]
        for sequence, (stop_id, times, *more) in enumerate(calls, 1):
            clock = [_clock(time) for time in str(times).split("-")]
            call = {"trip_id": trip_id, "arrival_time": clock[0], "departure_time": clock[-1], "stop_id": stop_id}
            self.row("stop_times.txt", **call | {"stop_sequence": sequence} | dict(*more))
        return self

    def frequent(self, line_id, stops, every=10, hop=2, start="6:00", end="21:00", both_ways=True, **columns):
        """Trips named like "1-0-0800" (line, direction, start) every so many minutes, `hop` minutes between stops."""
        stops = stops.split() if isinstance(stops, str) else list(stops)
        for direction, order in enumerate([stops, stops[::-1]][: 1 + both_ways]):
            for first in range(parse_time(start), parse_time(end), every * 60):
                calls = [(stop, first + round(number * hop * 60)) for number, stop in enumerate(order)]
                trip_id = f"{line_id}-{direction}-{format_time(first)[:5].replace(':', '')}"
                usual = {"direction_id": direction, "trip_headsign": f"Stop {order[-1]}"}
                self.trip(trip_id, line_id, calls, **usual | columns)
        return self

    def headway(self, trip_id, start, end, seconds, **columns):
        times = {"start_time": _clock(start), "end_time": _clock(end)}
        return self.row("frequencies.txt", trip_id=trip_id, **times, headway_secs=seconds, **columns)

    def shape(self, shape_id, places):
        for sequence, place in enumerate(places, 1):
            lat, lon = position(*place)
            self.row("shapes.txt", shape_id=shape_id, shape_pt_lat=lat, shape_pt_lon=lon, shape_pt_sequence=sequence)
        return self

    def file(self, name, content):
        """A whole file in place of its rows: bytes as they are, or text with its indentation removed."""
        self._given[name] = content if isinstance(content, bytes) else (inspect.cleandoc(content) + "\n").encode()
        return self

    def without(self, *names):
        self._given |= dict.fromkeys(names)
        return self

    def files(self):
        files = {name: _csv(rows) for name, rows in self.rows.items()} | self._given
        return {name: content for name, content in files.items() if content is not None}

    def write(self, path):
        """Write the zip to `path`, or to feed.zip in it if it is a folder."""
        return write_zip(path, self.files())

    def read(self):
        return read_files(self.files())


def tiny(**options):
    """Stops A, B and C, 1 km apart, and trip t1 of line 1, which calls at 8:00, 8:05 and 8:10."""
    feed = Feed(**options).stop("A", 0).stop("B", 1000).stop("C", 2000)
    return feed.trip("t1", "1", "A 8:00, B 8:05, C 8:10")


def town(**options):
    """25 stops 600 m apart around stop X at CENTRE, served daily from 6:00 to 21:00 in both directions.

    Lines 1 (W4 to E4, every 10 minutes) and 2 (S4 to N4, every 12) cross at X. Line 3 (every 15) is a ring through
    W2, N2, E2 and S2. Line 4 (every 20) follows line 1 from W1 to E3, then turns to F1, F2 and F3. Line 9 (every 90,
    so not frequent) runs from N4 to the village V.
    """
    feed = Feed(**options).stop("X")
    for side, (east, north) in {"W": (-1, 0), "E": (1, 0), "S": (0, -1), "N": (0, 1)}.items():
        for number in range(1, 5):
            feed.stop(f"{side}{number}", 600 * number * east, 600 * number * north)
    for corner, (east, north) in {"NW": (-1, 1), "NE": (1, 1), "SE": (1, -1), "SW": (-1, -1)}.items():
        feed.stop(corner, 850 * east, 850 * north)
    for number in range(1, 4):
        feed.stop(f"F{number}", 1800, 600 * number)
    feed.stop("V", 0, 6000)
    feed.frequent("1", "W4 W3 W2 W1 X E1 E2 E3 E4", every=10)
    feed.frequent("2", "S4 S3 S2 S1 X N1 N2 N3 N4", every=12)
    feed.frequent("3", "W2 NW N2 NE E2 SE S2 SW W2", every=15, hop=3)
    feed.frequent("4", "W1 X E1 E2 E3 F1 F2 F3", every=20)
    return feed.frequent("9", "N4 V", every=90, hop=8)


def write_zip(path, files):
    path = path / "feed.zip" if path.is_dir() else path
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return path


def read_files(files):
    with tempfile.TemporaryDirectory() as folder:
        return read_feed(write_zip(Path(folder), files))


@cache
def _clock(time):
    """HH:MM:SS from "8:05" or from seconds."""
    text = str(time)
    return text and format_time(int(text) if text.isdecimal() else parse_time(text))


def _csv(rows):
    text = io.StringIO()
    writer = csv.DictWriter(text, list({column: None for row in rows for column in row}), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()
