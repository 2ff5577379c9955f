"""Reads a file just past each real limit, under a cap on memory and processor time, and prints each refusal."""

import gzip
import io
import json
import resource
import sys
import zipfile
from pathlib import Path

from agency.errors import InputError
from agency.gtfs import read_feed
from agency.spreadsheets import read_sheet
from routing.cdp import read_instance
from tests.feeds import Feed, tiny

MEMORY, SECONDS = 900 * 2**20, 40  # less memory than any of the unpacked sizes of feeds and instances
MB = 1_000_000


def feed_with(folder, files, feed=None):
    for name, content in ((feed or tiny()).files() | files).items():
        (folder / name).write_bytes(content)
    return read_feed(folder)


def numbered(header, row, count):
    return "\n".join([header, *(row.format(number) for number in range(count))]).encode()


def claiming(size, files):
    """A zip whose last file is said to unpack to `size`. No more than a zip owns up to is ever read."""
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
        archive.infolist()[-1].file_size = size
    return data.getvalue()


def written(path, data, size=None):
    with path.open("wb") as file:
        file.write(data)
        file.truncate(size)
    return path


def sheet(data):
    return read_sheet(data, "list", {"id": ["trip"]}, [["id"]])


def instance(folder, **fields):
    document = {"format": "cdp/1", "lines": [], "stops": [], "shifts": [60], "arcs": [], **fields}
    return read_instance(written(folder / "instance.json", json.dumps(document).encode()))


def every_second(feed, *periods):
    for start, end in periods:
        feed.headway("t1", start, end, 1)
    return feed


def long_line():
    feed = Feed()
    for number in range(240):
        feed.stop(f"s{number}", 100 * number)
    return feed.trip("t1", "1", [(f"s{number}", 10 * number + 1) for number in range(240)])


STOP_TIMES = b"trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
CASES = {
    "feed size": lambda at: read_feed(written(at / "feed.zip", b"PK", 500 * MB + 1)),
    "feed unpacked": lambda at: read_feed(written(at / "feed.zip", claiming(2000 * MB + 1, tiny().files()))),
    "feed rows": lambda at: feed_with(at, {"stop_times.txt": STOP_TIMES + b"t\n" * 20_000_001}),
    "feed line": lambda at: feed_with(at, {"stop_times.txt": STOP_TIMES + b"," * 120 * MB}),
    "feed stops": lambda at: feed_with(
        at, {"stops.txt": numbered("stop_id,stop_name,stop_lat,stop_lon", "{},A,44,11", 100_001)}
    ),
    "feed lines": lambda at: feed_with(at, {"routes.txt": numbered("route_id,route_type", "{},3", 20_001)}),
    "feed runs": lambda at: feed_with(at, {}, every_second(tiny(), *[("0:00", "140:00")] * 4)),
    "feed calls": lambda at: feed_with(at, {}, every_second(long_line(), ("0:00", "23:59"))),
    "sheet size": lambda at: sheet(b"a" * (50 * MB + 1)),
    "sheet unpacked": lambda at: sheet(claiming(250 * MB + 1, {"xl/workbook.xml": b""})),
    "sheet rows": lambda at: sheet(b"trip\n" + b"a\n" * 500_001),
    "sheet cells": lambda at: sheet(b"trip,b\n" + (b"a" + b"," * 100 + b"\n") * 200_001),
    "sheet line": lambda at: sheet(b"trip\n" + b"," * 49 * MB),
    "instance unpacked": lambda at: read_instance(written(at / "instance.json.gz", gzip.compress(b" " * MB) * 1001)),
    "instance stops": lambda at: instance(at, stops=[{"id": "", "lines": [], "stays": []}] * 25_001),
    "instance shifts": lambda at: instance(at, shifts=[60] * 101),
}


def refusal(case, folder):
    folder.mkdir()
    try:
        case(folder)
    except InputError as error:
        return str(error)
    finally:
        for path in folder.iterdir():
            path.unlink()
    return "It was read."


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))
    resource.setrlimit(resource.RLIMIT_CPU, (SECONDS, SECONDS))
    print(json.dumps({name: refusal(case, Path(sys.argv[1], name)) for name, case in CASES.items()}))
