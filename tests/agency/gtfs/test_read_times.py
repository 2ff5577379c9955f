import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from agency.lib.clock import parse_time
from tests.agency.gtfs.helpers import busy, calls, refusal, runs, warning
from tests.feeds import TUESDAY, tiny


def with_trip(text):
    return busy().stop("D", 5000).trip("t2", "1", text).read()


def test_short_hours_and_hours_past_24_are_seconds_of_the_service_day():
    feed = tiny()
    for row, time in zip(feed.rows["stop_times.txt"], ["8:05:00", "24:00:00", "25:10:30"], strict=True):
        row.update(arrival_time=time, departure_time=time)
    assert list(feed.read().day(TUESDAY).call_departure) == [29100, 86400, 90630]


@pytest.mark.parametrize("column", ["arrival_time", "departure_time"])
def test_one_time_stands_for_both(column):
    feed = tiny()
    for row in feed.rows["stop_times.txt"]:
        del row[column]
    day = feed.read().day(TUESDAY)
    assert list(day.call_arrival) == list(day.call_departure) == [28800, 29100, 29400]
    assert not day.call_estimated.any()


def test_blank_times_are_estimated_by_distance_between_departure_and_arrival():
    timetable = with_trip("A 8:50-9:00, B, C, D 9:10-9:30")
    assert calls(timetable, "t2") == "A 09:00:00, B ~09:02:00, C ~09:04:00, D 09:30:00"
    assert timetable.warnings == []


@pytest.mark.parametrize(
    ("distances", "time"),
    [((0, 9, 10), "09:09:00"), ((0, "", 10), "09:05:00"), ((0, 0, 0), "09:05:00"), ((0, 12, 10), "09:05:00")],
)
def test_the_feeds_own_distances_are_used_where_they_are_sound(distances, time):
    rows = zip("ABC", ["9:00", "", "9:10"], [{"shape_dist_traveled": d} for d in distances], strict=True)
    assert calls(with_trip(list(rows)), "t2") == f"A 09:00:00, B ~{time}, C 09:10:00"


def test_blank_times_at_one_place_are_spread_evenly():
    assert calls(with_trip("A 9:00, A, A 9:10"), "t2") == "A 09:00:00, A ~09:05:00, A 09:10:00"


def test_blank_times_at_a_trips_ends_are_not_invented():
    timetable = with_trip("A, B 9:00, C 9:05, D")
    assert calls(timetable, "t2") == "B 09:00:00, C 09:05:00"
    assert 'in 2 of 37 rows: trip_id "t2" (line 35)' in warning(timetable)


def test_a_run_keeps_its_start_when_its_first_stop_is_skipped():
    assert runs(with_trip("ghost 9:00, B 9:05, C 9:10"))["t2", "09:00:00"] == "B 09:05:00, C 09:10:00"


def test_rows_are_sorted_by_sequence_as_numbers():
    feed = tiny()
    for row, sequence in zip(feed.rows["stop_times.txt"], [2, 10, 100], strict=True):
        row["stop_sequence"] = sequence
    feed.trip("t2", "1", "C 9:00, A 9:10").rows["stop_times.txt"].sort(key=lambda row: str(row["stop_sequence"]))
    timetable = feed.read()
    assert (calls(timetable), timetable.warnings) == ("A 08:00:00, B 08:05:00, C 08:10:00", [])


def test_a_repeated_sequence_number_is_reported():
    timetable = with_trip([("A", "9:00"), ("C", "9:10"), ("B", "9:05", {"stop_sequence": 2})])
    assert calls(timetable, "t2") == "A 09:00:00, B 09:05:00, C 09:10:00"
    assert 'repeats a stop_sequence, such as 2, in 1 of 36 rows: trip_id "t2" (line 36)' in warning(timetable)


def test_a_loop_makes_two_calls_in_one_run():
    day = with_trip("A 9:00, B 9:05, A 9:10").day(TUESDAY)
    first, second = day.calls_at(0, parse_time("9:00"), parse_time("9:30"))
    assert day.call_run[first] == day.call_run[second]
    assert list(day.calls_at(0, parse_time("9:00"), parse_time("9:10"))) == [first]


def test_type_1_forbids_boarding_and_alighting_but_signalling_the_driver_does_not():
    rules = [{"drop_off_type": 1}, {"pickup_type": 3, "drop_off_type": 3}, {"pickup_type": 1}]
    feed = tiny()
    for row, rule in zip(feed.rows["stop_times.txt"], rules, strict=True):
        row.update(rule)
    day = feed.read().day(TUESDAY)
    assert (list(day.call_boards), list(day.call_alights)) == ([True, True, False], [False, True, True])


