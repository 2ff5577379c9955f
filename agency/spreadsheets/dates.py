"""Dates as people and spreadsheets write them."""

import datetime
import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

from agency.lib.i18n import _
from agency.lib.search_text import fold
from agency.spreadsheets.cells import Cell, text_of
from agency.spreadsheets.errors import BadCell
from agency.spreadsheets.readings import settle

_ORDERS = ("dmy", "mdy")
_ENGLISH = "january february march april may june july august september october november december"
_ITALIAN = "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre"
MONTHS = {name: number for names in (_ENGLISH, _ITALIAN) for number, name in enumerate(names.split(), 1)}
_YEARS = range(1950, 2200)
_SERIAL_ZERO = datetime.date(1899, 12, 30)  # spreadsheets count days from here
_SERIALS = range(36526, 73051)  # this century

_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun|lun|mar|mer|gio|ven|sab|dom)[a-z]*\.?,? +")
_TIME = re.compile(
    r"(?:t|,? +(?:ore |alle |at )?)\d\d?[:.]\d\d(?:[:.]\d\d(?:\.\d+)?)? ?(?:[ap]m|z|[+-]\d\d(?::?\d\d)?)?$"
)
_NUMBER = re.compile(r"(\d{5})(?:[.,]\d+)?|(\d{8})[.,]0", re.ASCII)
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)", re.ASCII)
_PARTS = re.compile(r"([a-z]+|\d{1,4})(?:st|nd|rd|th)?[-/., ]+([a-z]+|\d\d?)(?:st|nd|rd|th)?[-/., ]+(\d{1,4})\.?", re.A)
_LONGEST = 60


def read_dates(cells: Sequence[Cell], order: str | None) -> list[datetime.date | None]:
    readings = [None if cell == "" else _readings(row, cell) for row, cell in enumerate(cells)]
    clash = _("the dates above it have the day and the month the other way round.")
    dates = settle(readings, order, clash=clash, ask=_ask)
    _refuse_half_converted(cells, dates)
    return dates


def _readings(row: int, cell: Cell) -> Mapping[str, datetime.date]:
    text = text_of(cell)
    if len(text) <= _LONGEST and (readings := _parse(text)):
        return readings
    raise BadCell(row, _("this is not a date. Write it like 2026-11-17."))


@lru_cache(maxsize=1024)
def _parse(text: str) -> Mapping[str, datetime.date]:
    """The date under each order of day and month that gives one."""
    text = fold(text)
    # "mar" is March, or else an Italian Tuesday.
    return _parse_date(_TIME.sub("", text)) or _parse_date(_TIME.sub("", _WEEKDAY.sub("", text)))


def _parse_date(text: str) -> Mapping[str, datetime.date]:
    if number := _NUMBER.fullmatch(text):
        text = number[1] or number[2]
        if int(text) in _SERIALS:
            return dict.fromkeys(_ORDERS, _SERIAL_ZERO + datetime.timedelta(int(text)))
    if not (found := _COMPACT.fullmatch(text) or _PARTS.fullmatch(text)):
        return {}
    first, second, third = found.groups()
    if first.isalpha():
        dates = dict.fromkeys(_ORDERS, _date(third, first, second))
    elif len(first) == 4:
        dates = dict.fromkeys(_ORDERS, _date(first, second, third))
    elif second.isalpha():
        dates = dict.fromkeys(_ORDERS, _date(third, second, first))
    else:
        dates = {"dmy": _date(third, second, first), "mdy": _date(third, first, second)}
    return {order: date for order, date in dates.items() if date}


def _date(year: str, month: str, day: str) -> datetime.date | None:
    named = [number for name, number in MONTHS.items() if len(month) > 2 and name.startswith(month)]
    try:
        date = datetime.date(int(year) + 2000 * (len(year) == 2), named[0] if named else int(month), int(day))
    except ValueError:
        return None
    return date if date.year in _YEARS else None


def _in_words(date: datetime.date) -> str:
    months = (_("January"), _("February"), _("March"), _("April"), _("May"), _("June"), _("July"), _("August"))
    month = (*months, _("September"), _("October"), _("November"), _("December"))[date.month - 1]
    return f"{date.day} {month} {date.year}"


def _ask(row: int, readings: Mapping[str, datetime.date]) -> BadCell:
    labels = {"dmy": _("%(date)s: the day comes first"), "mdy": _("%(date)s: the month comes first")}
    alternatives = [(order, labels[order] % {"date": _in_words(date)}) for order, date in readings.items()]
    return BadCell(
        row, _("the day and the month could be either way round. Which is meant?"), "date_order", alternatives
    )


def _refuse_half_converted(cells: Sequence[Cell], dates: Sequence[datetime.date | None]) -> None:
    """Excel, set to the other order, turns 05/11 into 11 May and leaves 17/11 as text. That shows in the mix."""
    typed = [date for cell, date in zip(cells, dates, strict=True) if date and isinstance(cell, str)]
    real = [(row, cell) for row, cell in enumerate(cells) if isinstance(cell, datetime.datetime)]
    if all(date.day > 12 for date in typed) and all(date.day <= 12 for _row, date in real):
        months = {date.month for date in typed}
        for row, date in real:
            if date.day in months and date.month not in months:
                cause = _(
                    "some dates in this column are text, and the spreadsheet seems to have swapped the day and the "
                    "month of the others. Write them all like 2026-11-17."
                )
                raise BadCell(row, cause)
