"""What a cell may hold. Text is trimmed, and an empty cell is ""."""

import datetime
import re
from dataclasses import dataclass
from decimal import Decimal

from agency.lib.clock import format_time


@dataclass(frozen=True)
class Broken:
    """An error such as #N/A, or a formula with no stored result. It matters only in a column that is read."""

    text: str


Cell = str | Decimal | datetime.datetime | datetime.time | datetime.timedelta | Broken
Row = tuple[int, list[Cell]]  # with the number of its line in the file

# Where the list separator is a semicolon, Excel starts a cell at one, or at a line break, even inside quotation marks.
_CELL_START, _SIGN = r"(?:\A|(?<=[;\t\r\n]))", r"""'*(?:[^\S\t\r\n]|")*[-=+@＝＋－＠]"""
_FORMULA = re.compile(rf"{_CELL_START}(?={_SIGN})|\A(?=[\t\r])")
_DEFUSED = re.compile(rf"{_CELL_START}'(?={_SIGN})|\A'(?=[\t\r])")
_WHOLE = re.compile(r"(\d+)[.,]00?")
_UNSEEN = dict.fromkeys(map(ord, "\u200b\u2060\ufeff"))


def trimmed(text: str) -> str:
    return (text if text.isascii() else text.translate(_UNSEEN)).strip()


def number_cell(value: float) -> Decimal | Broken:
    """A spreadsheet shows 15 digits. Beyond them lies only the noise of binary fractions."""
    number = Decimal(value if isinstance(value, int) else f"{value:.15g}")
    return number if number.is_finite() else Broken(str(value))


def without_decimals(code: str) -> str:
    """A code that went through a column of numbers: 1.0 is 1."""
    found = _WHOLE.fullmatch(code)
    return found[1] if found else code


def defused(text: str) -> str:
    """For a CSV file: an apostrophe wherever a spreadsheet could begin a formula."""
    return _FORMULA.sub("'", text)


def undefused(text: str) -> str:
    return _DEFUSED.sub("", text) if "'" in text else text


def text_of(cell: Cell) -> str:
    match cell:
        case str():
            return cell
        case Decimal():
            return f"{cell:f}"
        case datetime.datetime():
            return cell.isoformat(" ", "seconds").removesuffix(" 00:00:00")
        case datetime.time():
            return cell.isoformat("seconds")
        case datetime.timedelta():
            return format_time(round(cell.total_seconds()))
        case Broken():
            return cell.text