def test_times_that_start_again_at_midnight_count_on():
    timetable = with_trip("A 23:50, B 23:59-0:01, C, D 0:09")
    assert calls(timetable, "t2") == "A 23:50:00, B 24:01:00, C ~24:03:00, D 24:09:00"
    assert "starts again at midnight" in warning(timetable)


@pytest.mark.parametrize(
    ("given_times", "expected"),
    [
        ("A 9:00, B 19:02, C 9:04, D 9:10", "A 09:00:00, B ~09:02:00, C 09:04:00, D 09:10:00"),
        ("A 9:00, B 0:00, C 9:04, D 9:10", "A 09:00:00, B ~09:02:00, C 09:04:00, D 09:10:00"),
        ("A 9:00, B 8:59, C 9:04, D 9:10", "A 09:00:00, B ~09:02:00, C 09:04:00, D 09:10:00"),
        ("A 22:00, B 0:00, C 22:04, D 22:10", "A 22:00:00, B ~22:02:00, C 22:04:00, D 22:10:00"),
        ("A 9:00, B 9:03-9:02, C 9:04, D 9:10", "A 09:00:00, B 09:02:00, C 09:04:00, D 09:10:00"),
    ],
)
def test_a_time_that_goes_backwards_is_mended_and_the_run_kept(given_times, expected):
    timetable = with_trip(given_times)
    assert calls(timetable, "t2") == expected
    assert 'the time goes backwards in 1 of 37 rows: trip_id "t2" (line 36)' in warning(timetable)


_MINUTES = st.integers(0, 30 * 60).map(lambda minute: minute * 60)
_TIMES = st.one_of(st.just(""), _MINUTES, st.builds("{}-{}".format, _MINUTES, _MINUTES))


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(st.lists(st.tuples(st.sampled_from(["A", "B", "C", "D", "ghost"]), _TIMES), max_size=7))
def test_whatever_its_times_a_run_has_two_calls_and_never_goes_back(rows):
    day = with_trip(rows).day(TUESDAY)
    assert day.run_count >= 11
    for run in range(day.run_count):
        own = range(day.run_calls[run], day.run_calls[run + 1])
        times = [time for call in own for time in (day.call_arrival[call], day.call_departure[call])]
        assert len(own) >= 2
        assert times == sorted(times)
        assert times[1] >= day.run_start[run]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("A 9:00", "fewer than two usable stops"),
        ([], "fewer than two usable stops"),
        ("A 9:00, B 9:00, C 9:00", "takes no time"),
    ],
)
def test_a_trip_that_goes_nowhere_is_skipped_and_counted(rows, cause):
    timetable = with_trip(rows)
    assert "t2" not in timetable.trip_index
    assert cause in warning(timetable)
    assert 'in 1 of 12 rows: trip_id "t2" (line 13)' in warning(timetable)


def test_flexible_rows_are_skipped_and_counted():
    window = {"start_pickup_drop_off_window": "9:00:00", "end_pickup_drop_off_window": "12:00:00"}
    timetable = with_trip([("A", "9:00"), ("", "", {"location_id": "zone"} | window), ("B", "", window), ("C", "9:30")])
    assert calls(timetable, "t2") == "A 09:00:00, C 09:30:00"
    assert "flexible, with no fixed stop or time, in 2 of 37 rows" in warning(timetable)


def test_a_few_dangling_ids_are_skipped_and_named():
    feed = busy().trip("t2", "1", "A 9:00, ghost 9:05, C 9:10")
    feed.trip("t3", "1", "A 9:00, B 9:05", route_id="no line").trip("t4", "1", "A 9:00, B 9:05", service_id="never")
    feed.row("stop_times.txt", trip_id="lost", stop_id="A", stop_sequence=1).headway("gone", "6:00", "7:00", 600)
    timetable = feed.read()
    assert calls(timetable, "t2") == "A 09:00:00, C 09:10:00"
    assert len(timetable.trip_ids) == 12
    named = ['"no line" (line 14)', '"never" (line 15)', '"lost" (line 42)', '"ghost" (line 36)', '"gone" (line 2)']
    assert all(name in text for name, text in zip(named, timetable.warnings, strict=True))


def test_a_feed_with_many_dangling_ids_is_refused():
    feed = busy()
    del feed.rows["stops.txt"][1]
    assert refusal(feed) == (
        'stop_times.txt: stop_id is not in stops.txt in 11 of 33 rows: stop_id "B" (line 3). '
        "That is too many to use the feed."
    )


@pytest.mark.parametrize(("time", "cause"), [("", "no arrival_time or departure_time"), ("8:00:00", "takes no time")])
def test_a_feed_with_no_usable_trip_is_refused(time, cause):
    feed = tiny()
    for row in feed.rows["stop_times.txt"]:
        row.update(arrival_time=time, departure_time=time)
    assert cause in refusal(feed)
