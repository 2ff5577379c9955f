"""What people write in a list of complaints, put as the columns' readers expect it."""

import re
from collections.abc import Iterable
from decimal import Decimal
from functools import partial

from agency.lib.search_text import fold, words_of
from agency.spreadsheets import Sheet
from agency.spreadsheets.cells import Cell, text_of

_CLOSED = {"closed", "resolved", "done", "rejected", "solved", "completed", "withdrawn", "duplicate"}
_OPEN = {"open", "new", "pending", "waiting", "reopened", "in progress", "to do", "scheduled"}
_NOTHING = {"-", "--", "?", "n/a", "n.a.", "none", "unknown"}
_DURATION = re.compile(
    r"(?:(?P<hours>\d{1,2}(?:[.,]\d\d?)?) ?(?:h|hrs?|hours?) ?)?(?:(?P<minutes>\d{1,4}) ?(?:'|m|mins?|minutes?)?\.?)?",
    re.ASCII,
)
_CLOCK = re.compile(r"(?P<hours>0?[0-8]):(?P<minutes>[0-5]\d)(?::00)?", re.ASCII)


def tidied(sheet: Sheet, keys: Iterable[str]) -> Sheet:
    """With stays in minutes, and nothing in closed rows or in cells that only say that they are empty."""
    closed = [is_closed(state) for state in sheet.texts("state")]

    def emptied(key: str, row: int, cell: Cell) -> Cell:
        return "" if closed[row] or (key != "note" and fold(text_of(cell)) in _NOTHING) else cell

    for key in set(keys) - {"state"}:
        sheet = sheet.rewritten(key, partial(emptied, key))
    return sheet.rewritten("least_stay", lambda _row, cell: _in_minutes(cell))


def is_closed(state: str) -> bool:
    """Its first word tells, as in "Closed - answered"."""
    return not _CLOSED.isdisjoint(words_of(state)[:1])


def unknown_states(sheet: Sheet) -> list[str]:
    states = dict.fromkeys(sheet.texts("state"))
    return [state for state in states if not is_closed(state) and " ".join(words_of(state)) not in {"", *_OPEN}]


def _in_minutes(cell: Cell) -> Cell:
    """For 45 min, 1 h 30 and 0:45. Anything else is left to be read as a number."""
    text = fold(text_of(cell))
    if not text or not (found := _DURATION.fullmatch(text) or _CLOCK.fullmatch(text)):
        return cell
    return 60 * Decimal((found["hours"] or "0").replace(",", ".")) + int(found["minutes"] or 0)
