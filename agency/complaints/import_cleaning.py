"""What people write in a list of complaints, put as the columns' readers expect it."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import partial

from django.utils.translation import gettext as _

from agency.lib.search_text import fold, words_of
from agency.spreadsheets import Sheet
from agency.spreadsheets.cells import Cell, text_of

_CLOSED = {
    *["closed", "resolved", "done", "rejected", "solved", "completed", "withdrawn", "duplicate"],
    *(
        stem + end
        for stem in ("chius", "risolt", "evas", "respint", "archiviat", "ritirat", "duplicat")
        for end in "oa"
    ),
}
_OPEN = {
    *["open", "new", "pending", "waiting", "reopened", "in progress", "to do", "scheduled", "checked"],
    *["aperto", "aperta", "nuovo", "nuova", "in attesa", "in corso", "in lavorazione", "riaperto", "riaperta"],
    *["programmato", "verificato"],
}
_NOTHING = {"-", "--", "?", "n/a", "n.a.", "none", "unknown", "n.d.", "n/d"}
_DURATION = re.compile(
    r"(?:(?P<hours>\d{1,2}(?:[.,]\d\d?)?) ?(?:h|hrs?|hours?|or[ae]) ?)?"
    r"(?:(?P<minutes>\d{1,4}) ?(?:'|m|mins?|minutes?|minuti)?\.?)?",
    re.ASCII,
)
_CLOCK = re.compile(r"(?P<hours>0?[0-8]):(?P<minutes>[0-5]\d)(?::00)?", re.ASCII)


def tidied(sheet: Sheet, keys: Iterable[str], closed: Sequence[bool]) -> Sheet:
    """With stays in minutes, and nothing in closed rows or in cells that only say that they are empty."""

    def emptied(key: str, row: int, cell: Cell) -> Cell:
        if closed[row] or (key != "note" and fold(text_of(cell)) in _NOTHING):
            return ""
        return cell.replace("\N{NO-BREAK SPACE}", " ") if isinstance(cell, str) else cell

    for key in set(keys) - {"state"}:
        sheet = sheet.rewritten(key, partial(emptied, key))
    return sheet.rewritten("least_stay", lambda _row, cell: _in_minutes(cell))


def closed_rows(sheet: Sheet) -> list[bool]:
    """A status that nobody knows is warned about, and taken to be open."""
    states = sheet.words("state", {"open": _("Open"), "closed": _("Closed")}, _usual_state)
    return [state == "closed" for state in states]


def _usual_state(text: str) -> str | None:
    words = words_of(text)
    if not _CLOSED.isdisjoint(words[:1]):  # as in "Closed - answered"
        return "closed"
    return "open" if " ".join(words) in {"", *_OPEN} else None


def _in_minutes(cell: Cell) -> Cell:
    """For 45 min, 1 h 30 and 0:45. Anything else is left to be read as a number."""
    text = fold(text_of(cell))
    if not text or not (found := _DURATION.fullmatch(text) or _CLOCK.fullmatch(text)):
        return cell
    return 60 * Decimal((found["hours"] or "0").replace(",", ".")) + int(found["minutes"] or 0)
