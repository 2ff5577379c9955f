"""Damaged feeds and instances are read or refused, and never crash. tests/spreadsheets fuzzes its own reader."""

import gzip
import json
import random
from collections import Counter

from agency.errors import InputError
from agency.gtfs import Timetable, read_feed
from agency.gtfs.overview import line_overviews
from routing.cdp import Instance, read_instance
from tests.agency.spreadsheets.test_fuzz_reader import damaged
from tests.feeds import TUESDAY, tiny
from tests.routing.cdp.instances import document
from tests.site.guard.effort import EFFORT

VALUES = [
    "",
    "0",
    "-1",
    "9" * 30,
    "1e400",
    "nan",
    "²",
    "\0",
    '"',
    "167:59:59",
    "00010101",
    "99991231",
    "90",
    "-180",
    "t1",
]
BYTES = [b'"', b",", b"\r", b"\n", b"\0", b"\xff\xfe", b"9" * 30, b"-", b"[", b"{}", b"null", b"1e999", b"\\ud800"]


def whole_feed():
    feed = tiny().frequent("2", "A B C", every=60, start="10:00", end="13:00", shape_id="s")
    feed.trip("t2", "1", "A 9:00, B, C 9:10").headway("t2", "9:00", "10:00", 600, exact_times=0)
    feed.row("calendar_dates.txt", service_id="daily", date="20261225", exception_type=2)
    return feed.shape("s", [(0, 0), (900, 50), (2000, 0)])


def outcome(read, path):
    try:
        read(path)
    except InputError:
        return "refused"
    return "read"


def use_feed(path):
    timetable = Timetable.from_bytes(read_feed(path).to_bytes())
    timetable.day(TUESDAY, overnight=True)
    line_overviews(timetable, TUESDAY)


def use_instance(path):
    Instance.from_bytes(read_instance(path).to_bytes())


def test_a_feed_with_odd_values_or_damaged_bytes_is_read_or_refused(tmp_path):
    rng, outcomes = random.Random(1), Counter()
    for _ in range(60 * EFFORT):
        feed, harm = whole_feed(), rng.choice(["values", "values", "file", "zip"])
        name = rng.choice(sorted(feed.rows))
        if harm == "values":
            column, value = rng.choice(sorted(feed.rows[name][0])), rng.choice(VALUES)
            for row in rng.choice([feed.rows[name], [rng.choice(feed.rows[name])]]):
                row[column] = value
        elif harm == "file":
            feed.file(name, damaged(feed.files()[name], rng, BYTES))
        path = feed.write(tmp_path)
        if harm == "zip":
            path.write_bytes(damaged(path.read_bytes(), rng, BYTES))
        outcomes[outcome(use_feed, path)] += 1
    assert outcomes.keys() == {"read", "refused"}


def test_a_damaged_instance_is_read_or_refused(tmp_path):
    rng, outcomes, path = random.Random(2), Counter(), tmp_path / "instance.json"
    clean = json.dumps(document(incompatible=[[1, 2]], required_stops=[[1, 20]], required_lines=[0])).encode()
    for _ in range(400 * EFFORT):
        path.write_bytes(damaged(rng.choice([clean, clean, gzip.compress(clean, mtime=0)]), rng, BYTES))
        outcomes[outcome(use_instance, path)] += 1
    assert outcomes.keys() == {"read", "refused"}
