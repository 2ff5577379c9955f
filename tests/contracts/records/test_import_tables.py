import datetime
import gzip
import io
import tarfile
import zipfile

import pytest
from django.core.management import CommandError

from contracts.models.records import RecordImport, RecordPart
from contracts.records.importing import withdraw
from contracts.tracking import limits
from tests.contracts.records.operator import TRIPS, VISITS, tables, times_of, whole_day
from tests.feeds import Feed

RUN, TIMES = {"1-0-0800": "A 8:01, B 8:07, C 8:13"}, ["08:01:00", "08:07:00", "08:13:00"]
ROW = "2026-11-17,p0,1,A,2026-11-17T08:01:00+01:00,Scheduled"


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, text in files.items():
            archive.writestr(f"november/{name}", text)
    return {"record.zip": buffer.getvalue()}


def tarred(files):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w:gz") as archive:
        for name, text in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(text)
            archive.addfile(entry, io.BytesIO(text.encode()))
    return {"record.tgz": buffer.getvalue()}


def each(change):
    return lambda files: {name: change(text) for name, text in files.items()}


SHAPES = {
    "the other order": lambda files: dict(reversed(files.items())),
    "zip": zipped,
    "tar": tarred,
    "gzip": each(lambda text: gzip.compress(text.encode())),
    "Windows": each(lambda text: text.replace(",", ";").replace("\n", "\r\n").encode("utf-16")),
    "title and gaps": each(lambda text: "Export\n\n" + text.replace("\n", "\n\n")),
    "rows reversed": each(lambda text: "\n".join(text.split()[:1] + text.split()[:0:-1])),
    "local times": each(lambda text: text.replace("+01:00", "")),
    "UTC": each(lambda text: text.replace("T08", "T07").replace("+01:00", "Z")),
    "clock times": each(lambda text: text.replace("2026-11-17T", "").replace("+01:00", "")),
    "day first": each(
        lambda text: text.replace("2026-11-17", "17/11/2026").replace("2026T", "2026 ").replace("+01:00", "")
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_record_reads_the_same_in_any_shape_and_twice_changes_nothing(send, shape):
    first = send(SHAPES[shape](tables(RUN)))
    assert (first["changed"], first["runs"], first["times"], first["warnings"]) == (True, 1, 3, [])
    assert times_of("1-0-0800") == TIMES
    assert not send(tables(RUN))["changed"]
    assert (RecordImport.objects.count(), RecordPart.objects.count()) == (1, 2)


@pytest.mark.parametrize("order", [1, -1])
def test_the_two_tables_may_come_apart(send, order):
    first, second = list(tables(RUN).items())[::order]
    assert "still need" in send(dict([first]))["warnings"][0]
    assert times_of("1-0-0800") == [None] * 3
    send(dict([second]))
    assert times_of("1-0-0800") == TIMES


def test_a_correction_replaces_only_its_runs_until_it_is_withdrawn(send):
    send(tables(whole_day()))
    send(tables({"1-0-0810": "A 8:15, B 8:20, C 8:25"}))
    assert (times_of("1-0-0800")[0], times_of("1-0-0810")[0]) == ("08:01:00", "08:15:00")
    withdraw(RecordImport.objects.first(), None)
    assert times_of("1-0-0810")[0] == "08:11:00"


def test_times_between_timing_points_are_interpolated_and_none_is_made_up_beyond(send):
    send(tables({"1-0-0800": "A 8:02, C 8:16", "1-0-0810": "A 8:11, B 8:17", "night": "A 24:31, C 24:43"}))
    assert times_of("1-0-0800", interpolated=True) == ["08:02:00", "08:09:00", "08:16:00"]
    assert times_of("1-0-0810", interpolated=True) == ["08:11:00", "08:17:00", None]
    assert times_of("night") == ["24:31:00", None, "24:43:00"]


def test_only_an_actual_time_of_a_run_in_service_is_a_passing_time(send):
    trips = [f"{TRIPS},trip_type", "2026-11-17,a,1,1-0-0800,Scheduled,Deadhead", "2026-11-17,b,2,1-0-0810,Canceled,"]
    trips += ["2026-11-17,c,3,1-0-0820,,In service"]
    visits = [
        "service_date,trip_id_performed,stop_id,schedule_departure_time,actual_arrival_time,actual_departure_time"
    ]
    visits += ["2026-11-17,a,A,8:00,,8:01", "2026-11-17,b,A,8:10,,8:11", "2026-11-17,c,A,8:20,NA,NA"]
    visits += ["2026-11-17,c,B,8:25,8:26,8:27", "2026-11-17,c,C,8:30,8:32,8:50"]
    send({"trips.csv": "\n".join(trips), "visits.csv": "\n".join(visits)})
    assert times_of("1-0-0800") == times_of("1-0-0810") == [None] * 3
    assert times_of("1-0-0820") == [None, "08:27:00", "08:32:00"]


def test_times_that_repeat_the_timetable_are_no_trace(send):
    send(tables({"1-0-0800": "A 8:00, B 8:05, C 8:10"}))
    assert times_of("1-0-0800") == [None] * 3


def test_a_loop_keeps_its_two_calls_apart_on_the_day_that_clocks_change(send, load):
    load(Feed().stop("A", 0).stop("B", 900).trip("ring", "1", "A 8:00, B 8:10, A 8:20"))
    day = datetime.date(2027, 10, 31)
    send(tables({"ring": "A 8:03, B 8:12, A 8:24"}, day))
    assert times_of("ring", day) == ["08:03:00", "08:12:00", "08:24:00"]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([ROW, "2026-11-17,p0,2,B,soon,"], "line 3: actual_departure_time “soon”: this is not a time"),
        ([ROW, "2026-13-45,p0,2,B,8:07,"], "line 3: service_date “2026-13-45”"),
        ([ROW, "2026-11-17,p0,two,B,8:07,"], "line 3: trip_stop_sequence “two”: this is not a whole number"),
        ([ROW, "2026-11-17,,2,B,8:07,"], "line 3: trip_id_performed: it needs a value"),
        ([ROW, "2026-11-17,p0,2,B,8:07,Perhaps"], "line 3: schedule_relationship “Perhaps”"),
        ([ROW, "2026-11-17,p0,2"], "line 3: this row has 3 values"),
        ([ROW, "2026-11-17,p0,1,A,8:09,"], "line 3: stop_visits.csv, line 2, already says something else"),
        ([ROW, "2026-11-17,p0,2,B,2026-12-17T08:07:00,"], "line 3: actual_departure_time: this time is not on the"),
        ([ROW, '2026-11-17,"p0,2,B,8:07,', ROW, ROW], "line 3: a quotation mark is opened"),
    ],
)
def test_a_bad_row_is_named_and_nothing_is_stored(send, rows, cause):
    with pytest.raises(CommandError, match=f"^stop_visits.csv, {cause}"):
        send(tables(RUN) | {"stop_visits.csv": "\n".join([VISITS, *rows])})
    assert not RecordPart.objects.exists()


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        (tables({"another": "A 8:01"}), "None of the record's trips, such as “another”"),
        (tables(RUN, datetime.date(2019, 5, 5)), "No feed covers"),
        (each(lambda text: text.replace("+01:00", "Z"))(tables(whole_day())), "another time zone"),
        ({"record.zip": zipped(tables(RUN))["record.zip"][:-30]}, "record.zip: the file is damaged"),
        ({"letter.txt": "Dear agency,"}, "letter.txt: this is neither"),
        ({"visits.csv": "service_date,trip_id_performed,stop_id"}, "lacks the column “actual_departure_time”"),
    ],
)
def test_a_record_that_does_not_fit_is_refused(send, files, cause):
    with pytest.raises(CommandError, match=cause):
        send(files)
    assert not RecordImport.objects.exists()


@pytest.mark.parametrize(("limit", "cause"), [("ROWS", "1 rows"), ("FILES", "1 files"), ("UNPACKED_BYTES", "unpacks")])
def test_a_limit_is_named(send, monkeypatch, limit, cause):
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(CommandError, match=f"{cause}.*Import fewer days"):
        send(zipped(tables(RUN)))
