import datetime

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from agency.errors import InputError
from agency.models import Controller, Feed, Line, LineStop, Operator, Stop, StoredTimetable
from agency.network import importing
from agency.network.feeds import current_feed, feed_in_force, timetable_of
from agency.network.importing import import_feed
from tests.feeds import TUESDAY, position, tiny, town, write_zip
from tests.feeds import Feed as Builder

pytestmark = pytest.mark.django_db


@pytest.fixture
def load(tmp_path):
    return lambda feed, **options: import_feed(feed.write(tmp_path), **options)


def everything():
    return [list(model.objects.values()) for model in (Feed, Operator, Line, Stop, LineStop, Controller)]


def stops_of(line_id, direction):
    calls = LineStop.objects.filter(line__gtfs_id=line_id, direction=direction)
    return [(call.stop.gtfs_id, call.headsign) for call in calls]


def smaller():
    return Builder().stop("A", 0, stop_name="Università").stop("B", 1000).trip("t1", "7", "A 8:00, B 8:05")


def test_a_feed_becomes_current_with_its_network_and_timetable(load):
    shares = []
    feed = load(town(), name="Winter", progress=lambda share, message: shares.append(share))
    assert (current_feed(), feed.name, feed.stop_count, feed.line_count, feed.trip_count) == (
        feed,
        "Winter",
        25,
        5,
        560,
    )
    assert timetable_of(feed).day(TUESDAY).run_count == 560
    line = Line.objects.get(gtfs_id="1")
    assert (line.operator.name, line.daily_runs, line.daily_calls, round(line.km, 1)) == ("Town Buses", 180, 1620, 4.8)
    assert line.geometry[0] == [pytest.approx(position(east, 0)[::-1], abs=1e-5) for east in (-2400, 2400)]
    assert stops_of("9", 1) == [("V", "Stop N4"), ("N4", "Stop N4")]
    assert Stop.objects.get(gtfs_id="W4").is_terminal
    assert (shares, shares[-1]) == (sorted(shares), 1)


def test_a_branch_is_listed_where_it_leaves_the_line_and_drawn_once(load):
    feed = tiny().stop("S", 500, 500).trip("t2", "1", "A 9:00, B 9:05, C 9:10")
    load(feed.trip("school", "1", "A 7:00, S 7:03, B 7:06, C 7:10"))
    assert [stop for stop, _ in stops_of("1", -1)] == ["A", "S", "B", "C"]
    assert [len(piece) for piece in Line.objects.get().geometry] == [2, 3]


def test_lines_are_in_natural_order(load):
    load(tiny().line("N1").line("11").line("2A").line("02").line("a").line("N10").line("N9"))
    assert [line.name for line in Line.objects.all()] == ["1", "02", "2A", "11", "a", "N1", "N9", "N10"]


def test_the_same_feed_again_changes_nothing_even_when_zipped_anew(load, tmp_path):
    feed, before = load(tiny()), everything()
    again = write_zip(tmp_path / "again.zip", {f"gtfs/{name}": data for name, data in tiny().files().items()})
    assert (import_feed(again), everything()) == (feed, before)


def test_importing_again_mends_a_damaged_timetable(load):
    load(tiny())
    StoredTimetable.objects.update(data=b"damaged")
    assert timetable_of(load(tiny())).trip_ids == ["t1"]


def test_a_new_feed_renames_and_retires_but_keeps_the_rows(load):
    load(tiny())
    keys = dict(Stop.objects.values_list("gtfs_id", "pk"))
    load(smaller())
    assert dict(Stop.objects.values_list("gtfs_id", "pk")) == keys
    assert Stop.objects.values_list("name", "search_text").get(gtfs_id="A") == ("Università", "universita a")
    assert [stop.gtfs_id for stop in Stop.objects.filter(retired=True)] == ["C"]
    assert dict(Line.objects.values_list("gtfs_id", "retired")) == {"1": True, "7": False}
    assert [stop for stop, _ in stops_of("1", -1)] == ["A", "B", "C"]


def test_an_earlier_feed_again_is_current_and_past_dates_keep_theirs(load):
    first, second = (
        load(tiny(first=datetime.date(2020, 1, 1))),
        load(smaller().service("daily", datetime.date(2020, 1, 1))),
    )
    for feed, year in ((first, 2020), (second, 2022)):
        Feed.objects.filter(pk=feed.pk).update(imported_at=datetime.datetime(year, 1, 1, tzinfo=datetime.UTC))
    assert load(tiny(first=datetime.date(2020, 1, 1))) == current_feed()
    assert current_feed().sha256 == first.sha256
    assert [feed_in_force(datetime.date(year, 6, 1)) for year in (2021, 2023)] == [first, second]
    assert dict(Line.objects.values_list("gtfs_id", "retired")) == {"1": False, "7": True}
    assert not Stop.objects.filter(retired=True).exists()


def test_planners_edits_outlive_an_import(load):
    load(tiny())
    Stop.objects.update(own_value=7)
    Line.objects.update(passengers=90_000)
    Operator.objects.update(in_contract=False)
    load(tiny().stop("D"))
    assert dict(Stop.objects.values_list("gtfs_id", "own_value")) == {"A": 7, "B": 7, "C": 7, "D": None}
    assert (Line.objects.get().passengers, Operator.objects.get().in_contract) == (90_000, False)


def test_a_bad_feed_changes_nothing_not_even_the_demo(load):
    load(tiny(), demo=True)
    before = everything()
    with pytest.raises(InputError, match=r"stops\.txt, line 4"):
        load(smaller().stop("Z", stop_lat="north"))
    assert everything() == before


def test_a_failure_while_saving_changes_nothing(load, monkeypatch):
    load(tiny(), demo=True)
    before = everything()
    monkeypatch.setattr(importing, "_store_feed", lambda *args, **details: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        load(smaller())
    assert everything() == before


def test_a_real_feed_ends_the_demo(load):
    load(tiny(), demo=True)
    Controller.objects.create(name="Controller 1")
    Stop.objects.update(own_value=7)
    feed = load(smaller())
    assert list(Feed.objects.all()) == [feed]
    assert dict(Stop.objects.values_list("gtfs_id", "own_value")) == {"A": None, "B": None}
    assert not Controller.objects.exists()


def test_the_demo_is_refused_beside_real_data(load):
    load(smaller())
    before = everything()
    with pytest.raises(InputError, match="never mixes"):
        load(tiny(), demo=True)
    assert everything() == before


def test_rows_are_written_in_bulk(load):
    def queries_for(stops):
        feed = tiny()
        for number in range(stops):
            feed.stop(f"s{number}", number).trip(f"trip {number}", f"line {number % 50}", f"A 8:00, s{number} 8:05")
        with CaptureQueriesContext(connection) as queries:
            load(feed)
        return len(queries)

    load(tiny())
    few, many = queries_for(1), queries_for(300)
    assert Stop.objects.count() == 303
    assert many - few < 10  # SQLite takes 999 values at a time
