import datetime

import pytest

from agency.lib.clock import format_time
from agency.spreadsheets import Ambiguous, Choices, SheetError, write_xlsx
from contracts.checking.matching import Fit, match_report
from contracts.checking.reading import read_rows
from tests.contracts.street import two_operators

TIDES = "service_date,trip_id_scheduled,schedule_relationship,schedule_trip_start"
BY_LINE = "date,line,departure_time,direction"


@pytest.fixture(scope="module")
def match():
    feed = two_operators().trip("shuttle", "S", "A 6:00, B 6:05").headway("shuttle", "6:00", "7:00", 1200)
    feed.service("sundays", days="0000001").trip("007", "1", "A 11:00, B 11:05", service_id="sundays")
    feed.line("30", route_short_name="40").trip("forty", "30", "A 13:00, B 13:05")
    feed.line("40", route_short_name="50").trip("fifty", "40", "A 13:00, B 13:05")
    feed.trip("late-fifty", "40", "A 14:00, B 14:05")
    for trip, last in [("t1", "B"), ("t2", "B"), ("t3", "C")]:
        feed.trip(trip, "S", f"A 15:00, {last} 15:05", direction_id=0)
    feed.trip("out", "S", "A 16:00, B 16:05", direction_id="").trip("back", "S", "B 16:00, A 16:05", direction_id="")
    timetable = (
        feed.line("other-1", agency_id="rival", route_short_name="1").trip("x", "other-1", "A 8:00, B 8:09").read()
    )

    def match(*lines, data=None):
        rows = read_rows(data or "\n".join(lines).encode(), "report.csv", timetable.timezone, Choices())
        return match_report(rows, lambda date: timetable if timetable.covers(date) else None, {"1", "S", "30", "40"})

    return match


def runs(report):
    keys = [match.run.key for match in report.matches if match.fit is Fit.MATCHED]
    return [f"{key.date} {key.trip_id} {format_time(key.start)}" for key in keys]


@pytest.mark.parametrize(
    ("header", "row", "run"),
    [
        (TIDES, "2026-11-17,1-0-0800,Canceled,", "2026-11-17 1-0-0800 08:00:00"),
        (TIDES, "20261117,1-0-0800, CANCELLED ,8:00", "2026-11-17 1-0-0800 08:00:00"),
        (TIDES, "2026-11-17,shuttle,canceled,06:20:00", "2026-11-17 shuttle 06:20:00"),
        (TIDES, "2026-11-17,shuttle,Soppressa,2026-11-17T06:20:00", "2026-11-17 shuttle 06:20:00"),
        (TIDES, "2026-11-17,shuttle,Canceled,2026-11-17T05:40:00Z", "2026-11-17 shuttle 06:40:00"),
        (TIDES, "2026-11-17,night,Canceled,2026-11-18T00:30:00+01:00", "2026-11-17 night 24:30:00"),
        (TIDES, "2026-11-17,night,Canceled,00:30", "2026-11-17 night 24:30:00"),
        ("Date;Trip ID", "15/11/2026;007", "2026-11-15 007 11:00:00"),
        ("date,trip_id", "2026-11-17,night", "2026-11-17 night 24:30:00"),
        (BY_LINE, "2026-11-17,1,08:00,0", "2026-11-17 1-0-0800 08:00:00"),
        (BY_LINE, "2026-11-17,1,08:10,stop a", "2026-11-17 1-1-0810 08:10:00"),
        (BY_LINE, "2026-11-17,40,13:00,", "2026-11-17 forty 13:00:00"),
        (BY_LINE, "2026-11-17,30,13:00,", "2026-11-17 forty 13:00:00"),
        ("date,route_id,departure_time", "2026-11-17,40,13:00", "2026-11-17 fifty 13:00:00"),
        (BY_LINE, "2026-11-17,s,6:40,", "2026-11-17 shuttle 06:40:00"),
        (BY_LINE, "2026-11-18,1,00:30,", "2026-11-17 night 24:30:00"),
        (BY_LINE, "2026-11-17,1,24:30,", "2026-11-17 night 24:30:00"),
        (BY_LINE, "2026-10-25,1,00:30,", "2026-10-24 night 24:30:00"),
    ],
)
def test_a_row_finds_its_run(match, header, row, run):
    report = match(header, row)
    assert runs(report) == [run]
    assert not report.matches[0].remark


