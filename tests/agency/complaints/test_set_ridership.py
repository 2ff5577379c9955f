import pytest

from agency.core.roles import Role
from agency.models import Line
from agency.network.ridership import import_ridership
from agency.spreadsheets import Choices, SheetError
from tests.agency.complaints.helpers import upload


def stored():
    return list(Line.objects.values_list("passengers", flat=True))


def load(content):
    return import_ridership(content.encode() if isinstance(content, str) else content, "pax.csv", Choices(), None)[:2]


def test_a_file_sets_the_lines_that_it_names_and_twice_changes_nothing():
    content = "Ridership 2026\nLine;Passengers\n1;1.250.000\n09;3.400\nTotal;1.253.400"
    assert (load(content), load(content)) == ((2, 0), (0, 2))
    assert load("route_id,ridership\nr9,5000.4\n1,") == (1, 0)
    assert stored() == [1_250_000, 5000]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("5,10", "no such line"),
        ("9,-1", "whole number"),
        ("9,1.5", "whole"),
        ("1,8", "another figure"),
        (",7", "total"),
    ],
)
def test_one_bad_row_changes_nothing(row, message):
    with pytest.raises(SheetError, match=f"pax.csv, line 3: .*{message}"):
        load(f"line,passengers\n1,7\n{row}")
    assert stored() == [None, None]


def test_a_number_that_is_another_lines_id_is_settled_by_its_column_or_refused():
    Line.objects.filter(gtfs_id="1").update(short_name="30")
    Line.objects.filter(gtfs_id="r9").update(short_name="1")
    with pytest.raises(SheetError, match="several lines"):
        load("line,passengers\n1,10")
    load("line,passengers\n1,10\n30,20")
    assert stored() == [20, 10]


def test_the_download_imports_as_it_is(signed_in):
    load("line,passengers\n9,1200")
    assert load(signed_in(Role.MANAGER).get("/ridership.xlsx").content) == (0, 1)


def test_the_page_saves_only_what_was_changed_on_it_and_keeps_a_slip(signed_in):
    planner = signed_in(Role.PLANNER)
    first, ninth = (f"line-{line.pk}" for line in Line.objects.all())
    load("line,passengers\n9,500")  # after the page was opened
    shown = {first: "", ninth: "", f"initial-{first}": "", f"initial-{ninth}": ""}
    assert 'value="1.200"' in planner.post("/ridership/", shown | {first: "1.200"}).text
    assert 'value="1,200"' in planner.post("/ridership/", shown | {first: "1 200"}, follow=True).text
    assert stored() == [1200, 500]
    assert signed_in(Role.MANAGER).post("/ridership/", shown).status_code == 403


def test_the_import_page_shows_each_fault_and_then_takes_the_file(signed_in):
    def send(content):
        return signed_in(Role.PLANNER).post("/ridership/import/", {"file": upload(content)}, follow=True).text

    assert "<p>list.csv, line 3: line “6”" in send("line,passengers\n5,1\n6,1")
    assert "The ridership of 1 line is saved" in send("line,passengers\n1,1")
