"""Every page and file of the access table, read in Italian beside English, on a site that was filled in Italian."""

import csv
import io
import json
import re
from html.parser import HTMLParser

import pytest
from django.utils import translation

from tests.site.guard.routes import readable

SITE_LANGUAGE = "it"
LITERAL = ("code", "pre", "script", "textarea")
SPOKEN = {"alt", "aria-label", "aria-valuetext", "data-confirm", "label", "placeholder", "title"}
NUMBER = re.compile(r"\d+(?:[.,]\d+)+")
ENGLISH = re.compile(
    r"\b(?:the|and|of|is|are|was|not|with|from|this|runs?|stops?|lines?|(?:Mon|Tues|Wednes|Thurs|Fri|Satur|Sun)day)\b",
    re.IGNORECASE,
)
ITALIAN = re.compile(r"\b(?:della|di|non|questa|nessuna?|cors[ae]|line[a]|fermat[ae])\b", re.IGNORECASE)
BAD_DATE = re.compile(r"\b\d\d? (?:Gen|Feb|Mar|Apr|Mag|Giu|Lug|Ago|Set|Ott|Nov|Dic)(?:[a-z]+ \d{4}|\b)")
FOR_PROGRAMS = {"application/json", "application/geo+json"}


def site_text(text):
    """Keeps the words of names and notes from being taken for English that Stopcheck wrote."""
    return text.replace(" ", "_") + "_"


class Reading(HTMLParser):
    """What a page says to a person, and the numbers that it gives to the browser and its scripts."""

    def __init__(self, text, language):
        super().__init__()
        self.texts, self.numbers, self._language, self._literal = [], [], language, []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        is_foreign = dict(attributes).get("lang", self._language) != self._language  # a document keeps its language
        if tag in (*LITERAL, *self._literal) or is_foreign or ("translate", "no") in attributes:
            self._literal.append(tag)
        is_typed = tag == "input" and dict(attributes).get("type", "text") == "text"
        for name, value in attributes:
            if name in SPOKEN:
                self.handle_data(value or "")
            elif not (is_typed and name == "value"):
                self.numbers += [(tag, name, number) for number in NUMBER.findall(value or "")]

    def handle_endtag(self, tag):
        if self._literal[-1:] == [tag]:
            self._literal.pop()

    def handle_data(self, data):
        if not self._literal:
            self.texts.append(" ".join(data.split()))


def numbers_in(text):
    numbers = []
    json.loads(text, parse_float=numbers.append, parse_int=numbers.append)
    return numbers


def number_cells(text):
    return [cell for row in csv.reader(io.StringIO(text)) for cell in row if NUMBER.fullmatch(cell.lstrip("-"))]


@pytest.fixture
def both(site, visitor):
    """Each address, with its answers in English and in Italian."""
    administrator = visitor("administrator")

    def get(path, language):
        with translation.override("en-gb"):  # a request leaves its language active
            return administrator.send("GET", path, HTTP_ACCEPT_LANGUAGE=language)

    paths = [path for _name, path in readable(site)]
    paths += [site.draft.get_absolute_url(), f"/day/{site.past}/", "/findings/?show=confirmed"]
    return [(path, get(path, "en-GB"), get(path, "it-IT,it;q=0.9")) for path in paths]


def test_people_read_italian_and_programs_read_the_same_numbers(both, subtests):
    pages = 0
    for path, english, italian in both:
        kind = italian["Content-Type"].partition(";")[0]
        with subtests.test(path):
            assert italian.status_code == english.status_code
            if kind in FOR_PROGRAMS:
                assert numbers_in(italian.text) == numbers_in(english.text)
            elif kind == "text/csv":
                assert number_cells(italian.text) == number_cells(english.text)
            elif kind == "text/html" and italian.text:
                pages += 1
                reading, original = Reading(italian.text, "it"), Reading(english.text, "en-gb")
                assert reading.numbers == original.numbers
                assert [text for text in original.texts if ITALIAN.search(text)] == []
                assert [text for text in reading.texts if ENGLISH.search(text) or BAD_DATE.search(text)] == []
    assert pages > 60


def test_the_reading_notices_a_decimal_comma_and_english():
    reading = Reading('<rect x="1,5" title="2,5 km"/><code>the</code> Linea 1', "it")
    assert (reading.numbers, reading.texts) == ([("rect", "x", "1,5")], ["2,5 km", "Linea 1"])
    assert ENGLISH.search("Corse of the linea")
    assert BAD_DATE.search("4 Maggio 2026")
