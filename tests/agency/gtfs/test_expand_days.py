import datetime
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from agency.gtfs import limits
from agency.gtfs.overview import typical_weekday
from agency.lib.clock import HOUR, moment
from tests.agency.gtfs.helpers import refusal, runs, warning
from tests.feeds import TUESDAY, tiny

CHANGES = "service_id,date,exception_type\n"


def starts(timetable, *when, **options):
    return [start[:5] for _, start in runs(timetable, *when, **options)]


@pytest.mark.parametrize("calendar", [None, b"", b"service_id,monday,start_date,end_date\r\n"])
def test_added_dates_alone_make_the_calendar(calendar):
    feed = tiny().file("calendar_dates.txt", CHANGES + "daily,20261119,1\ndaily,20261117,1")
    timetable = (feed.without("calendar.txt") if calendar is None else feed.file("calendar.txt", calendar)).read()
    assert timetable.service_dates() == [TUESDAY, date(2026, 11, 19)]
    assert [timetable.covers(date(2026, 11, day)) for day in (16, 17, 18, 19, 20)] == [False, True, True, True, False]
    assert [timetable.day(date(2026, 11, day)).run_count for day in (16, 17, 18)] == [0, 1, 0]


def test_the_dates_covered_are_those_on_which_a_trip_runs():
    feed = tiny(first=date(2026, 11, 16), last=date(2026, 11, 20)).service("unused")
    timetable = feed.file("calendar_dates.txt", CHANGES + "daily,20261116,2\ndaily,20300101,2").read()
    assert (timetable.first_date, timetable.last_date) == (TUESDAY, date(2026, 11, 20))


_DAYS = st.integers(0, 30).map(lambda days: TUESDAY + datetime.timedelta(days))


@settings(max_examples=25, derandomize=True, deadline=None, database=None)
@given(
    st.lists(st.tuples(st.lists(_DAYS, min_size=2, max_size=2).map(sorted), st.text("01", min_size=7, max_size=7))),
    st.dictionaries(_DAYS, st.booleans()),
)
def test_periods_and_changes_combine_as_the_reference_says(periods, changes):
    feed, changes = tiny(first=TUESDAY, last=TUESDAY), changes | {TUESDAY: True}
    for (first, last), days in periods:
        feed.service("daily", first, last, days)
    for day, adds in changes.items():
        feed.row("calendar_dates.txt", service_id="daily", date=f"{day:%Y%m%d}", exception_type=2 - adds)
    month = [TUESDAY + datetime.timedelta(days) for days in range(-3, 34)]
    weekly = {day for day in month for (a, b), days in periods if a <= day <= b and days[day.weekday()] == "1"}
    expected = [day for day in month if changes.get(day, day in weekly)]
    timetable = feed.read()
    assert timetable.service_dates() == [day for day in month if timetable.day(day).run_count] == expected


def test_a_calendar_for_ever_is_cut_to_the_stated_years():
    assert tiny(last=date(2099, 12, 31)).read().warnings == []
    timetable = tiny(first=date.min, last=date.max).read()
    assert (timetable.first_date, timetable.last_date) == (date(1970, 1, 1), date(2099, 12, 31))
    assert "outside the years 1970 to 2099" in warning(timetable)
    assert [timetable.day(day, overnight=True).run_count for day in (date.min, TUESDAY, date.max)] == [0, 1, 0]


def test_a_day_both_added_and_removed_is_refused():
    message = refusal(tiny().file("calendar_dates.txt", CHANGES + "daily,20261117,1\ndaily,20261117,2"))
    assert message == (
        'calendar_dates.txt, line 3: service_id "daily" is both added and removed on 20261117, here and on line 2.'
    )


def test_a_holiday_for_a_misspelt_service_is_pointed_out():
    timetable = tiny().file("calendar_dates.txt", CHANGES + "Daily,20261117,2").read()
    assert timetable.day(TUESDAY).run_count == 1
    assert 'service_id "Daily" (line 2)' in timetable.warnings[0]


def test_days_given_to_a_misspelt_service_are_pointed_out():
    assert "spelt almost like" in warning(tiny().file("calendar_dates.txt", CHANGES + "Daily.,20261117,1").read())
    assert not tiny().file("calendar_dates.txt", CHANGES + "summer,20261117,1").read().warnings


def test_a_feed_that_never_runs_is_refused():
    assert "end_date is before start_date" in refusal(tiny(first=TUESDAY, last=date(2026, 1, 1)))
    assert "no trip ever runs" in refusal(tiny().file("calendar.txt", b""))
    feed = tiny(first=TUESDAY, last=TUESDAY).file("calendar_dates.txt", CHANGES + "daily,20261117,2")
    assert "No trip runs on any date" in refusal(feed)


