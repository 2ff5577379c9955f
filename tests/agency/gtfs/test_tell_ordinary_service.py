"""Which calls may be ridden, watched and suspected."""

import datetime

import pytest

from agency.gtfs import Timetable, TransferRecord
from agency.gtfs.modes import modes_to_check
from agency.gtfs.overview import line_overviews
from tests.agency.gtfs.helpers import runs, warning
from tests.feeds import TUESDAY, tiny


def with_rules(*rules, **options):
    """tiny() and trip t2 of line 2, whose three calls have these (pickup_type, drop_off_type)."""
    calls = [
        (stop, time, {"pickup_type": pickup, "drop_off_type": drop_off})
        for stop, time, (pickup, drop_off) in zip("ABC", ("9:00", "9:05", "9:10"), rules, strict=True)
    ]
    return tiny().line("2", **options).trip("t2", "2", calls).read()


@pytest.mark.parametrize(
    ("rules", "route_type"),
    [([(2, 2)] * 3, 3), ([(2, 0)] * 3, 3), ([(2, 1), (2, 3), (0, 0)], 3), ([(0, 0)] * 3, 715)],
)
def test_a_trip_that_must_be_booked_is_in_no_day(rules, route_type):
    timetable = with_rules(*rules, route_type=route_type)
    assert list(runs(timetable)) == [("t1", "08:00:00")]
    assert timetable.trip_public.tolist() == [True, False]
    assert 'runs only when it is booked in 1 of 2 rows: route_id "2"' in warning(timetable)


def test_a_trip_without_passengers_is_in_no_day():
    timetable = with_rules(*[(1, 1)] * 3)
    assert list(runs(timetable)) == [("t1", "08:00:00")]
    assert "nobody may board or alight" in warning(timetable)


@pytest.mark.parametrize("rule", [(3, 3), (1, 0)])
def test_request_stops_and_setting_down_are_ordinary_service(rule):
    timetable = with_rules(*[rule] * 3)
    assert (timetable.day(TUESDAY).call_public.tolist(), timetable.warnings) == ([True] * 6, [])


def test_a_stop_that_must_be_booked_leaves_the_rest_of_its_run_ordinary():
    day = with_rules((0, 0), (2, 2), (0, 0)).day(TUESDAY)
    assert day.call_public[3:].tolist() == day.call_boards[3:].tolist() == [True, False, True]


def test_a_depot_is_no_stop_of_the_line_and_no_terminal():
    feed = tiny()
    feed.rows["stop_times.txt"][0].update(pickup_type=1, drop_off_type=1)
    timetable = feed.read()
    assert timetable.day(TUESDAY).call_public.tolist() == [False, True, True]
    assert [stop.id for stop in timetable.stops if stop.is_terminal] == ["B", "C"]
    assert [listed.stop for listed in line_overviews(timetable, TUESDAY)[0].stops] == [1, 2]


def test_only_timepoint_0_is_approximate_and_calls_keep_their_sequence():
    feed = tiny()
    for row, timepoint, sequence in zip(feed.rows["stop_times.txt"], (1, 0, ""), (0, 10, 25), strict=True):
        row.update(timepoint=timepoint, stop_sequence=sequence)
    day = Timetable.from_bytes(feed.read().to_bytes()).day(TUESDAY)
    assert (day.call_approximate.tolist(), day.call_sequence.tolist()) == ([False, True, False], [0, 10, 25])


def test_identical_runs_are_twins_and_are_named():
    feed = tiny().service("weekdays", days="1111100").line("1b", route_short_name="1")
    feed.trip("copy", "1b", "A 8:00, B 8:05, C 8:10", service_id="weekdays")
    feed.trip("slower", "1", "A 8:00, B 8:06, C 8:10").trip("other line", "2", "A 8:00, B 8:05, C 8:10")
    timetable = feed.read()
    assert timetable.day(TUESDAY).run_twin.tolist() == [0, 0, 2, 3]
    assert 'in 1 of 4 rows: trip_id "copy" (the same as "t1")' in warning(timetable)


def test_the_same_times_on_other_days_are_no_duplicate():
    feed = tiny().service("weekdays", days="1111100").service("weekends", days="0000011")
    for service in ("weekdays", "weekends"):
        feed.trip(service, "1", "A 9:00, B 9:05", service_id=service)
    assert feed.read().warnings == []


def test_service_to_a_headway_ends_with_its_period():
    day = tiny().headway("t1", "7:00", "7:25", 600).headway("t1", "16:00", "16:20", 1200).read().day(TUESDAY)
    assert (day.run_headway.tolist(), day.run_lasts.tolist()) == ([600, 600, 600, 1200], [600, 600, 300, 1200])


def test_frequencies_of_trips_that_are_all_gone_only_warn():
    feed = tiny()
    for number in range(20):
        feed.headway(f"gone {number}", "7:00", "9:00", 600)
    assert "trip_id is not in trips.txt in 20 of 20 rows" in warning(feed.read())


def test_transfers_hold_for_a_stations_stops_unless_they_have_their_own():
    feed = tiny().stop("Hub", location_type=1)
    for row in feed.rows["stops.txt"][:2]:
        row["parent_station"] = "Hub"
    feed.file(
        "transfers.txt",
        """
        from_stop_id,to_stop_id,transfer_type,min_transfer_time,from_route_id
        A,A,1,,
        A,B,3,,
        Hub,Hub,2,240,
        C,C,2,900,1
        C,gone,2,60,
        """,
    )
    timetable = Timetable.from_bytes(feed.read().to_bytes())
    expected = {TransferRecord(0, 1, possible=False), TransferRecord(1, 0, 240), TransferRecord(1, 1, 240)}
    assert set(timetable.transfers) == expected
    assert "to_stop_id is not in stops.txt" in warning(timetable)


@pytest.mark.parametrize(
    ("dates", "expected", "warnings"),
    [
        ("20270113,20270630", (datetime.date(2027, 1, 13), datetime.date(2027, 6, 30)), 0),
        (",20270630", (None, datetime.date(2027, 6, 30)), 0),
        ("soon,", (None, None), 1),
        ("20270630,20270113", (None, None), 1),
    ],
)
def test_feed_info_gives_the_dates_vouched_for(dates, expected, warnings):
    read = tiny().file("feed_info.txt", f"feed_start_date,feed_end_date\n{dates}").read()
    timetable = Timetable.from_bytes(read.to_bytes())
    assert ((timetable.valid_from, timetable.valid_to), len(timetable.warnings)) == (expected, warnings)


def test_a_feed_info_whose_header_is_not_first_is_ignored_with_a_warning():
    [warning] = tiny().file("feed_info.txt", "Winter,\nfeed_start_date,feed_end_date\n20261101,").read().warnings
    assert "line 2: the header must be the file's first line" in warning


def test_a_network_without_buses_is_checked_on_the_modes_it_has():
    assert modes_to_check(("bus", "trolleybus"), {0, 900, 1}) == ("tram", "metro")
    assert modes_to_check(("bus", "trolleybus"), {0, 3}) == ("bus", "trolleybus")
    assert modes_to_check(("ferry",), {0, 3}) == ("ferry",)
