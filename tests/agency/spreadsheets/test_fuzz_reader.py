import csv
import datetime
import io
import random
from decimal import Decimal

import pytest

from agency.spreadsheets import SheetError
from tests.agency.spreadsheets.helpers import read, unzipped, xlsx, zipped
from tests.site.guard.effort import EFFORT

HEADER = ["trip", "date", "time", "count"]


def read_all(data, **choices):
    sheet = read(data, **choices)
    return list(zip(sheet.texts("id"), sheet.dates("date"), sheet.times("time"), sheet.numbers("count"), strict=True))


def damaged(data, rng, pieces):
    data = bytearray(data)
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(data) + 1)
        data[at : at + rng.choice([0, 1, 5])] = rng.choice([*pieces, rng.randbytes(1), b""])
    return bytes(data)


def outcomes(files):
    """Whether each file was read. Anything but a refusal that names the file fails the test."""
    for data in files:
        try:
            read_all(data)
        except SheetError as refusal:
            yield str(refusal)[:4]
        else:
            yield "read"


def test_any_table_in_any_style_reads_back_as_it_was():
    rng = random.Random(1)
    for _ in range(300 * EFFORT):
        table = [
            (
                "t" + "".join(rng.choices("0a è,;\t\"\n|'", k=rng.randint(0, 6))) + "x",
                datetime.date(2026, 1, 1) + datetime.timedelta(rng.randrange(800)),
                60 * rng.randrange(30 * 60),
                Decimal(rng.randrange(10 ** rng.randint(1, 9))).scaleb(-rng.choice([0, 2, 3])),
            )
            for _ in range(rng.randint(1, 5))
        ]
        order, style = rng.choice([(None, "%Y-%m-%d"), (None, "%Y%m%d"), ("dmy", "%d/%m/%Y"), ("mdy", "%m/%d/%y")])
        mark, separator = rng.choice([".,", ",.", ", ", ".'"])
        marks = str.maketrans({".": mark, ",": rng.choice([separator, ""])})
        text = io.StringIO()
        quoting = rng.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL])
        writer = csv.writer(text, delimiter=rng.choice(",;\t"), quoting=quoting)
        writer.writerows([["Runs; November, 2026"], []] * rng.randint(0, 2) + [HEADER])
        for trip, date, time, count in table:
            clock = f"{time // 3600}:{time // 60 % 60:02d}"
            writer.writerow([trip, date.strftime(style), clock, f"{count:,f}".translate(marks)])
        data = text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
        assert read_all(data, date_order=order, decimal_mark=mark) == table


def test_a_damaged_csv_file_is_read_or_refused_and_never_crashes():
    rng = random.Random(2)
    clean = b'trip;date;time;count\n"a";17/11/2026;8:05;1.200,5\nb;2026-11-18;2026-11-18T08:05:00Z;3\n'
    pieces = [b'"', b";", b"\r", b"\n", b"\0", b"9" * 30, b"e99", b"-", b"\xff\xfe", "²٣".encode(), b"sep=\n"]
    assert set(outcomes(damaged(clean, rng, pieces) for _ in range(2000 * EFFORT))) == {"read", "list"}


@pytest.mark.filterwarnings("ignore:Cell B2 is marked as a date")
def test_a_damaged_workbook_is_read_or_refused_and_never_crashes():
    rng = random.Random(3)
    clean = xlsx([HEADER, ["a", datetime.date(2026, 11, 17), datetime.time(8, 5), 1200.5]])
    members, sheet = unzipped(clean), "xl/worksheets/sheet1.xml"
    files = [damaged(clean, rng, [b"\xff"]) for _ in range(30 * EFFORT)]
    files += [zipped(members | {sheet: damaged(members[sheet], rng, [b"9", b"<", b"-"])}) for _ in range(30 * EFFORT)]
    for value in (b"1e999", b"-1", b"nan", b"9" * 400, b"1e300", b""):
        files += [zipped(members | {sheet: members[sheet].replace(old, value)}) for old in (b"1200.5", b"46343")]
    assert set(outcomes(files)) == {"read", "list"}
