import datetime
import runpy

import pytest

from agency.gtfs import read_feed


@pytest.mark.parametrize(
    ("name", "date", "count"),
    [
        ("sample-feed-1", "2008-06-04", 140),
        ("mexico_city", "2019-11-14", 39515),
    ],
)
def test_every_run_and_time_agrees_with_the_independent_checker(datasets, name, date, count):
    path = datasets / "feeds" / f"{name}.zip"
    theirs = runpy.run_path(str(datasets / "tools" / "check_plan.py"))["Day"](str(path), date).runs
    timetable = read_feed(path)
    day = timetable.day(datetime.date.fromisoformat(date))
    stops = [timetable.stops[stop].id for stop in day.call_stop.tolist()]
    calls = list(zip(stops, day.call_arrival.tolist(), day.call_departure.tolist(), strict=True))
    ours = {
        (timetable.trip_ids[trip], int(start)): calls[first:last]
        for trip, start, first, last in zip(day.run_trip, day.run_start, day.run_calls, day.run_calls[1:], strict=False)
    }
    assert day.run_count == count
    assert ours == {key: run for key, run in theirs.items() if run[0][2] is not None}  # it leaves untimed what we skip
