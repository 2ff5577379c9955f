import pytest

from agency.spreadsheets import Outline, SheetError
from agency.spreadsheets.errors import UnknownColumns, UnknownWords
from tests.agency.spreadsheets.helpers import read

COLOURS = {"red": "Red", "green": "Green"}


def test_unknown_titles_are_quoted_and_shown_with_the_first_rows():
    outline = Outline()
    with pytest.raises(UnknownColumns, match=r"line 2: .* has: “Fahrt”, “Tag”, “Zahl”"):
        read("November\nFahrt;Tag;Zahl\n" + "a;17.11.2026;1\n" * 9, outline=outline)
    assert (outline.unread, outline.rows) == (["Fahrt", "Tag", "Zahl"], [["a", "17.11.2026", "1"]] * 5)


def test_the_users_word_on_a_column_outranks_its_title():
    sheet = read("trip,Fahrt,count\nwrong,right,1", columns={"FAHRT": "id", "count": "ignore", "Gone": "date"})
    assert (sheet.texts("id"), sheet.has("count")) == (["right"], False)
    assert sheet.warnings == ["These columns were not read: trip, count."]
    assert sheet.outline.given_columns == {"Fahrt": "id", "count": "ignore"}


def test_a_key_that_does_not_exist_is_refused():
    with pytest.raises(SheetError, match=r"“Fahrt” cannot be read as “bus”. A column can be: id, date"):
        read("trip,Fahrt\na,b", columns={"Fahrt": "bus"})


def test_a_file_without_a_header_keeps_its_first_row():
    content = "a,2026-11-17\nb,2026-11-18"
    with pytest.raises(UnknownColumns, match="no header row"):
        read(content)
    assert read(content, columns={"#1": "id"}).texts("id") == ["a", "b"]


def test_a_unit_after_a_title_is_passed_over():
    assert read("Trip (GTFS),Count [runs]\na,1").numbers("count") == [1]


def test_untitled_columns_and_a_guessed_encoding_are_named():
    warnings = read("trip,\nCefalù,late".encode("cp1252")).warnings
    assert "#2" in warnings[0]
    assert "Windows-1252" in warnings[1]


@pytest.mark.parametrize(
    "row", ["Total;3", "TOTALE:;3", ";Tot. 3", "Totale corse soppresse;3", "17/11/2026 Total;2", "Grand total;3 runs"]
)
def test_a_row_of_totals_is_skipped_and_named(row):
    sheet = read(f"trip;count\na;1\n{row}\nb;2")
    assert (sheet.texts("id"), sheet.outline.totals) == (["a", "b"], [3])


@pytest.mark.parametrize("row", ["Total garage;3", "Somma Lombardo;3", "Total;late again", "Totara;1"])
def test_a_name_like_total_is_no_total(row):
    assert len(read(f"trip;count\n{row}")) == 1


def test_an_unknown_word_is_warned_about_or_else_asked_about():
    content, usual = "trip,count\nRosso,1\nGREEN,1\nVert,1\n,1", {"rosso": "red"}
    sheet = read(content)
    assert sheet.words("id", COLOURS, usual, needed={0}) == ["red", "green", None, ""]
    assert sheet.warnings == ["In the column “trip”, these words are not known: “Vert”."]
    with pytest.raises(UnknownWords, match="line 4: trip “Vert”"):
        read(content).words("id", COLOURS, usual, needed=True)
    for column in ("id", "Trip"):
        explained = read(content, words={column: {"vert": "green", "rosso": "green"}})
        assert explained.words("id", COLOURS, usual, needed=True) == ["green", "green", "green", ""]


def test_a_meaning_that_no_longer_exists_is_no_answer():
    assert read("trip\nVert", words={"id": {"Vert": "blue"}}).words("id", COLOURS, {}) == [None]
