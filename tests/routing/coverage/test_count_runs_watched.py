import datetime

import pytest

from agency.lib.clock import HOUR, parse_time
from agency.models import Line, Stop, Visit, WeeklyShift
from agency.models.visits import NearbyStop
from agency.network.importing import import_feed
from routing.coverage.grid import Gap, Tally, runs_grid
from routing.coverage.reach import Reach
from tests.feeds import Feed
from tests.routing.stored_plans import MONDAY_NOON, open_site

MONDAY = MONDAY_NOON.date()
SUNDAY = MONDAY - datetime.timedelta(days=1)
WEEK_AGO = MONDAY - datetime.timedelta(days=6)


def village(hourly="H", frequent="F"):
    """Line H leaves A on the hour and F every 10 minutes, from 6:00 to 21:00. Both take 20 minutes to B."""
    feed = Feed().stop("A").stop("B", 3000)
    for route, name, every in ((hourly, "H", 60), (frequent, "F", 10)):
        feed.line(route, route_short_name=name)
        for minute in range(6 * 60, 21 * 60, every):
            times = [f"{time // 60}:{time % 60:02d}:00" for time in (minute, minute + 20)]
            feed.trip(f"{route}{minute}", route, list(zip("AB", times, strict=True)))
    return feed


@pytest.fixture(autouse=True)
def site(db, tmp_path, monkeypatch):
    open_site(tmp_path, monkeypatch, village())


def due(line, time):
    seconds = parse_time(time)
    return {"line": {"id": line}, "trip_id": f"{line}{time}", "trip_start": seconds, "day": 0, "time": seconds}


def visit(start, end, *runs, date=MONDAY, **fields):
    span = {"start": parse_time(start), "end": parse_time(end)}
    return Visit.objects.create(date=date, stop=Stop.objects.get(gtfs_id="A"), expected=runs, **span, **fields)


def cells(first=MONDAY, **options):
    return {
        (row.line.name, hour): own
        for row in runs_grid(first, MONDAY, **options).rows
        for hour, own in row.bands.items()
    }


def test_every_run_of_every_line_is_scheduled_on_each_day():
    grid = runs_grid(WEEK_AGO, MONDAY)
    assert {row.line.name: row.total.scheduled for row in grid.rows} == {"F": 7 * 90, "H": 7 * 15}
    assert {hour: own.scheduled for hour, own in grid.bands.items()} == dict.fromkeys(range(6, 20, 2), 98) | {20: 49}


def test_a_run_is_watched_once_and_only_if_its_whole_window_is_in_a_visit():
    runs = [due("F", time) for time in ("9:50", "10:00", "10:10", "10:20")]
    made = visit("9:40", "10:30", *runs, status="made", actual_start=parse_time("9:49"), actual_end=parse_time("10:24"))
    NearbyStop.objects.create(visit=made, stop=Stop.objects.get(gtfs_id="B"), expected=[due("H", "10:00")])
    visit("10:05", "10:25", *runs[2:])
    for unseen in ({"status": "skipped"}, {"status": "withdrawn"}, {"status": "made", "count_incomplete": True}):
        visit("12:00", "12:30", due("F", "12:10"), **unseen)
    assert {cell: own for cell, own in cells().items() if own.watched} == {
        ("F", 10): Tally(scheduled=12, made=2, unreported=1),
        ("H", 10): Tally(scheduled=2, made=1),
    }


def test_the_figures_follow_a_visit_that_changes():
    visit("10:00", "10:30", due("F", "10:10"), due("F", "10:20"))
    assert cells()["F", 10] == Tally(12, unreported=2)
    Visit.objects.update(status="made")
    assert cells()["F", 10] == Tally(12, made=2)
    Visit.objects.update(actual_end=parse_time("10:21"))
    assert cells()["F", 10] == Tally(12, made=1)
    Visit.objects.all().delete()
    assert cells()["F", 10] == Tally(12)


def test_figures_once_worked_out_need_no_timetable(monkeypatch):
    visit("10:00", "10:30", due("F", "10:10"))
    before = cells()
    monkeypatch.delattr("routing.coverage.scheduled.timetable_of")
    monkeypatch.delattr("routing.coverage.watched.watched_in")
    assert cells() == before


def test_a_line_keeps_its_row_when_a_feed_deals_the_ids_out_anew(tmp_path):
    visit("9:55", "10:30", due("H", "10:00"), date=SUNDAY)
    import_feed(village(hourly="F", frequent="H").write(tmp_path))
    visit("9:55", "10:30", due("F", "10:00"))
    assert (cells(SUNDAY)["H", 10], cells(SUNDAY)["F", 10]) == (Tally(4, unreported=2), Tally(24))


def test_a_line_outside_the_contract_is_left_out():
    Line.objects.filter(short_name="H").update(route_type=4)
    visit("9:55", "10:30", due("H", "10:00"))
    assert runs_grid(MONDAY, MONDAY).total[:3] == (90, 0, 0)


def test_runs_on_the_road_only_outside_the_shifts_are_out_of_reach():
    unreached = {hour: own.out_of_reach for (line, hour), own in cells().items() if line == "F"}
    assert unreached == {6: 12, 8: 5, 10: 0, 12: 0, 14: 6, 16: 12, 18: 12, 20: 6}
    assert not any(own.out_of_reach for own in cells(reach=Reach(((0, 6 * HOUR, 21 * HOUR),))).values())


def test_the_gaps_allow_for_start_windows_night_shifts_and_days_off():
    WeeklyShift.objects.filter(weekday__gte=5).delete()
    WeeklyShift.objects.update(latest_start=datetime.time(12))
    night = {"start": datetime.time(23), "end": datetime.time(7), "latest_start": None}
    WeeklyShift.objects.filter(weekday=4, controller__name="Controller 1").update(**night)
    assert runs_grid(WEEK_AGO, MONDAY).gaps == [
        Gap((0, 1, 2, 3, 4), ((6 * HOUR, 9 * HOUR), (18 * HOUR, 22 * HOUR))),
        Gap((5,), ((7 * HOUR, 22 * HOUR),)),
        Gap((6,), ((6 * HOUR, 22 * HOUR),)),
    ]


def test_a_period_without_a_feed_is_empty():
    grid = runs_grid(datetime.date(1990, 1, 1), datetime.date(1990, 1, 31))
    assert (grid.rows, grid.gaps, grid.total.share) == ([], [], None)
