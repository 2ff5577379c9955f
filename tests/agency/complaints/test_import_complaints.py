import datetime
import html
import re

import pytest
from openpyxl import load_workbook

from agency.complaints import close
from agency.complaints.importing import import_complaints
from agency.models import AuditEntry, StoredFile
from agency.models.complaints import Complaint
from agency.spreadsheets import Choices, SheetError
from tests.agency.complaints.helpers import upload
from tests.agency.spreadsheets.helpers import xlsx

LIST = """Complaints of November
Stop;Line;Towards;Category;Note;Least stay;Due date;Urgency;Clerk
007;;;late;;45;27/11/2026;High!;x
universita;1;west gate;Shelter;Broken glass;;;3;
Università;9;;Bus did not come;;;;;
;9;;;;;;;
;9;;;;;;;
"""


def load(content):
    return import_complaints(content.encode() if isinstance(content, str) else content, "list.csv", Choices(), None)


def hidden_fields(page):
    found = re.findall(r'<input type="hidden" name="(\w+)" value="([^"]*)"', page.text)
    return {name: html.unescape(value) for name, value in found}


def test_a_list_is_imported_with_namesakes_told_apart_by_line_and_direction():
    loaded = load(LIST)
    assert loaded[:3] == (5, 0, 0)
    assert [word in " ".join(loaded.warnings) for word in ("Clerk", "Shelter")] == [True, True]
    fields = ["stop__gtfs_id", "line__gtfs_id", "category", "note", "least_stay", "due_date", "urgency"]
    assert list(Complaint.objects.order_by("pk").values_list(*fields)) == [
        ("A", None, "late", "", 45, datetime.date(2026, 11, 27), 2),
        ("B", "1", "other", "Shelter: Broken glass", 0, None, 3),
        ("A", "r9", "missing", "", 0, None, 1),
        *[(None, "r9", "other", "", 0, None, 1)] * 2,
    ]


def test_the_same_rows_change_nothing_even_when_closed_or_saved_another_way():
    load(LIST)
    close(Complaint.objects.last(), None)
    entries = AuditEntry.objects.count()
    assert load(LIST)[:2] == (0, 5)
    assert load(xlsx([["stop", "type", "due"], [7, "Late", datetime.date(2026, 11, 27)]]))[:2] == (0, 1)
    assert AuditEntry.objects.count() == entries
    assert load(LIST + "W\n")[:2] == (1, 5)


def test_a_file_whose_encoding_is_a_guess_says_so():
    assert "Windows-1252" in load("stop,note\nW,Perché".encode("cp1252")).warnings[0]
    assert Complaint.objects.get().note == "Perché"


def test_a_reference_names_a_complaint_and_closed_rows_are_left_out():
    assert load("ref,stop,note,status\n1,W,First,new\n2,Gone,,Resolved")[:3] == (1, 0, 1)
    assert load("ref,stop,note\n1,W,Reworded\n3,W,First")[:2] == (1, 1)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("stop\nW\nNowhere", "line 3: stop “Nowhere”: the feed has no such stop"),
        ("stop\nW\nUniversità", r"line 3: .*several stops.* A \(1 towards East Gate\), B \(1 towards West Gate\)"),
        ("stop,line\nW,1\nW,9", "line 3: Line 9 does not call at West Gate"),
        ("stop,note\nW,a\n,b", "line 3: this row names neither"),
        ("line,priority\n1,high\n1,1", "line 3: priority “1”: say what this means"),
        ("line,stay\n1,30\n1,0.5", "line 3: stay “0.5”: give whole minutes"),
        ("line,ref\n1,a\n9,a", "line 3: ref “a”: line 2 has it too"),
        ("line\n5\n1\n6", "line 2: line “5”: the feed has no such line.\nlist.csv, line 4"),
        ("line\n", "no row under the header"),
    ],
)
def test_one_bad_row_keeps_the_whole_file_out(rows, message):
    with pytest.raises(SheetError, match=message):
        load(rows)
    assert not Complaint.objects.exists()
    assert not AuditEntry.objects.exists()


def test_the_page_keeps_the_file_while_it_asks_each_question(staff):
    page = staff.post("/complaints/import/", {"file": upload("stop;due;stay\nW;01/12/2026;30,000")})
    assert "thousands or as decimals" in page.text
    page = staff.post("/complaints/import/", hidden_fields(page) | {"decimal_mark": ","})
    assert "1 December 2026: the day comes first" in page.text
    assert not Complaint.objects.exists()
    answers = hidden_fields(page) | {"date_order": "dmy"}
    assert "1 complaint is imported" in staff.post("/complaints/import/", answers, follow=True).text
    assert Complaint.objects.values_list("due_date", "least_stay").get() == (datetime.date(2026, 12, 1), 30)
    assert not StoredFile.objects.exists()
    assert "Choose it again" in staff.post("/complaints/import/", answers).text


def test_an_answer_about_one_file_is_not_applied_to_the_next(staff):
    page = staff.post("/complaints/import/", {"file": upload("stop,due\nW,01/12/2026"), "date_order": "mdy"})
    assert "Which is meant?" in page.text


def test_the_empty_spreadsheet_has_only_columns_that_are_read(staff):
    titles = next(load_workbook(upload(staff.get("/complaints/import/template.xlsx").content)).active.values)
    assert load(xlsx([titles, ["1", "W"]])) == (1, 0, 0, [])


def test_a_stay_may_be_written_with_its_unit():
    stays = ["45 min", "45'", "0:45", "1h30", "1,5 hours", "2 h", "n/a", datetime.time(1, 15)]
    load(xlsx([["stop", "stay"], *(["W", stay] for stay in stays)]))
    assert list(Complaint.objects.order_by("pk").values_list("least_stay", flat=True)) == [
        45,
        45,
        45,
        90,
        90,
        120,
        0,
        75,
    ]


def test_closed_rows_are_not_read_and_an_unknown_status_is_named():
    loaded = load("stop,due,status\nW,soon,Closed - answered\nW,-,Sospeso\nE/1,,In progress")
    assert loaded[:3] == (2, 0, 1)
    assert ["Sospeso" in warning for warning in loaded.warnings] == [True]


def test_a_reference_is_known_again_after_a_spreadsheet_has_dropped_its_zeros():
    load("ref,stop\n007,W\nab-1,W")
    assert load("ref,stop\n7,W\nAB-1,W")[:2] == (0, 2)


def test_a_direction_is_understood_however_it_is_worded():
    load("stop,towards\nUniversità,to West-Gate")
    assert Complaint.objects.get().stop.gtfs_id == "B"


def test_an_unknown_urgency_only_warns():
    [warning] = load("Line,Urgency\n1,whenever").warnings
    assert "“whenever”" in warning
    assert Complaint.objects.get().urgency == Complaint.Urgency.NORMAL