def test_a_run_after_midnight_belongs_to_the_day_before():
    timetable = tiny(first=TUESDAY, last=TUESDAY).trip("night", "1", "A 24:30, B 24:40").read()
    wednesday = date(2026, 11, 18)
    assert (starts(timetable), starts(timetable, wednesday)) == (["08:00", "24:30"], [])
    assert runs(timetable, wednesday, overnight=True) == {("night", "24:30:00"): "A 00:30:00, B 00:40:00"}
    assert list(timetable.day(wednesday, overnight=True).run_day) == [-1]


def test_a_long_night_takes_in_the_next_days_first_runs():
    timetable = tiny().trip("early", "1", "A 0:30, B 0:40").read()
    assert list(timetable.day(TUESDAY, overnight=True).run_day) == [0, 0]
    day = timetable.day(TUESDAY, overnight=True, until=26 * HOUR)
    assert (list(day.run_day), day.call_departure[-2]) == ([0, 0, 1], 24.5 * HOUR)


@pytest.mark.parametrize(("sunday", "seconds"), [(date(2026, 3, 29), 2.5 * HOUR), (date(2026, 10, 25), 0.5 * HOUR)])
def test_times_count_from_noon_minus_12_hours_when_clocks_change(sunday, seconds):
    timetable = tiny().trip("night", "1", "A 25:30, B 25:40").read()
    day = timetable.day(sunday, overnight=True)
    assert f"{moment(sunday, int(day.run_start[0]), timetable.timezone):%H:%M}" == "08:00"
    assert (day.run_day[-1], day.call_departure[-2]) == (-1, seconds)


def test_frequencies_expand_to_runs_up_to_but_not_at_the_end():
    timetable = tiny().headway("t1", "6:00", "6:30", 900).headway("t1", "6:30", "6:41", 600, exact_times=1).read()
    assert starts(timetable) == ["06:00", "06:15", "06:30", "06:40"]
    assert runs(timetable)["t1", "06:15:00"] == "A 06:15:00, B 06:20:00, C 06:25:00"
    assert (list(timetable.day(TUESDAY).run_exact), timetable.warnings) == ([False, False, True, True], [])


def test_overlapping_frequencies_make_one_run_for_each_start():
    timetable = tiny().headway("t1", "6:00", "6:31", 900).headway("t1", "6:30", "7:00", 900, exact_times=1).read()
    assert starts(timetable) == ["06:00", "06:15", "06:30", "06:45"]
    assert list(timetable.day(TUESDAY).run_exact) == [False, False, True, True]
    assert "overlaps" in warning(timetable)


def test_an_empty_period_makes_no_run():
    timetable = tiny().headway("t1", "6:00", "6:00", 900).read()
    assert starts(timetable) == ["08:00"]
    assert "end_time equals start_time" in warning(timetable)


@pytest.mark.parametrize(
    ("end", "headway", "cause"),
    [("23:00", 0, 'headway_secs "0" is not'), ("23:00", -5, 'headway_secs "-5"'), ("1:00", 60, 'end_time "01:00:00"')],
)
def test_a_faulty_frequency_is_refused(end, headway, cause):
    assert refusal(tiny().headway("t1", "22:00", end, headway)).startswith(f"frequencies.txt, line 2: {cause}")


def test_a_typical_weekday_is_not_a_holiday():
    feed = tiny().service("work", days="1111100").trip("t2", "1", "A 9:00, B 9:05", service_id="work")
    timetable = feed.file("calendar_dates.txt", CHANGES + "work,20261117,2").read()
    assert timetable.day(typical_weekday(timetable, TUESDAY)).run_count == 2


@pytest.mark.parametrize(
    ("limit", "value", "message"),
    [
        ("UNPACKED_BYTES", 100, "feed.zip unpacks to"),
        ("ROWS", 2, "stop_times.txt has more than the limit of 2 rows"),
        ("STOPS", 1, "stops.txt has more than the limit of 1 rows"),
        ("RUNS", 5, 'frequencies.txt, line 2: with headway_secs "600", the file makes more than the limit of 5 runs'),
        ("CALLS_A_DAY", 17, "make 18 calls at stops on 2026-01-01. The limit is 17"),
    ],
)
def test_a_feed_over_a_limit_is_refused(monkeypatch, limit, value, message):
    monkeypatch.setattr(limits, limit, value)
    assert message in refusal(tiny().headway("t1", "6:00", "7:00", 600))
