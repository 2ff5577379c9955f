"""The first release kept a row for each route, and a timetable without what was added since."""

import io
import json
import zipfile

import pytest

from agency.gtfs import Timetable
from agency.models import Feed, Line, StoredTimetable
from agency.models.complaints import Complaint
from agency.network.contracted_lines import lines_outside_contract
from agency.network.corrections import part_route
from agency.network.feeds import current_feed, timetable_of
from agency.network.identity import line_with_id
from agency.network.joining import join_namesakes
from contracts.models.contract import Contract
from tests.agency.network.exports import line, per_direction
from tests.feeds import TUESDAY, tiny

ADDED_SINCE = {
    "trips.route",
    "trips.public",
    "calls.approximate",
    "calls.sequence",
    "calls.public",
    "runs.headway",
    "runs.lasts",
}


def first_format(timetable):
    """For a timetable in which each line is one route."""
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(timetable.to_bytes())) as new, zipfile.ZipFile(packed, "w") as old:
        lists = json.loads(new.read("lists.json"))
        kept = ("timezone", "warnings", "trip_ids", "trip_headsigns", "operators", "lines", "stops")
        old.writestr("lists.json", json.dumps({"format": "timetable/1"} | {name: lists[name] for name in kept}))
        for name in new.namelist():
            if name.endswith(".npy") and name.removesuffix(".npy") not in ADDED_SINCE:
                old.writestr(name, new.read(name))
    return packed.getvalue()


@pytest.fixture
def row_for_each_route(load):
    load(per_direction())
    for number in "12":
        part_route(line(number), f"R{number}_1", None)
    Line.objects.update(kept_apart=False, passengers=500)
    StoredTimetable.objects.update(data=first_format(timetable_of(current_feed())))
    Feed.objects.update(corrected_at=None)


def test_an_upgrade_joins_a_lines_routes_with_all_that_each_had(row_for_each_route):
    for route in Line.objects.all():
        Complaint.objects.create(line=route)
    for _migration in range(2):
        join_namesakes()
        assert [(row.name, row.passengers, row.complaints.count(), row.daily_runs) for row in Line.objects.all()] == [
            ("1", 1000, 2, 90),
            ("2", 1000, 2, 90),
        ]
    assert line_with_id("R1_1") == line("1")
    assert [whole.id for whole in timetable_of(current_feed()).lines] == ["R1_0", "R2_0"]


def test_an_upgrade_brings_no_route_into_the_contract(row_for_each_route):
    contract = Contract.load()
    contract.name_lines(["R1_0", "R2_0", "R2_1"])
    contract.save()
    join_namesakes()
    assert (Line.objects.count(), lines_outside_contract()) == (3, {"R1_1"})


def test_a_feed_stored_in_the_first_format_is_read_again_once(row_for_each_route, load):
    assert load(per_direction()) == load(per_direction())
    assert Feed.objects.count() == 2


def test_the_first_format_still_knows_depots_and_pauses_in_service():
    feed = tiny().headway("t1", "7:00", "7:20", 600).headway("t1", "16:00", "16:40", 1200)
    feed.rows["stop_times.txt"][0].update(pickup_type=1, drop_off_type=1)
    day = Timetable.from_bytes(first_format(feed.read())).day(TUESDAY)
    assert (day.run_lasts.tolist(), day.call_public[:3].tolist()) == ([600, 600, 1200, 1200], [False, True, True])
