"""The rows of an OpenDocument spreadsheet.

The file is read as a stream, since it may repeat one empty cell a billion times. No library does so and also tells
which cells are merged.
"""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse

from agency.spreadsheets.cells import Broken, Cell, Row, number_cell, trimmed
from agency.spreadsheets.merged import Merge, filled

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}" for part in ("office", "style", "table", "text")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_DURATION = re.compile(r"P(?:(\d+)D)?T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_LAST_COLUMN = 16_384


class OdsFile:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self.titles: list[str] = []
        self._merges: dict[str, list[Merge]] = {}
        hidden = set()
        for title, line, element in self._elements():
            if element.tag == f"{_STYLE}style":
                if any(part.get(f"{_TABLE}display") == "false" for part in element):
                    hidden.add(element.get(f"{_STYLE}name"))
            elif element.tag == f"{_TABLE}table":
                if element.get(f"{_TABLE}style-name") not in hidden:
                    self.titles.append(title)
            else:
                self._merges.setdefault(title, []).extend(_merges(line, element))

    def rows(self, title: str) -> Iterator[Row]:
        return filled(self._rows(title), self._merges.get(title, []))

    def _rows(self, wanted: str) -> Iterator[Row]:
        for title, line, element in self._elements():
            if title == wanted and element.tag == f"{_TABLE}table-row" and (cells := _cells(element)):
                for repeat in range(_count(element, "number-rows-repeated")):
                    yield line + repeat, cells

    def _elements(self) -> Iterator[tuple[str, int, Element]]:
        """Each style, row and table as it ends, with its table's title and the line on which it starts."""
        title, line = "", 1
        with zipfile.ZipFile(io.BytesIO(self._data)) as archive, archive.open("content.xml") as content:
            for event, element in iterparse(content, ("start", "end")):
                if event == "start":
                    if element.tag == f"{_TABLE}table":
                        title, line = element.get(f"{_TABLE}name", ""), 1
                elif element.tag in (f"{_STYLE}style", f"{_TABLE}table", f"{_TABLE}table-row"):
                    yield title, line, element
                    line += _count(element, "number-rows-repeated")
                    element.clear()


def _count(element: Element, attribute: str) -> int:
    return max(1, int(element.get(f"{_TABLE}{attribute}", "1")))


def _placed(row: Element) -> Iterator[tuple[range, Element]]:
    place = 0
    for cell in row:
        end = min(place + _count(cell, "number-columns-repeated"), _LAST_COLUMN)
        yield range(place, end), cell
        place = end


def _merges(line: int, row: Element) -> Iterator[Merge]:
    for places, cell in _placed(row):
        if (height := _count(cell, "number-rows-spanned")) > 1:
            yield Merge(line, line + height - 1, places.start)


def _cells(row: Element) -> list[Cell]:
    cells: list[Cell] = []
    for places, element in _placed(row):
        if element.tag == f"{_TABLE}table-cell" and (cell := _cell(element)) != "":
            cells += [""] * (places.start - len(cells)) + [cell] * len(places)
    return cells


def _cell(element: Element) -> Cell:
    shown = trimmed("\n".join(_text(paragraph) for paragraph in element.findall(f"{_TEXT}p")))
    kind = element.get(f"{_OFFICE}value-type")
    if element.get(f"{_CALC}value-type") == "error":
        return Broken(shown)
    if kind in ("float", "percentage", "currency"):
        is_padded = shown.startswith("0") and len(shown) > 1 and shown.isdecimal()
        return shown if is_padded else number_cell(float(element.attrib[f"{_OFFICE}value"]))
    if kind == "date":
        return datetime.datetime.fromisoformat(element.attrib[f"{_OFFICE}date-value"])
    if kind == "time" and (found := _DURATION.fullmatch(element.get(f"{_OFFICE}time-value", ""))):
        days, hours, minutes, seconds = map(float, found.groups("0"))
        return datetime.timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
    if kind == "boolean":
        return element.get(f"{_OFFICE}boolean-value", shown).upper()
    if kind is None and not shown and (formula := element.get(f"{_TABLE}formula")) and not len(element):
        return Broken(formula)
    return shown or trimmed(element.get(f"{_OFFICE}string-value", ""))


def _text(element: Element) -> str:
    gaps = {f"{_TEXT}s": " ", f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}
    parts = ((gaps.get(child.tag) or _text(child)) + (child.tail or "") for child in element)
    return (element.text or "") + "".join(parts)
