"""Numbers with a decimal point or comma, and any usual thousands separator."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal

from agency.lib.i18n import _
from agency.spreadsheets.cells import Cell, text_of
from agency.spreadsheets.errors import BadCell
from agency.spreadsheets.readings import settle

_ALIKE = str.maketrans("\u00a0\u202f\u2009'’−", "     -")
_LONGEST = 40


def _pattern(mark: str, separator: str) -> re.Pattern[str]:
    gap = f"[{separator} ]"
    grouped = rf"[1-9]\d{{0,2}}(?:{gap}\d{{3}})+|[1-9]\d?(?:{gap}\d\d)+{gap}\d{{3}}"  # the second is 12,34,567
    return re.compile(rf"[+-]?(?:(?:{grouped}|\d+)(?:[{mark}]\d+)?|[{mark}]\d+)(?:[eE][+-]?\d\d?)?", re.ASCII)


_SEPARATORS = {".": ",", ",": "."}
_PATTERNS = {mark: _pattern(mark, separator) for mark, separator in _SEPARATORS.items()}


def read_numbers(cells: Sequence[Cell], decimal_mark: str | None) -> list[Decimal | None]:
    readings = [None if cell == "" else _readings(row, cell) for row, cell in enumerate(cells)]
    clash = _("the numbers above it use the point and the comma the other way round.")
    return settle(readings, decimal_mark, clash=clash, ask=_ask)


def _readings(row: int, cell: Cell) -> dict[str, Decimal]:
    if isinstance(cell, Decimal):
        return dict.fromkeys(_PATTERNS, cell)
    text = text_of(cell).translate(_ALIKE)
    readings = {
        mark: Decimal(text.replace(_SEPARATORS[mark], "").replace(" ", "").replace(mark, "."))
        for mark, pattern in _PATTERNS.items()
        if len(text) <= _LONGEST and pattern.fullmatch(text)
    }
    if not readings:
        raise BadCell(row, _("this is not a number."))
    return readings


def _ask(row: int, readings: Mapping[str, Decimal]) -> BadCell:
    labels = {".": _("%(number)s: decimals follow a point"), ",": _("%(number)s: decimals follow a comma")}
    alternatives = [
        (mark, labels[mark] % {"number": f"{number.normalize():f}".replace(".", mark)})
        for mark, number in sorted(readings.items(), key=lambda reading: -abs(reading[1]))
    ]
    return BadCell(
        row, _("this can be read as thousands or as decimals. Which is meant?"), "decimal_mark", alternatives
    )
