import datetime

import pytest
from django.template import Context, Template
from django.utils import translation
from django.utils.formats import date_format

from agency.complaints import import_columns
from agency.core.stored_text import in_readers_language
from agency.forms.ridership import RidershipForm
from agency.lib.i18n import figure
from agency.spreadsheets.headers import plain
from contracts.reports.rows import columns as report_columns
from contracts.terms.wording import money
from routing.models import Plan
from routing.plans.requests_shown import requests_shown

DAY = datetime.date(2026, 5, 4)
STORED = [
    ("Importing a feed", "Importazione di un feed"),
    ("Reading stops.txt", "Lettura di stops.txt"),
    ("No controller has a shift on 4 May 2026.", "Nessun controllore è di turno in data 4 maggio 2026."),
    (
        "Office is not in the timetable of 2026-05-04.",  # a stop's name, although it is a message too
        "Office non è nell’orario del 2026-05-04.",
    ),
    (
        "stop_times.txt: trip_id is not in trips.txt in 2 of 90 rows: “7%” (line 4). These rows were skipped.",
        "stop_times.txt: trip_id non è in trips.txt in 2 righe su 90: “7%” (line 4). Queste righe sono state saltate.",
    ),
]


@pytest.mark.parametrize(
    ("pattern", "english", "italian"),
    [
        (None, "4 May 2026", "4 maggio 2026"),
        ("l j F", "Monday 4 May", "lunedì 4 maggio"),
        ("D j M Y", "Mon 4 May 2026", "lun 4 mag 2026"),
        ("j M, Y", "4 May, 2026", "4 mag, 2026"),
        ("Y-m-d", "2026-05-04", "2026-05-04"),
    ],
)
def test_dates_are_in_lower_case(pattern, english, italian):
    assert date_format(DAY, pattern) == english
    with translation.override("it"):
        assert date_format(DAY, pattern) == italian
        assert Template("{{ day|date:pattern }}").render(Context({"day": DAY, "pattern": pattern})) == italian


def test_numbers_in_messages_have_the_readers_marks():
    assert figure(1234567.5) == "1,234,567.5"
    with translation.override("it"):
        assert figure(1234567.5) == "1.234.567,5"


def test_the_currency_follows_the_amount():
    with translation.override("it"):
        assert [money(10_000.5, "EUR", exact=True), money(-150, "CHF")] == ["10.000,50\xa0€", "−150\xa0CHF"]


@pytest.mark.parametrize(("language", "read", "refused"), [("en-gb", "1,200", "1.200"), ("it", "1.200", "1,200")])
def test_passengers_are_typed_with_the_users_own_thousands(language, read, refused):
    with translation.override(language):
        form = RidershipForm({"passengers": read})
        assert form.is_valid()
        assert form.cleaned_data["passengers"] == 1200
        assert not RidershipForm({"passengers": refused}).is_valid()


@pytest.mark.parametrize(
    ("english", "italian"),
    [("Line 13 at Via Roma", "Linea 13 alla fermata Via Roma"), ("Line 27", "Linea 27"), ("Via Roma", "Via Roma")],
)
def test_a_plan_names_a_complaints_place_in_the_readers_language(english, italian):
    asked = {"kind": "complaint", "id": 1, "reason": "", "urgency": 1}
    plan = Plan(requests=[asked | {"place": english}, asked | {"place": italian}])
    assert [shown["place"] for shown in requests_shown(plan, [])] == [english, english]
    with translation.override("it"):
        assert [shown["place"] for shown in requests_shown(plan, [])] == [italian, italian]


@pytest.mark.parametrize(("english", "italian"), STORED)
def test_a_stored_message_is_shown_in_the_readers_language(english, italian):
    assert [in_readers_language(english), in_readers_language(italian)] == [english, english]
    with translation.override("it"):
        assert [in_readers_language(english), in_readers_language(italian)] == [italian, italian]


@pytest.mark.parametrize("text", ["", "The disk of the server is full", "100% %(cause)s", "a: " * 600])
def test_a_stored_text_that_is_no_message_stays_as_it_is(text):
    with translation.override("it"):
        assert in_readers_language(text) == text


@pytest.mark.parametrize(
    ("columns", "header"),
    [
        (import_columns.COLUMNS, import_columns.template_titles),
        (report_columns.COLUMNS, lambda: list(map(translation.gettext, report_columns.TEMPLATE))),
    ],
    ids=["complaints", "report"],
)
def test_the_titles_of_an_italian_template_are_read_as_the_english_ones(columns, header):
    def keys():
        return [[key for key in columns if plain(title) in map(plain, columns[key])] for title in header()]

    english = keys()
    assert all(english)
    with translation.override("it"):
        assert "Linea" in header()
        assert keys() == english
