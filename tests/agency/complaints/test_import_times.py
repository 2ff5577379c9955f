import datetime
import io
import json

import pytest
from django.core.management import CommandError, call_command

from agency.complaints.import_timing import read_days
from agency.complaints.importing import import_complaints
from agency.complaints.references import source_key
from agency.models.complaints import Complaint
from agency.spreadsheets import Choices, SheetError
from tests.agency.complaints.helpers import complain, planned_visit, report, state_of
from tests.agency.spreadsheets.helpers import xlsx


def load(content):
    return import_complaints(content.encode() if isinstance(content, str) else content, "list.csv", Choices(), None)


def test_times_and_spans_are_read_as_people_write_them():
    written = {
        "07:45": "07:45",
        "7.45": "07:45",
        datetime.time(7, 45): "07:45",
        "07:00-09:00": "07:00–09:00",
        "7:00 – 9:00": "07:00–09:00",
        "dalle 7 alle 9,30": "07:00–09:30",
        "5-7 pm": "17:00–19:00",
        "11 to 1 PM": "11:00–13:00",
        "23:00-01:00": "23:00–01:00",
        "tutto il giorno": "",
    }
    for cell, meant in written.items():
        load(xlsx([["Stop", "Time", "Note"], ["W", cell, repr(cell)]]))
        assert Complaint.objects.first().timing == meant
    load("stop,time,days\nW,24:30,Fri")
    assert Complaint.objects.first().timing == "00:30, Sat"


def test_days_are_read_in_english_and_italian():
    for texts, days in [
        (["Mon-Fri", "monday to friday", "Lun.–Ven.", "dal lunedì al venerdì", "weekdays"], [0, 1, 2, 3, 4]),
        (["Sat, Sun", "sab e dom", "weekends", "Sa/Su"], [5, 6]),
        (["Fri-Mon"], [0, 4, 5, 6]),
        (["lun-mer-ven", "Mon Wed Fri"], [0, 2, 4]),
        (["feriali"], [0, 1, 2, 3, 4, 5]),
        (["", "every day", "tutti i giorni", "Mon-Sun"], []),
    ]:
        assert [read_days(text) for text in texts] == [days] * len(texts)


@pytest.mark.parametrize(
    ("row", "message"),
    [("morning,", "Time “morning”"), ("07:00-09:75,", "line 2: Time"), (",1-5", "Days “1-5”"), (",not Sun", "Days")],
)
def test_what_is_not_understood_is_named(row, message):
    with pytest.raises(SheetError, match=message):
        load(f"Stop,Time,Days\nW,{row}")


def test_the_command_reads_an_italian_list_once(tmp_path):
    def run(*flags):
        call_command("import_complaints", path, "--json", *flags, stdout=(out := io.StringIO()))
        return json.loads(out.getvalue())

    path = tmp_path / "reclami.csv"
    path.write_text(
        "Fermata;Linea;Motivo;Orario;Giorni;Urgenza;Stato;Reclamante;Telefono;Email;Data evento;Vettura\n"
        "W;1;Ritardo;07:45;lun-ven;alta;Aperto;Test Caller;080 1;caller@example.org;02/11/2026;4021\n"
        "W;1;Ritardo;08:45;lun-ven;;;;;;;\nW;1;;;;;Chiuso;;;;;\n"
    )
    with pytest.raises(CommandError, match="--date-order dmy"):
        run()
    assert run("--date-order=dmy") == {"added": 2, "known": 0, "closed": 1, "warnings": []}
    first = Complaint.objects.last()
    assert (first.category, first.timing, first.urgency, first.vehicle) == ("late", "07:45, Mon–Fri", 2, "4021")
    assert (first.caller_contact, first.happened_on) == ("caller@example.org, 080 1", datetime.date(2026, 11, 2))
    assert run("--date-order=dmy")["known"] == 2


def test_spaces_that_do_not_break_are_plain_spaces():
    load("stop,note,time\nWest\xa0Gate,Late\xa0again,07:00\xa0-\xa009:00")
    assert (Complaint.objects.get().note, Complaint.objects.get().timing) == ("Late again", "07:00–09:00")


def test_a_row_that_the_first_release_imported_is_still_known():
    complain("W", source_key=source_key(source_key("W", None, "other", "again", None, None), 1))
    assert load("stop,note,time\nW,Again,07:45")[:2] == (0, 1)


def test_a_visit_since_the_day_of_the_call_checks_a_list_that_was_imported_later(clock):
    clock("20:00")
    load("stop,received\n007,2026-11-16\n007,2026-11-17")
    report(planned_visit("A", "8:55", "9:15"), "made", "8:55", "9:15")
    assert [state_of(complaint) for complaint in Complaint.objects.order_by("pk")] == ["checked", "open"]
