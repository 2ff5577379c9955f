import datetime
import re

import pytest

from agency.lib.clock import format_time
from agency.spreadsheets import Ambiguous, Choices, SheetError, write_xlsx
from agency.spreadsheets.errors import UnknownColumns, UnknownWords
from contracts.reports.rows.matching import Fit, match_report
from contracts.reports.rows.months import months_spoken_for
from contracts.reports.rows.reading import read_rows
from tests.contracts.street import two_operators

TIDES = "service_date,trip_id_scheduled,schedule_relationship,schedule_trip_start"
CAUSES = {key: key for key in ("staff", "mechanical", "traffic", "strike", "other")} | {"snow": "Neve o ghiaccio"}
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

    def match(*lines, data=None, **choices):
        data = data or "\n".join(lines).encode()
        table = read_rows(data, "report.csv", timetable.timezone, Choices(**choices), lambda date: CAUSES)
        timetable_on = lambda date: timetable if timetable.covers(date) else None  # noqa: E731
        return match_report(table, timetable_on, lambda date: {"1", "S", "30", "40"})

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
        (BY_LINE, "2026-11-17,S,15:00,Stop A", "not in this direction"),
        (BY_LINE, "2026-11-17,40,14:00,", "No run of this line"),
        (BY_LINE, "2026-11-17,99,08:10,0", "no such line"),
        ("date,line,trip", "2026-11-17,50,night", "this trip is on line 1"),
        ("date,line,time,trip", "2026-11-17,50,13:00,forty", "this trip is on line 40"),
        ("date,line,time,trip", "2026-11-17,50,14:00,fifty", "another run of the line"),
    ],
)
def test_a_row_that_fits_no_single_run_says_why(match, header, row, reason):
    report = match(header, row)
    assert (runs(report), report.periods) == ([], set())
    assert reason in report.matches[0].remark


@pytest.mark.parametrize("number", ["007", "night", "12"])
def test_an_operators_own_trip_number_is_not_taken_for_the_feeds_id_on_another_line(match, number):
    assert runs(match("Data;Linea;Ora;Corsa", f"17/11/2026;50;14:00;{number}")) == ["2026-11-17 late-fifty 14:00:00"]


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
    report = match(f"{TIDES},cause", "2026-11-17,1-0-0800,Canceled,8:03,aliens")
    assert runs(report) == ["2026-11-17 1-0-0800 08:00:00"]
    assert report.matches[0].row.cause is None
    assert all(doubt in report.matches[0].remark for doubt in ("starts this trip at 08:00", "aliens"))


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


def test_a_file_with_unknown_titles_is_told_the_plainest_form_first(match):
    with pytest.raises(UnknownColumns, match=r"needed: “Date” . “Line” . “Departure time”, or .* has: “Tag”, “Bus”"):
        match("Tag,Bus", "2026-11-17,1")


def test_an_ambiguous_date_is_asked_about(match):
    with pytest.raises(Ambiguous):
        match("date,trip_id", "03/04/2026,night")


def trips(report):
    return [each.run.key.trip_id for each in report.matches if each.fit is Fit.MATCHED]


def with_column(title, first, second):
    return f"date,trip_id,{title}", f"2026-11-17,1-0-0800,{first}", f"2026-11-17,1-0-0820,{second}"


@pytest.mark.parametrize(
    ("title", "ran", "cancelled"),
    [
        ("status", "Operated", "Cancelled"),
        ("Trip status", "Not cancelled", "Did not run"),
        ("Stato", "Effettuata", "Non effettuata"),
        ("Esito", "Regolare", "Corsa soppressa"),
        ("Cancelled?", "no", "yes"),
        ("Soppressa", "", "X"),
        ("Operated", "TRUE", "FALSE"),
        ("Effettuata", "Sì", "No"),
        ("Operated", "✓", "✗"),
        ("Status", "Running", "Not running"),
        ("Status", "Ran", "Cancelled - no driver"),
        ("Stato", "Regolare", "Soppressa per sciopero"),
    ],
)
def test_a_status_column_says_which_rows_are_cancellations(match, title, ran, cancelled):
    assert trips(match(*with_column(title, ran, cancelled))) == ["1-0-0820"]


@pytest.mark.parametrize(
    ("title", "key", "word", "cancelled"),
    [
        ("status", "status", "Cancelled in part", "Cancelled"),
        ("status", "status", "1", "Cancelled"),
        ("status", "status", "", "Cancelled"),
        ("cause", "status", "Operated", "Traffic"),
        ("Tipo corsa", "status", "Effettuata", "Soppressa"),
    ],
)
def test_a_word_that_may_mean_either_is_asked_about(match, title, key, word, cancelled):
    lines = with_column(title, word, cancelled)
    with pytest.raises(UnknownWords, match=f"line 2: {title}"):
        match(*lines)
    assert trips(match(*lines, words={key: {word: "ran"}})) == ["1-0-0820"]


