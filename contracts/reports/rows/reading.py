"""An operator's report as it is written: a TIDES trips_performed table, or a plain list of cancellations."""

import datetime
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from agency.lib.i18n import _
from agency.spreadsheets import Choices, Sheet, read_sheet
from contracts.reports.rows.columns import COLUMNS, REQUIRED, labels
from contracts.reports.rows.status import cancelled_rows, in_service_rows, is_tides
from contracts.reports.rows.words import cause_of

CausesOn = Callable[[datetime.date], Mapping[str, str]]  # the contract's causes on a date, with their labels

_MISSING_IN_TIDES = {"NA", "NaN"}
_MISSING = {*_MISSING_IN_TIDES, "-", "–", "—", "--", "/", "n/a", "N/A", "n.d.", "N.D.", "n/d", "N/D", "NULL", "null"}
_NO_CAUSE = "none"


@dataclass(frozen=True, slots=True)
class Row:
    number: int  # its line in the file
    date: datetime.date
    is_service_date: bool  # otherwise it is the date on the calendar, which a night run has already changed
    cancelled: bool
    trip_id: str = ""
    line: str = ""  # its number, or else its id
    route_id: str = ""
    time: int | None = None
    written_time: str = ""
    direction: str = ""
    written_cause: str = ""
    cause: str | None = ""  # one of the contract's, "" for none, or None for a word that is not known
    in_service: bool = True
    is_extra: bool = False  # TIDES says that it was not a scheduled trip
    has_left: bool = False  # the row gives an actual departure
    index: int = 0  # in the sheet
    is_scheduled_trip: bool = False  # its trip is surely the feed's, as in TIDES, and not the operator's own number

    def __str__(self) -> str:
        parts = (self.date.isoformat(), self.trip_id or self.line, self.written_time, self.direction)
        return ", ".join(filter(None, parts))


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    rows: list[Row]

    @property
    def is_tides(self) -> bool:
        return is_tides(self.sheet)


def read_rows(data: bytes, name: str, zone: str, choices: Choices, causes_on: CausesOn) -> Table:
    """Raises SheetError for a file that is broken, or one of its kinds where the user has to be asked."""
    sheet = read_sheet(data, name, COLUMNS, REQUIRED, choices, labels=labels())
    if is_tides(sheet):
        sheet = sheet.without(_MISSING_IN_TIDES)
    sheet = sheet.without(_MISSING, "time", "direction", "cause", "actual_time")  # an id may well be NA
    date_key = next(key for key in ("service_date", "date", "date_and_time") if sheet.has(key))
    time_key = "date_and_time" if sheet.has("date_and_time") and not sheet.has("time") else "time"
    dates = sheet.dates(date_key)
    times = sheet.times(time_key, dates, zone)
    cancelled = cancelled_rows(sheet)
    trips = sheet.texts("scheduled_trip" if sheet.has("scheduled_trip") else "trip")
    columns = zip(
        trips,
        [line or route for line, route in zip(sheet.texts("line"), sheet.texts("route_id"), strict=True)],
        sheet.texts("route_id"),
        times,
        sheet.texts(time_key),
        sheet.codes("direction"),
        sheet.texts("cause"),
        _causes(sheet, dates, cancelled, causes_on),
        in_service_rows(sheet, cancelled),
        _extras(sheet, trips),
        [any(map(str.isdigit, text)) for text in sheet.texts("actual_time")],
        strict=True,
    )
    rows = []
    for index, (date, cells) in enumerate(zip(dates, columns, strict=True)):
        if date is not None:
            place = (sheet.lines[index], date, date_key == "service_date")
            values: list[Any] = [*place, cancelled[index], *cells, index, sheet.has("scheduled_trip")]
            rows.append(Row(*values))
        elif cancelled[index]:
            raise sheet.error(index, date_key, _("a cancellation needs its date."))
    return Table(sheet, rows)


def _causes(
    sheet: Sheet, dates: list[datetime.date | None], cancelled: list[bool], causes_on: CausesOn
) -> list[str | None]:
    """Each row's cause, by the terms of its own month."""
    by_date = {date: causes_on(date) for date in sorted(set(filter(None, dates)))}
    meanings = {key: label for causes in by_date.values() for key, label in causes.items()} | {_NO_CAUSE: _("No cause")}
    of_cancellations = sheet.rewritten("cause", lambda row, cell: cell if cancelled[row] else "")
    return [
        "" if cause in ("", _NO_CAUSE) else cause if date and cause in by_date[date] else None
        for date, cause in zip(dates, of_cancellations.words("cause", meanings, cause_of), strict=True)
    ]


def _extras(sheet: Sheet, trips: list[str]) -> list[bool]:
    """Where a table names scheduled trips, one that it leaves unnamed is none. A duplicate is a copy of one."""
    names_trips = sheet.has("scheduled_trip") and any(trips)
    return [
        (names_trips and not trip) or relationship.lower() == "duplicated"
        for trip, relationship in zip(trips, sheet.texts("relationship"), strict=True)
    ]
