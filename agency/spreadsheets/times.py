"""Times of day, which may pass 24:00."""

import datetime
import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from zoneinfo import ZoneInfo

from agency.lib.clock import DAY, HOUR, MINUTE, format_time, seconds_of, service_seconds
from agency.lib.i18n import _
from agency.spreadsheets.cells import Cell
from agency.spreadsheets.errors import BadCell

# What a number may mean: 8.3 or 830 on the clock, 8.5 hours, or 0.354 of a day.
FORMATS = ("clock", "hours", "day")

_CLOCK = re.compile(r"(\d\d?)[:.,h]([0-5]\d)(?:[:.]([0-5]\d)(?:\.0+)?)?(?:\s?([ap])\.?m\.?)?", re.ASCII | re.IGNORECASE)
_WHOLE_HOUR = re.compile(r"(\d\d?)()()\s?([ap])\.?m\.?", re.ASCII | re.IGNORECASE)
_COMPACT = re.compile(r"(\d\d)([0-5]\d)()()", re.ASCII)
_NUMBER = re.compile(r"\d{1,5}(?:[.,]\d{1,20})?", re.ASCII)
_TWO_PLACES = re.compile(r"\d\d?[.,][0-5]\d|\d\d[0-5]\d", re.ASCII)
_TIMESTAMP = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:")
_AFTER_DATE = re.compile(r"^(?:\d{1,4}[-/.]\d\d?[-/.]\d{1,4}|[\w ,./-]{5,30}?[ /-]\d{4}|\d\d?-[a-zA-Z]{3}-\d\d),? +")
_BEFORE_TIME = re.compile(r"^(?:ore|alle|at|h) +", re.IGNORECASE)
# A spreadsheet keeps 25:10 as 01:10 on the day after its first, which is in 1904 if the workbook began on a Mac.
_DAYS_ZERO = {1899: datetime.date(1899, 12, 30), 1900: datetime.date(1899, 12, 31), 1904: datetime.date(1904, 1, 1)}
_SERIALS = range(36526, 73051)  # this century, with the time as the fraction
_LAST_HOUR = 47


def read_times(
    cells: Sequence[Cell],
    days: Sequence[datetime.date | None] | None,
    zone: str | None,
    time_format: str | None = None,
) -> list[int | None]:
    numbers = {row: number for row, cell in enumerate(cells) if (number := _number(cell)) is not None}
    of_numbers = _of_numbers(numbers, cells, time_format) if numbers else {}
    times: list[int | None] = []
    for row, cell in enumerate(cells):
        if cell == "" or row in of_numbers:
            times.append(of_numbers.get(row))
            continue
        try:
            times.append(_seconds(cell, days[row] if days else None, zone))
        except (ValueError, OverflowError):
            raise _not_a_time(row) from None
    return times


def _not_a_time(row: int) -> BadCell:
    return BadCell(row, _("this is not a time. Write it like 08:05."))


