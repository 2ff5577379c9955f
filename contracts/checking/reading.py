"""An operator's report as it is written: a TIDES trips_performed table, or a plain list of cancellations."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

from agency.lib.i18n import _
from agency.spreadsheets import Choices, Sheet, read_sheet
from agency.spreadsheets.headers import plain

_COLUMNS = {
    "service_date": ["service_date", "service day", "operating date", "operating day"],
    "date": ["date", "day"],
    "scheduled_trip": ["trip_id_scheduled", "scheduled trip id"],
    "relationship": ["schedule_relationship"],
    "trip": ["trip_id", "trip"],
    "line": ["line", "route_short_name", "route", "line_id", "route_id"],
    "route_id": ["route_id"],
    "time": ["schedule_trip_start", "scheduled trip start", "departure_time", "trip_start", "start_time", "departure"],
    "direction": ["direction", "direction_id", "headsign", "trip_headsign", "destination", "towards"],
    "cause": ["cause", "reason"],
}
# Without its schedule_relationship, a TIDES table would read as if every trip had been cancelled.
_REQUIRED = [
    ["service_date", "scheduled_trip", "relationship"],
    ["date", "trip"],
    ["date", "line", "time"],
]
_ALSO_READ = [["date", "scheduled_trip", "relationship"], ["service_date", "trip"], ["service_date", "line", "time"]]

_CANCELLED = ("cancel", "annul", "anulad", "soppress", "supprim", "suprimid", "ausfall", "ausgefallen", "deleted")
_NOT_RUN = {"notrun", "didnotrun", "notoperated", "notperformed", "missed", "3"}  # 3 is GTFS Realtime's code
_RUN = {"", "scheduled", "added", "unscheduled", "duplicated", "replacement", "new", "performed", "operated"}
_RUN |= {"completed", "run", "ran", "0", "1", "2"}
_CAUSES = {
    "staff": {"staff", "staffing", "staffshortage", "driver", "nodriver"},
    "mechanical": {"mechanical", "breakdown", "mechanicalfailure"},
    "traffic": {"traffic", "congestion"},
    "other": {"other"},
}


@dataclass(frozen=True, slots=True)
class Row:
    number: int  # its line in the file
    date: datetime.date
    is_service_date: bool  # otherwise it is the date on the calendar, which a night run has already changed
    cancelled: bool
    trip_id: str
    line: str  # its number, or else its id
    route_id: str
    time: int | None
    written_time: str
    direction: str
    written_cause: str

    @property
    def cause(self) -> str:
        """One of the contract's causes, or "" for none or for an unknown one."""
        return next((cause for cause, words in _CAUSES.items() if plain(self.written_cause) in words), "")

    def __str__(self) -> str:
        parts = (self.date.isoformat(), self.trip_id or self.line, self.written_time, self.direction)
        return ", ".join(filter(None, parts))


def read_rows(data: bytes, name: str, zone: str, choices: Choices) -> list[Row]:
    """Raises SheetError for a file that is broken, and Ambiguous for one that has two readings."""
    sheet = read_sheet(data, name, _COLUMNS, _REQUIRED + _ALSO_READ, choices)
    if sheet.has("scheduled_trip") and not sheet.has("relationship") and len(sheet):
        raise sheet.error(0, "scheduled_trip", _("a TIDES table needs its schedule_relationship column."))
    date_key = "service_date" if sheet.has("service_date") else "date"
    dates = sheet.dates(date_key)
    cancelled = _cancelled(sheet)
    columns = zip(
        dates,
        sheet.texts("scheduled_trip" if sheet.has("scheduled_trip") else "trip"),
        sheet.texts("line"),
        sheet.texts("route_id"),
        sheet.times("time", dates, zone),
        sheet.texts("time"),
        sheet.texts("direction"),
        sheet.texts("cause"),
        strict=True,
    )
    rows = []
    for index, (date, *cells) in enumerate(columns):
        if date is not None:
            rows.append(Row(sheet.lines[index], date, date_key == "service_date", cancelled[index], *cells))
        elif cancelled[index]:
            raise sheet.error(index, date_key, _("a cancellation needs its date."))
    return rows


def _cancelled(sheet: Sheet) -> Sequence[bool]:
    if not sheet.has("relationship"):
        return [True] * len(sheet)
    texts = sheet.texts("relationship")
    meanings = {text: _means_cancelled(plain(text)) for text in set(texts)}
    for index, text in enumerate(texts):
        if meanings[text] is None:
            cause = _("this does not say whether the trip ran. Write Canceled or Scheduled.")
            raise sheet.error(index, "relationship", cause)
    return [bool(meanings[text]) for text in texts]


def _means_cancelled(word: str) -> bool | None:
    if word.startswith(_CANCELLED) or word in _NOT_RUN:
        return True
    return False if word in _RUN else None