def test_a_row_with_an_actual_departure_ran(match):
    lines = with_column("Actual departure", "8:02", "")
    assert trips(match(*lines, words={"actual_time": {"": "cancelled"}})) == ["1-0-0820"]


@pytest.mark.parametrize(
    ("title", "first", "second"),
    [
        ("Remarks", "operated", "no driver"),
        ("Remarks", "ran with a spare bus", "no driver"),
        ("Note", "soppressione revocata", ""),
        ("Fatta", "sì", "no"),
        ("Final status", "A", "B"),
        ("cancel_flag", 0, 1),
        ("Done", 1, 0),
        ("Check", "✓", "✗"),
        ("Servizio regolare", 1, 0),
        ("Km effettuati", 12, 0),
        ("Event", "Cancelled", ""),
        ("Type", "Short turn", "Partly cancelled"),
        ("Anomalia", "Deviata", "Ritardo 10 min"),
        ("Delay (min)", 4, ""),
        ("Actual arrival", "8:12", ""),
        ("Tipo", "E", "S"),
        ("S/E", "e", "s"),
        ("Sit.", "EFF", "SOP"),
        ("Mark", "R", ""),
        ("Codice", 1, 2),
        ("Note", "cancellation withdrawn", "no driver"),
    ],
)
def test_an_unknown_column_that_looks_like_a_status_is_asked_about(match, title, first, second):
    lines = with_column(title, first, second)
    with pytest.raises(UnknownColumns, match=re.escape(f"“{title}” holds")):
        match(*lines)
    assert len(trips(match(*lines, columns={title: "ignore"}))) == 2


@pytest.mark.parametrize(
    "column",
    [
        ("Cancelled by", "Depot", "Control"),
        ("Event", "Cancelled", "Cancelled"),
        ("Shift", 0, 1),
        ("Depot", "N", "S"),
        ("Cod. deposito", "BA", "MO"),
        ("Tipo giorno", "F", "S"),
        ("When", "Mon", "Tue"),
        ("A/R", "A", "R"),
        ("Km", 12, 9),
        ("Note", "-", ""),
        ("Km non effettuati", 12, 9),
        ("Notes", "bus ran out of fuel", "driver was late for work"),
        ("Note", "non è stata effettuata per neve", ""),
    ],
)
def test_other_unknown_columns_leave_a_list_a_list(match, column):
    assert len(trips(match(*with_column(*column)))) == 2


@pytest.mark.parametrize("heading", ["Corse effettuate a novembre", "Completed trips"])
def test_a_list_headed_as_runs_made_is_asked_about(match, heading):
    lines = heading, "date,trip_id", "2026-11-17,night"
    with pytest.raises(UnknownWords, match=heading):
        match(*lines)
    assert trips(match(*lines, words={"status": {heading: "ran"}})) == []
    with pytest.raises(UnknownWords, match=heading):
        match(data=write_xlsx({heading: [line.split(",") for line in lines[1:]]}))


@pytest.mark.parametrize(
    "heading", ["Corse non effettuate", "Services operated by Town Buses", "Runs made or cancelled"]
)
def test_other_headings_leave_a_list_a_list(match, heading):
    assert trips(match(heading, "date,trip_id", "2026-11-17,night")) == ["night"]


def test_a_second_status_column_is_asked_about(match):
    with pytest.raises(UnknownColumns, match="“Outcome” holds “Operated”"):
        match("date,trip_id,Status,Outcome", "2026-11-17,night,Cancelled,Operated")


@pytest.mark.parametrize("remark", ["reinstated", "Corsa ripristinata", "soppressa per errore"])
@pytest.mark.parametrize("other", ["Cancelled", "Operated"])
def test_a_note_that_takes_a_cancellation_back_is_asked_about(match, remark, other):
    lines = with_column("Status,Note", f"Cancelled,{remark}", f"{other},")
    with pytest.raises(UnknownColumns, match=f"“Note” holds “{remark}”"):
        match(*lines)
    for key in ("remark", "cause", "operated"):
        with pytest.raises(UnknownWords, match=f"line 2: Note “{remark}”"):
            match(*lines, columns={"Note": key})
        answered = match(*lines, columns={"Note": key}, words={"status": {remark: "ran"}})
        assert trips(answered) == (["1-0-0820"] if other == "Cancelled" else [])


