import pytest

from agency.gtfs import parsing
from agency.lib.encodings import to_utf8
from tests.agency.gtfs.helpers import calls, contents, refusal, warning
from tests.feeds import Feed, read_files, tiny

NAME = "Università – “Sant’Anna”"
HEADER = "stop_id,stop_name,stop_lat,stop_lon\n"


def accented():
    return tiny().stop("U", 0, 500, stop_name=NAME)


def each_line(change):
    return lambda text: "".join(change(line) + "\n" for line in text.splitlines())


def header(change):
    return lambda text: change(text[: text.index("\n")]) + text[text.index("\n") :]


SPELLINGS = {
    "byte-order mark": lambda text: "\ufeff" + text,
    "mark before quotes": lambda text: "\ufeff" + each_line(lambda line: '"' + line.replace(",", '","') + '"')(text),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "blank lines": lambda text: "\n" + text.replace("\n", "\n\n  \n"),
    "rows of commas": lambda text: text + "," * text.partition("\n")[0].count(",") + "\n",
    "spaces": each_line(lambda line: " " + line.replace(",", " , ") + "\t"),
    "spaces around quotes": each_line(lambda line: '"' + line.replace(",", '" , "') + '" '),
    "unknown columns": each_line(lambda line: f"note,{line},note"),
    "trailing commas": each_line(lambda line: line + ",,"),
    "trailing commas in rows": lambda text: text.replace("\n", ",\n").replace(",\n", "\n", 1),
    "short rows": header(lambda line: line + ",note,remark"),
    "capitals": header(str.upper),
    "no last newline": str.rstrip,
    "DOS end mark": lambda text: text + "\x1a",
    "header again": lambda text: text + text.partition("\n")[0],
    "semicolons": lambda text: text.replace(",", ";").replace(".", ","),
    "tabs": lambda text: text.replace(",", "\t"),
}


@pytest.mark.parametrize("batch", [2, parsing.BATCH])
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_an_untidy_feed_reads_like_a_clean_one(spelling, batch, monkeypatch):
    monkeypatch.setattr(parsing, "BATCH", batch)
    files = {name: SPELLINGS[spelling](data.decode()).encode() for name, data in accented().files().items()}
    timetable = read_files(files)
    assert contents(timetable) == contents(accented().read())
    assert timetable.warnings == []


@pytest.mark.parametrize(
    ("codec", "named"),
    [("cp1252", "Windows-1252"), ("utf-32", "UTF-32"), *[(f"utf-16{end}", "UTF-16") for end in ("", "-le", "-be")]],
)
def test_another_encoding_is_read_with_a_warning(codec, named):
    timetable = accented().file("stops.txt", accented().files()["stops.txt"].decode().encode(codec)).read()
    assert timetable.stops[-1].name == NAME
    assert warning(timetable).startswith(f"stops.txt is not in UTF-8. It was read as {named}")


def test_a_row_pasted_from_windows_does_not_spoil_the_other_accents():
    assert to_utf8("Città\nŁódź\n".encode() + "Caffè".encode("cp1252")).text == "Città\nŁódź\nCaffè"


@pytest.mark.parametrize("data", [HEADER.encode() + b"A,\0\1\2,1,1\n", (HEADER + "A").encode("utf-16")[:-1]])
def test_bytes_that_are_no_text_are_refused(data):
    assert refusal(tiny().file("stops.txt", data)).startswith("stops.txt, line 2: this is not readable text")


def test_ids_stay_text():
    ids = ["007", "7", "NA", "1e5", "100000", "null", "a b/c", "1.0", 'x,"y"']
    feed = Feed()
    for number, stop_id in enumerate(ids):
        feed.stop(stop_id, 100 * number).trip(stop_id, stop_id, [(ids[0], "8:00"), (stop_id, "8:10")])
    timetable = feed.read()
    assert [stop.id for stop in timetable.stops] == [line.id for line in timetable.lines] == timetable.trip_ids == ids
    assert calls(timetable, "NA") == "007 08:00:00, NA 08:10:00"


