"""A generated city of Bologna's size, written as a GTFS zip."""

import colorsys
import csv
import datetime
import io
import math
import zipfile
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from pathlib import Path

import numpy as np

from agency.demo.lines import Line, Pattern, lay_lines
from agency.lib.clock import HOUR, MINUTE, format_time

# Empty farmland, so that map tiles show no real town under the invented one.
_CENTRE = (44.675, 12.0)
OFFICE = (44.6762, 12.0016)

_METRES_A_DEGREE = 111_200
_PUBLISHER = "Demo City Transit (generated data)"
_ADDRESS = "https://example.org/"

# For each kind of day: the days of the week, and from which hour the gap between buses is what share of midday's.
_SERVICES: dict[str, tuple[str, list[tuple[float, float]]]] = {
    "weekday": ("1111100", [(5.5, 1.6), (7, 0.75), (9, 1), (16.5, 0.8), (19, 1.3), (21, 2.4)]),
    "saturday": ("0000010", [(6, 2), (8, 1.4), (20, 2.6)]),
    "sunday": ("0000001", [(7, 3), (9, 2.2), (20, 3.2)]),
}
_Table = list[Sequence[object]]


def write_demo_feed(path: Path, today: datetime.date, seed: int = 0) -> None:
    """Write the city's feed, with service from three months before `today` to a year after it.

    The same arguments give the same bytes.
    """
    rng = np.random.default_rng(seed)
    lines = lay_lines(rng)
    first, last = (f"{today + datetime.timedelta(days):%Y%m%d}" for days in (-92, 366))
    tables = _about(first, last, seed) | _network(lines) | _timetable(lines, rng)
    with zipfile.ZipFile(path, "w") as archive:
        for name, rows in tables.items():
            text = io.StringIO()
            csv.writer(text, lineterminator="\n").writerows(rows)
            archive.writestr(zipfile.ZipInfo(f"{name}.txt"), text.getvalue(), zipfile.ZIP_DEFLATED, compresslevel=1)


def _about(first: str, last: str, seed: int) -> dict[str, _Table]:
    week = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
    return {
        "agency": [
            ["agency_id", "agency_name", "agency_url", "agency_timezone", "agency_lang"],
            ["demo", _PUBLISHER, _ADDRESS, "Europe/Rome", "it"],
        ],
        "feed_info": [
            ["feed_publisher_name", "feed_publisher_url", "feed_lang", "feed_start_date", "feed_end_date",
             "feed_version"],
            [_PUBLISHER, _ADDRESS, "it", first, last, f"generated, seed {seed}"],
        ],
        "calendar": [
            ["service_id", *week, "start_date", "end_date"],
            *([service, *days, first, last] for service, (days, _) in _SERVICES.items()),
        ],
    }  # fmt: skip


def _network(lines: list[Line]) -> dict[str, _Table]:
    routes: _Table = [
        ["route_id", "agency_id", "route_short_name", "route_long_name", "route_type", "route_color",
         "route_text_color"]
    ]  # fmt: skip
    shapes: _Table = [["shape_id", "shape_pt_sequence", "shape_pt_lat", "shape_pt_lon"]]
    for index, line in enumerate(lines):
        routes.append([line.number, "demo", line.number, line.name, 3, _colour(index), "FFFFFF"])
        for direction, pattern in enumerate(line.patterns):
            shapes += ([f"{line.number}-{direction}", n, *_degrees(place)] for n, place in enumerate(pattern.shape, 1))
    served = {stop.code: stop for line in lines for pattern in line.patterns for stop in pattern.stops}
    stops: _Table = [["stop_id", "stop_code", "stop_name", "stop_lat", "stop_lon"]]
    stops += ([code, code, stop.name, *_degrees(stop.place)] for code, stop in sorted(served.items()))
    return {"routes": routes, "shapes": shapes, "stops": stops}


def _timetable(lines: list[Line], rng: np.random.Generator) -> dict[str, _Table]:
    trips: _Table = [["route_id", "service_id", "trip_id", "trip_headsign", "direction_id", "shape_id"]]
    calls: _Table = [["trip_id", "arrival_time", "departure_time", "stop_id", "stop_sequence"]]
    clock = [format_time(seconds) for seconds in range(0, 28 * HOUR, 10)]
    for line in lines:
        for direction, pattern in enumerate(line.patterns):
            shape, running = f"{line.number}-{direction}", _running_seconds(pattern)
            for service, (_, periods) in _SERVICES.items():
                for start, traffic in _departures(line.headway, periods, rng):
                    trip = f"{shape}-{service[:3]}-{start // HOUR:02d}{start // MINUTE % 60:02d}"
                    trips.append([line.number, service, trip, pattern.headsign, direction, shape])
                    for sequence, (stop, seconds) in enumerate(zip(pattern.stops, running, strict=True), 1):
                        time = clock[round((start + seconds * traffic) / 10)]
                        calls.append((trip, time, time, stop.code, sequence))
    return {"trips": trips, "stop_times": calls}


def _departures(
    headway: int, periods: Sequence[tuple[float, float]], rng: np.random.Generator
) -> Iterator[tuple[int, float]]:
    """Each departure from the terminal, and by what factor the traffic then stretches the journey."""
    last = (24.3 if headway <= 8 else 22.5 if headway <= 15 else 20.5) * HOUR
    start = int(periods[0][0] * HOUR) + int(rng.integers(headway)) * MINUTE
    while start < last:
        share = next(share for hour, share in reversed(periods) if start >= hour * HOUR)
        yield start, share**-0.2
        start += min(round(headway * share), 90) * MINUTE


def _running_seconds(pattern: Pattern) -> list[float]:
    """The time from the terminal to each stop at midday: 13 km/h in the old town, rising to 22 in the suburbs."""
    hops = (
        abs(after.place - stop.place) * 3.6 / min(13 + abs(stop.place) / 550, 22)
        for stop, after in pairwise(pattern.stops)
    )
    return list(accumulate(hops, initial=0.0))


def _degrees(place: complex) -> tuple[str, str]:
    lat, lon = _CENTRE
    east = place.real / math.cos(math.radians(lat))
    return f"{lat + place.imag / _METRES_A_DEGREE:.6f}", f"{lon + east / _METRES_A_DEGREE:.6f}"


def _colour(index: int) -> str:
    """Hues a golden angle apart, so that neighbouring numbers differ most, and dark enough for white text."""
    channels = np.array(colorsys.hsv_to_rgb(index * 0.382 % 1, 0.85, 0.85))
    luminance = channels**2.2 @ (0.2126, 0.7152, 0.0722)
    channels *= min(1, (0.15, 0.1, 0.13)[index % 3] / luminance) ** (1 / 2.2)
    return "".join(f"{round(channel * 255):02X}" for channel in channels)
