"""The columns Time and Days of a list of complaints, in English and Italian."""

import datetime
import re
from typing import Any

from django.utils.translation import gettext as _

from agency.lib.clock import DAY, HOUR, MINUTE
from agency.lib.search_text import fold
from agency.spreadsheets import Sheet
from agency.spreadsheets.cells import Cell, text_of

_CLOCK = r"(?:\d{4}|\d\d?(?:[:.,h]\d\d){0,2}(?: ?[ap]\.?m\.?)?)"
_SPAN = re.compile(
    rf"(?:(?:at|about|from|between|ore|alle|dalle|tra le|verso le) )?(?P<first>{_CLOCK})"
    rf"(?: ?(?:-|/|to|until|and|alle|e le) ?(?P<last>{_CLOCK}))?",
    re.ASCII,
)
_WHOLE_HOUR = re.compile(r"(\d\d?)( ?[ap]\.?m\.?)?", re.ASCII)
_ANY_TIME = {"any", "any time", "all day", "always", "sempre", "tutto il giorno", "qualsiasi"}

_DAY_NAMES = [
    ("mondays", "lunedi"),
    ("tuesdays", "martedi"),
    ("wednesdays", "weds", "mercoledi"),
    ("thursdays", "giovedi"),
    ("fridays", "venerdi"),
    ("saturdays", "sabato", "sabati"),
    ("sundays", "domenica", "domeniche"),
]
# In Italian timetables, "feriale" takes in Saturday.
_SETS_OF_DAYS = {
    r"week ?days?|work(?:ing )?days?|(?:giorni )?lavorativi": "mon-fri",
    r"week[ -]?ends?|fine settimana": "sat-sun",
    r"(?:giorni )?ferial[ei]": "mon-sat",
    r"(?:giorni )?festiv[oi]": "sun",
    r"every ?day|daily|a(?:ny|ll)(?: days?)?|tutti(?: i giorni)?|ogni giorno|sempre": "mon-sun",
}
_SHORTEST_DAY = 2  # letters


class Timings:
    """Each row's time or span, and days."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self._days = sheet, sheet.texts("days")
        self._firsts = sheet.rewritten("time", lambda _row, cell: _end_of_span(cell, "first")).times("time")
        self._lasts = sheet.rewritten("time", lambda _row, cell: _end_of_span(cell, "last")).times("time")
        self._texts = sheet.texts("time")

    def fields(self, row: int) -> dict[str, Any]:
        first, last = self._firsts[row], self._lasts[row]
        try:
            weekdays = read_days(self._days[row])
        except ValueError:
            cause = _("these are not days of the week. Write them like Mon-Fri, or Sat, Sun.")
            raise self._sheet.error(row, "days", cause) from None
        if first is not None and last is not None and _shares_pm(self._texts[row]) and first + 12 * HOUR <= last:
            first += 12 * HOUR
        if first is not None and first >= DAY:  # 24:30 on Fridays is 00:30 on Saturdays
            weekdays = sorted((day + 1) % 7 for day in weekdays)
        return {"time_from": clock_time(first), "time_to": clock_time(last), "weekdays": weekdays}


def read_days(text: str) -> list[int]:
    """Such as "Mon-Fri", "sab e dom" or "weekends". 0 is Monday, and none is any day. Raises ValueError."""
    text = fold(text).replace(".", " ").replace("'", "")
    for words, meaning in _SETS_OF_DAYS.items():
        text = re.sub(rf"\b(?:{words})\b", meaning, text)
    text = re.sub(r"\b(?:from|on|only|dal?|il|la|solo)\b", " ", text)
    text = re.sub(r"\s*(?:-|\b(?:to|through|a|al|alla)\b)\s*", "-", text)
    days: set[int] = set()
    for part in filter(None, re.split(r"[\s,;/+&]+|\b(?:and|e)\b", text)):
        named = [_day(name) for name in part.split("-")]
        if len(named) == 2:
            named = [(named[0] + step) % 7 for step in range((named[1] - named[0]) % 7 + 1)]
        days.update(named)  # "lun-mer-ven" is a list
    return [] if len(days) == 7 else sorted(days)


def clock_time(seconds: int | None) -> datetime.time | None:
    return None if seconds is None else datetime.time(seconds // HOUR % 24, seconds // MINUTE % 60)


def _day(name: str) -> int:
    for day, names in enumerate(_DAY_NAMES):
        if len(name) >= _SHORTEST_DAY and any(known.startswith(name) for known in names):
            return day
    raise ValueError(name)


def _end_of_span(cell: Cell, end: str) -> Cell:
    """A cell that is no span is its own first end, and is left for the reader of times to judge."""
    text = fold(text_of(cell))
    if text in _ANY_TIME:
        return ""
    if not isinstance(cell, str) or not (found := _SPAN.fullmatch(text)):
        return cell if end == "first" else ""
    clock = (found[end] or "").replace(",", ":")
    return f"{hour[1]}:00{hour[2] or ''}" if (hour := _WHOLE_HOUR.fullmatch(clock)) else clock


def _shares_pm(text: str) -> bool:
    """As in "5-7 pm"."""
    found = _SPAN.fullmatch(fold(text))
    return bool(found and "p" in (found["last"] or "") and "m" not in found["first"])