@pytest.mark.parametrize("batch", [1, 3, parsing.BATCH])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_the_line_of_a_fault_counts_blank_lines_and_quoted_newlines(newline, batch, monkeypatch):
    monkeypatch.setattr(parsing, "BATCH", batch)
    text = f'\n{HEADER}\nA,"Two\n\nlines",44.5,11.3\n\nB,b,north,11.3\n'.replace("\n", newline)
    assert refusal(tiny().file("stops.txt", text.encode())) == 'stops.txt, line 8: stop_lat "north" is not a number.'


def test_a_name_of_two_lines_becomes_one():
    assert tiny().stop("D", stop_name="Piazza\nMaggiore, 1").read().stops[-1].name == "Piazza Maggiore, 1"


@pytest.mark.parametrize("later", ["C,c,44.5,11.3\n", 'C,c",44.5,11.3\n', "C,c,44.5,11.3\n" * 20_000, ""], ids=len)
def test_a_quote_left_open_never_swallows_rows(later):
    message = refusal(tiny().file("stops.txt", f'{HEADER}A,a,44.5,11.3\nB,"b,44.5,11.3\n{later}'))
    assert message.startswith("stops.txt, line 3: a quotation mark is opened and never closed")


def test_an_unquoted_comma_never_shifts_the_columns():
    message = refusal(tiny().file("stops.txt", HEADER + "A,Via Roma, 3,44.5,11.3"))
    assert message.startswith('stops.txt, line 2: the row has 5 values and the header has 4, which leaves "11.3" over')


@pytest.mark.parametrize(
    ("top", "cause"),
    [
        ("stop_id,stop_name,stop_lon", 'the header "stop_id,stop_name,stop_lon" lacks the column stop_lat.'),
        ("exported", 'the header "exported" lacks the column stop_id.'),
        ("stop_id,stop_lat,stop_lat", "the header has the column stop_lat twice."),
    ],
)
def test_a_faulty_header_is_refused(top, cause):
    assert refusal(tiny().file("stops.txt", f"{top}\nA,1,1")) == f"stops.txt, line 1: {cause}"


@pytest.mark.parametrize(
    ("file", "column", "value", "cause"),
    [
        ("stop_times.txt", "departure_time", "8:61:00", "is not a time"),
        ("stop_times.txt", "arrival_time", "8:05:00 PM", "is not a time"),
        ("stop_times.txt", "arrival_time", "-1:00:00", "is not a time"),
        ("stop_times.txt", "arrival_time", "999999:00:00", "is later than the limit"),
        ("stop_times.txt", "stop_sequence", "1.5", "is not a whole number"),
        ("stop_times.txt", "stop_sequence", "9" * 30, "is not a whole number"),
        ("stop_times.txt", "stop_sequence", "1.000", "is not a whole number"),
        ("stop_times.txt", "pickup_type", "no", "is not a whole number from 0 to 3"),
        ("stops.txt", "stop_lon", "nan", "is not a number"),
        ("routes.txt", "route_type", "bus", "is not a whole number"),
        ("calendar.txt", "end_date", "20260231", "is not a date"),
        ("calendar.txt", "start_date", "01/02/2026", "is not a date"),
        ("calendar.txt", "monday", "yes", "is not a whole number from 0 to 1"),
        ("agency.txt", "agency_timezone", "Rome", "is not a time zone"),
        ("agency.txt", "agency_timezone", "Europe", "is not a time zone"),
        ("agency.txt", "agency_timezone", "/Europe/Rome", "is not a time zone"),
    ],
)
def test_a_bad_value_is_refused_with_file_line_value_and_cause(file, column, value, cause):
    feed = tiny()
    feed.rows[file][0][column] = value
    assert refusal(feed).startswith(f'{file}, line 2: {column} "{value}" {cause}')


def test_numbers_and_dates_as_a_data_frame_writes_them_are_read():
    feed = tiny()
    feed.rows["calendar.txt"][0].update(start_date="20260101.0", end_date="2027-12-31", monday="1.0")
    assert contents(feed.read()) == contents(tiny().read())


def test_an_invisible_character_shows_in_the_message():
    assert 'stop_lat "44\\u200b.5" is not' in refusal(tiny().stop("Z", stop_lat="44\u200b.5"))


def test_an_empty_id_is_refused():
    assert refusal(tiny().stop("")) == "stops.txt, line 5: stop_id is empty, and needs a value."
