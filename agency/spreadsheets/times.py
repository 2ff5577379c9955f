"""Times of day, which may pass 24:00."""

import datetime
import re
from collections.abc import Sequence
from decimal import Decimal
from zoneinfo import ZoneInfo

from agency.lib.clock import DAY, HOUR, MINUTE, seconds_of, service_seconds
from agency.lib.i18n import _
from agency.spreadsheets.cells import Cell
from agency.spreadsheets.errors import BadCell

_CLOCK = re.compile(r"(\d\d?)[:.h]([0-5]\d)(?:[:.]([0-5]\d)(?:\.0+)?)?(?:\s?([ap])\.?m\.?)?", re.ASCII | re.IGNORECASE)
_COMPACT = re.compile(r"(\d\d)([0-5]\d)()()", re.ASCII)
_TIMESTAMP = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:")
_AFTER_DATE = re.compile(r"^\d{1,4}[-/.]\d\d?[-/.]\d{1,4},? +")
_DAY_ZERO = datetime.date(1899, 12, 31)  # a spreadsheet keeps 25:10 as 01:10 on the day after this


def read_times(
    cells: Sequence[Cell], days: Sequence[datetime.date | None] | None, zone: str | None
) -> list[int | None]:
    times: list[int | None] = []
    for row, cell in enumerate(cells):
        try:
            times.append(None if cell == "" else _seconds(cell, days[row] if days else None, zone))
        except (ValueError, OverflowError):
            raise BadCell(row, _("this is not a time. Write it like 08:05.")) from None
    return times


def _seconds(cell: Cell, day: datetime.date | None, zone: str | None) -> int:
    match cell:
        case str() if _TIMESTAMP.match(cell):
            return _of_moment(datetime.datetime.fromisoformat(cell), day, zone)
        case str():
            return _of_clock(_AFTER_DATE.sub("", cell))
        case datetime.datetime() if cell.year <= 1900:
            return (cell.date() - _DAY_ZERO).days * DAY + _rounded(cell.time())
        case datetime.datetime():
            return _of_moment(cell, day, zone)
        case datetime.time():
            return _rounded(cell)
        case datetime.timedelta() if cell.days >= 0:
            return round(cell.total_seconds())
        case Decimal() if 0 <= cell < 1:  # a time that has lost its format is a share of the day
            return round(cell * DAY)
    raise ValueError(cell)


def _of_clock(text: str) -> int:
    if not (found := _CLOCK.fullmatch(text) or _COMPACT.fullmatch(text)):
        raise ValueError(text)
    hours, half = int(found[1]), (found[4] or "").lower()
    if hours > (12 if half else 47):
        raise ValueError(text)
    if half:
        hours = hours % 12 + 12 * (half == "p")
    return hours * HOUR + int(found[2]) * MINUTE + int(found[3] or 0)


def _of_moment(when: datetime.datetime, day: datetime.date | None, zone: str | None) -> int:
    if zone:
        when = when.astimezone(ZoneInfo(zone)) if when.tzinfo else when.replace(tzinfo=ZoneInfo(zone))
        if day:
            return service_seconds(day, when + datetime.timedelta(milliseconds=500), zone)
    return _rounded(when.time()) + ((when.date() - day).days * DAY if day else 0)


def _rounded(time: datetime.time) -> int:
    return seconds_of(time) + round(time.microsecond / 1e6)