def test_harmless_columns_beside_a_status_are_not_asked_about(match):
    lines = with_column("Status,Tipo,Note", "Operated,E,Effettuata", "Cancelled,S,non ripristinata")
    assert trips(match(*lines)) == ["1-0-0820"]


def test_a_cancelled_run_with_an_actual_departure_is_pointed_out(match):
    [found] = match("date,trip_id,status,Actual departure", "2026-11-17,night,Cancelled,0:31").matches
    assert (found.fit, "actual departure" in found.remark) == (Fit.MATCHED, True)


def test_two_status_columns_must_agree(match):
    with pytest.raises(SheetError, match="“status” says the opposite"):
        match("date,trip_id,status,operated", "2026-11-17,night,Cancelled,yes")


PERFORMED = "service_date,trip_id_performed,trip_id_scheduled,route_id,schedule_trip_start,trip_type"


@pytest.mark.parametrize(
    ("rows", "cancelled"),
    [
        (["a,1-0-0800,1,8:00,In service,Canceled", "b,1-0-0800,1,8:00,In service,Scheduled"], []),
        (["a,1-0-0800,1,8:00,In service,Canceled", "b,1-0-0800,NA,NA,NA,Added"], []),
        (["a,1-0-0800,1,8:00,In service,Canceled", "b,1-0-0800,1,8:00,Pullout,Scheduled"], ["1-0-0800"]),
        (["a,1-0-0800,1,8:00,In service,Canceled", "b,1-0-0800,1,8:00,In service,Duplicated"], ["1-0-0800"]),
        (["a,1-0-0800,1,8:00,Deadhead,Canceled"], []),
        (["a,night,1,NA,In service,Scheduled", "b,NA,S,6:20,In service,Canceled"], []),
        (["a,shuttle,S,6:20,,Canceled", "b,shuttle,S,6:40,,Scheduled"], ["shuttle"]),
        (["a,NA,NaN,NA,NA,Added", "b,1-0-0800,NA,NA,NA,Canceled"], ["1-0-0800"]),
    ],
)
def test_tides_cancels_only_a_scheduled_run_that_no_bus_made(match, rows, cancelled):
    assert trips(match(f"{PERFORMED},schedule_relationship", *(f"2026-11-17,{row}" for row in rows))) == cancelled


def test_a_table_of_trips_performed_is_no_list_of_cancellations(match):
    report = match("service_date,trip_id_performed,route_id,schedule_trip_start", "2026-11-17,a,S,2026-11-17T06:20:00")
    left_out = [(each.run.key.trip_id, each.run.key.start) for each in report.left_out]
    assert (report.matches, report.performed) == ([], 1)
    assert ("night", 88200) in left_out
    assert ("shuttle", 22800) not in left_out


def test_an_italian_list_is_read_as_it_is(match):
    report = match(
        "Corse soppresse;;;;",
        "Giorno;Linea;Verso;Orario di partenza;Motivo",
        "17/11/2026;1.0;Ritorno;24.30;Sciopero del personale",
        "17 nov 2026;Linea 40;Andata;13;Neve o ghiaccio",
        "Totale;2;;;",
    )
    assert (trips(report), [each.row.cause for each in report.matches]) == (["night", "forty"], ["strike", "snow"])


@pytest.mark.parametrize(("written", "word"), [("Ritorno", "Ritorno"), ("2", "2"), ("Mare", "Mare (1)")])
def test_a_direction_is_asked_about_once_where_the_time_leaves_a_choice(match, written, word):
    lines = BY_LINE, f"2026-11-17,1,8:10,{written}", f"2026-11-17,1,8:20,{written}"
    with pytest.raises(UnknownWords) as asked:
        match(*lines)
    assert [(key, text) for key, text, _meanings in asked.value.words] == [("direction", word)]
    assert trips(match(*lines, words={"direction": {word: "1"}})) == ["1-1-0810", "1-1-0820"]


@pytest.mark.parametrize(
    ("starts", "months"),
    [
        (["11-17 8", "12-01 0"], [11, 11]),
        (["11-30 8", "12-01 0"], [11, 11]),
        (["11-30 24", "12-09 8"], [12, 12]),
        (["11-17 8", "12-01 8"], [11, 12]),
        (["12-01 0"], [12]),
    ],
)
def test_night_runs_make_no_month_of_their_own(starts, months):
    runs = [(datetime.date.fromisoformat(f"2026-{start[:5]}"), 3600 * int(start[6:])) for start in starts]
    assert [months_spoken_for(runs)[date].month for date, _start in runs] == months