def _number(cell: Cell) -> Decimal | None:
    if isinstance(cell, str):
        return Decimal(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else None
    return cell if isinstance(cell, Decimal) else None


def _of_numbers(numbers: Mapping[int, Decimal], cells: Sequence[Cell], chosen: str | None) -> dict[int, int]:
    """The times of a column's numbers, which are all written one way."""
    is_mixed = len(numbers) < sum(cell != "" for cell in cells)
    is_compact = any(number >= 100 for number in numbers.values())
    readings = {row: _readings(number, cells[row], is_compact) for row, number in numbers.items()}
    possible = set(FORMATS)
    for row, reading in readings.items():
        possible.intersection_update(reading)
        # Among times written in full, a bare 8 is more likely a slip than eight o'clock.
        if not possible or (
            is_mixed and 1 <= numbers[row] < 100 and numbers[row] % 1 == 0 and "." not in str(cells[row])
        ):
            raise _not_a_time(row)
    if chosen not in possible:
        chosen = _evident(possible, numbers, cells)
    if chosen is None:
        row = next((row for row, reading in readings.items() if "clock" not in reading), min(readings))
        raise _ask(row, {name: readings[row][name] for name in FORMATS if name in possible})
    return {row: reading[chosen] for row, reading in readings.items()}


def _readings(number: Decimal, cell: Cell, is_compact: bool) -> dict[str, int]:
    readings = {}
    if number >= 0 and int(number) in _SERIALS and number % 1:
        return {"day": round(number % 1 * DAY)}
    if not 0 <= number < (_LAST_HOUR + 1) * 100:
        return {}
    is_digits = number % 1 == 0 and (is_compact or (isinstance(cell, str) and cell.isdecimal() and len(cell) > 2))
    hours, minutes = divmod(number if is_digits else number * 100, 100)
    if minutes % 1 == 0 and minutes < 60 and hours <= _LAST_HOUR:
        readings["clock"] = int(hours) * HOUR + int(minutes) * MINUTE
    if number < _LAST_HOUR + 1 and not is_digits:
        readings["hours"] = round(number * 60) * MINUTE
    if number < 2 and not is_digits:
        readings["day"] = round(number * DAY)
    return readings


def _evident(possible: set[str], numbers: Mapping[int, Decimal], cells: Sequence[Cell]) -> str | None:
    """The format that goes without saying. 0.25 alone may be 00:25, or 06:00 in a cell that has lost its format."""
    if "clock" not in possible:
        return "day" if "day" in possible else None
    is_typed = any(isinstance(cell := cells[row], str) and _TWO_PLACES.fullmatch(cell) for row in numbers)
    return "clock" if is_typed or "day" not in possible or not any(numbers.values()) else None


def _ask(row: int, readings: Mapping[str, int]) -> BadCell:
    labels = {
        "clock": _("%(time)s: hours and minutes"),
        "hours": _("%(time)s: hours with decimals"),
        "day": _("%(time)s: a share of the day"),
    }
    alternatives = [(name, labels[name] % {"time": format_time(time)[:5]}) for name, time in readings.items()]
    return BadCell(row, _("it is not clear which time this number is. Which is meant?"), "time_format", alternatives)


def _seconds(cell: Cell, day: datetime.date | None, zone: str | None) -> int:
    match cell:
        case str() if _TIMESTAMP.match(cell):
            return _of_moment(datetime.datetime.fromisoformat(cell), day, zone)
        case str():
            return _of_clock(_BEFORE_TIME.sub("", _AFTER_DATE.sub("", " ".join(cell.split()))))
        case datetime.datetime() if cell.year in _DAYS_ZERO:
            return max(0, (cell.date() - _DAYS_ZERO[cell.year]).days) * DAY + _rounded(cell.time())
        case datetime.datetime():
            return _of_moment(cell, day, zone)
        case datetime.time():
            return _rounded(cell)
        case datetime.timedelta() if cell.days >= 0:
            return round(cell.total_seconds())
    raise ValueError(cell)


def _of_clock(text: str) -> int:
    if not (found := _CLOCK.fullmatch(text) or _COMPACT.fullmatch(text) or _WHOLE_HOUR.fullmatch(text)):
        raise ValueError(text)
    hours, half = int(found[1]), (found[4] or "").lower()
    if hours > (12 if half else _LAST_HOUR):
        raise ValueError(text)
    if half:
        hours = hours % 12 + 12 * (half == "p")
    return hours * HOUR + int(found[2] or 0) * MINUTE + int(found[3] or 0)


def _of_moment(when: datetime.datetime, day: datetime.date | None, zone: str | None) -> int:
    if zone:
        when = when.astimezone(ZoneInfo(zone)) if when.tzinfo else when.replace(tzinfo=ZoneInfo(zone))
        if day:
            return service_seconds(day, when + datetime.timedelta(milliseconds=500), zone)
    return _rounded(when.time()) + ((when.date() - day).days * DAY if day else 0)


def _rounded(time: datetime.time) -> int:
    return seconds_of(time) + round(time.microsecond / 1e6)