@pytest.mark.parametrize(
    ("header", "row", "reason"),
    [
        (TIDES, "2026-11-17,shuttle,Canceled,", "give its start"),
        (TIDES, "2026-11-17,shuttle,Canceled,06:25", "never at this time"),
        (TIDES, "2026-11-17,,Canceled,", "names neither"),
        ("date,trip_id", "2026-11-17,007", "does not run on this date"),
        ("date,trip_id", "2026-11-15,7", "no such trip"),
        ("date,trip_id", "2031-11-17,night", "No feed covers"),
        ("date,trip_id", "2026-11-17,coach", "does not cover line 7"),
        (BY_LINE, "2026-11-17,1,08:10,", "any of 2 runs"),
        (BY_LINE, "2026-11-17,S,16:00,0", "any of 2 runs"),
        (BY_LINE, "2026-11-17,1,08:11,0", "No run of this line"),
        (BY_LINE, "2026-11-17,1,08:10,Airport", "not in this direction"),
        (BY_LINE, "2026-11-17,40,14:00,", "No run of this line"),
        (BY_LINE, "2026-11-17,99,08:10,0", "no such line"),
    ],
)
def test_a_row_that_fits_no_single_run_says_why(match, header, row, reason):
    report = match(header, row)
    assert (runs(report), report.periods) == ([], set())
    assert reason in report.matches[0].remark


def test_trips_that_ran_are_no_cancellations_but_tell_the_month(match):
    report = match(TIDES, "2026-11-17,1-0-0800,Scheduled,", "2026-11-17,,Added,", "2026-11-17,1-0-0810,,")
    assert (report.matches, report.performed, report.periods) == ([], 3, {(datetime.date(2026, 11, 1), "op")})


def test_a_run_named_twice_counts_once(match):
    report = match(BY_LINE, "2026-11-18,1,00:30,", "2026-11-17,1,24:30,")
    assert len(runs(report)) == 1
    assert sorted(each.fit for each in report.matches) == [Fit.MATCHED, Fit.REPEATED]


@pytest.mark.parametrize(
    ("rows", "meant"),
    [
        ([",S,15:00,0"], [["t1", "t2", "t3"]]),
        ([",S,15:00,Stop B"], [["t1", "t2"]]),
        ([",S,15:00,Stop B", "t1,,,"], [["t2"], ["t1"]]),
        ([",S,15:00,0", ",S,15:00,Stop B", ",S,15:00,Stop B"], [["t3"], ["t1"], ["t2"]]),
    ],
)
def test_each_row_takes_one_of_the_twins_that_no_more_precise_row_names(match, rows, meant):
    report = match("date,trip_id,line,departure_time,direction", *(f"2026-11-17,{row}" for row in rows))
    assert [[run.key.trip_id for run in (each.run, *each.twins)] for each in report.matches] == meant
    assert len(runs(report)) == len(rows)
    assert ["leave together" in each.remark for each in report.matches] == [len(trips) > 1 for trips in meant]


def test_more_rows_than_twins_are_repeats(match):
    report = match(BY_LINE, *["2026-11-17,S,15:00,Stop B"] * 3)
    assert [each.fit for each in report.matches] == [Fit.MATCHED, Fit.MATCHED, Fit.REPEATED]


def test_doubts_about_a_matched_row_are_remarked_on(match):
    report = match(f"{TIDES},cause", "2026-11-17,1-0-0800,Canceled,8:03,aliens", "2026-11-17,1-0-0800,Scheduled,8:03,")
    assert runs(report) == ["2026-11-17 1-0-0800 08:00:00"]
    assert report.matches[0].row.cause == ""
    assert all(doubt in report.matches[0].remark for doubt in ("starts this trip at 08:00", "this trip ran", "aliens"))


def test_a_workbook_with_real_dates_and_times_reads_the_same(match):
    rows = [["Cancellations"], [], BY_LINE.split(","), [datetime.date(2026, 11, 17), 1, datetime.time(8, 10), 1]]
    assert runs(match(data=write_xlsx({"November": rows}))) == ["2026-11-17 1-1-0810 08:10:00"]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ([TIDES, "2026-11-17,night,maybe,"], "line 2: schedule_relationship “maybe”"),
        (["service_date,trip_id_scheduled", "2026-11-17,night"], "schedule_relationship"),
        (["date,trip_id", ",night"], "line 2: date: a cancellation needs its date"),
    ],
)
def test_a_broken_file_is_refused(match, lines, message):
    with pytest.raises(SheetError, match=message):
        match(*lines)


def test_an_ambiguous_date_is_asked_about(match):
    with pytest.raises(Ambiguous):
        match("date,trip_id", "03/04/2026,night")
