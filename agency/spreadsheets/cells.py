"""What a cell may hold. Text is trimmed, and an empty cell is ""."""

import datetime
from dataclasses import dataclass
from decimal import Decimal

from agency.clock import format_time


@dataclass(frozen=True)
class Broken:
    """An error such as #N/A, or a formula with no stored result. It matters only in a column that is read."""

    text: str


Cell = str | Decimal | datetime.datetime | datetime.time | datetime.timedelta | Broken
Row = tuple[int, list[Cell]]  # with the number of its line in the file

FORMULA_SIGNS = ("=", "+", "-", "@", "\t", "\r", "＝", "＋", "－", "＠")
_UNSEEN = dict.fromkeys(map(ord, "\u200b\u2060\ufeff"))


def trimmed(text: str) -> str:
    return (text if text.isascii() else text.translate(_UNSEEN)).strip()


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
