"""What a row of a complaints spreadsheet says."""

from typing import Any

from django.utils.translation import gettext as _

from agency.complaints.import_cleaning import is_closed, tidied
from agency.complaints.places import closest_stops
from agency.lib.search_text import fold, words_of
from agency.models import Line, LineStop, Stop
from agency.models.complaints import LONGEST_NOTE, LONGEST_STAY, Complaint
from agency.network.lookup import LINE_COLUMNS, STOP_COLUMNS, Named, Place, lines_named, one_line, stops_named
from agency.spreadsheets import Sheet
from agency.spreadsheets.headers import plain

COLUMNS = {
    **STOP_COLUMNS,
    **LINE_COLUMNS,
    "towards": ["towards", "direction", "headsign", "destination"],
    "category": ["category", "type", "subject"],
    "note": ["note", "notes", "description", "details", "comment", "comments", "complaint"],
    "least_stay": ["least stay", "least stay minutes", "least stay min", "minimum stay", "stay", "minutes"],
    "due_date": ["due date", "due", "due by", "deadline"],
    "urgency": ["urgency"],
    "priority": ["priority"],
    "reference": ["reference", "ref", "ticket", "case", "case number", "complaint id", "complaint number"],
    "received": ["received", "date received", "received on", "date"],
    "state": ["state", "status"],
}
REQUIRED = [[key] for key in ["stop", "line", "stop_code", "stop_id", "line_number", "line_id"]]
TEMPLATE = ["Reference", "Stop", "Line", "Towards", "Category", "Note", "Least stay", "Due date", "Urgency"]

_URGENCIES = {"": 1, "low": 1, "normal": 1, "medium": 1, "high": 2, "urgent": 3, "critical": 3}
_CATEGORIES = {
    "noshow": Complaint.Category.MISSING,
    "cancelled": Complaint.Category.MISSING,
    "delay": Complaint.Category.LATE,
    "delayed": Complaint.Category.LATE,
    "crowded": Complaint.Category.CROWDING,
    "overcrowding": Complaint.Category.CROWDING,
    "dirty": Complaint.Category.CLEANLINESS,
    "driver": Complaint.Category.CONDUCT,
    "courtesy": Complaint.Category.CONDUCT,
}
_LONGEST_REFERENCE = 100
_MOST_HINTS = 10  # rows of a file. No more faults than that are shown
_CLOSEST = 4


class ComplaintRows:
    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet = tidied(sheet, COLUMNS)
        self._stops, self._lines = stops_named(sheet), lines_named(sheet)
        self._texts = {key: sheet.texts(key) for key in COLUMNS}
        self._stays, self._due_dates = sheet.numbers("least_stay"), sheet.dates("due_date")
        self._received = sheet.dates("received")
        self._unknown_stops = 0
        self._categories = _CATEGORIES | {
            plain(str(name)): category for category in Complaint.Category for name in (category.value, category.label)
        }

    def is_closed(self, row: int) -> bool:
        return is_closed(self._texts["state"][row])

    def reference(self, row: int) -> str:
        return self._texts["reference"][row]

    def fields(self, row: int) -> dict[str, Any]:
        """The fields of the row's complaint."""
        stop, line = self._place(row)
        written = self._texts["category"][row]
        category = self._categories.get(plain(written))
        # Another system's category has no place of its own here, and is not to be lost.
        note = self._within(row, "note", LONGEST_NOTE)
        return {
            "stop": stop,
            "line": line,
            "category": (category or Complaint.Category.OTHER).value,
            "note": note if category else ": ".join(filter(None, [written, note])),
            "least_stay": self._least_stay(row),
            "due_date": self._due_dates[row],
            "urgency": self._urgency(row),
            "reference": self._within(row, "reference", _LONGEST_REFERENCE),
        }

    def identity(self, row: int, fields: dict[str, Any]) -> list[Any]:
        """What makes a row with no reference the same complaint, however the file was saved."""
        places = [fields[kind] and fields[kind].gtfs_id for kind in ("stop", "line")]
        return [*places, fields["category"], fold(fields["note"]), fields["due_date"], self._received[row]]

    def _place(self, row: int) -> tuple[Stop | None, Line | None]:
        stop_key, line_key = self._stops.key(row), self._lines.key(row)
        stops, lines = self._agreed(row, self._stops), self._agreed(row, self._lines)
        if not stop_key and not line_key:
            raise self._sheet.error(row, "", _("this row names neither a stop nor a line."))
        if stop_key and not stops:
            raise self._sheet.error(row, stop_key, self._no_such_stop(row, stop_key))
        if len(stops) > 1 or (stops and len(lines) > 1):
            calls = list(LineStop.objects.filter(stop__in=stops, **({"line__in": lines} if lines else {})))
            calls = _going_to(calls, self._texts["towards"][row])
            stops = [stop for stop in stops if any(call.stop_id == stop.pk for call in calls)] or stops
            lines = [line for line in lines if any(call.line_id == line.pk for call in calls)] or lines
        line = one_line(self._sheet, row, line_key, lines) if line_key else None
        if len(stops) > 1:
            cause = _("this could be several stops. Add the line and its direction, or a “stop id”: %(stops)s.")
            raise self._sheet.error(row, stop_key, cause % {"stops": ", ".join(map(_told_apart, stops[:5]))})
        return (stops[0] if stops else None), line

    def _agreed(self, row: int, named: Named[Place]) -> list[Place]:
        """What the most exact column names. Another may narrow that down, but must not name another place."""
        places = named.candidates(row)
        for key, others in named.by_column(row).items():
            if places and others and not (places := [place for place in places if place in others]):
                facts = {"value": named.text(row), "place": named.candidates(row)[0]}
                raise self._sheet.error(row, key, _("this row also has %(value)s, which is “%(place)s”.") % facts)
        return places

    def _no_such_stop(self, row: int, key: str) -> str:
        self._unknown_stops += 1
        if key == "stop" and self._unknown_stops <= _MOST_HINTS and (close := closest_stops(self._stops.text(row))):
            names = list(dict.fromkeys(Stop.objects.get(pk=pk).name for pk in close[:_CLOSEST]))
            return _("the feed has no such stop. The closest: %(stops)s.") % {"stops": "; ".join(names)}
        return _("the feed has no such stop.")

    def _least_stay(self, row: int) -> int:
        minutes = self._stays[row] or 0
        if not 0 <= minutes <= LONGEST_STAY or minutes != int(minutes):
            cause = _("give whole minutes, up to %(limit)d.") % {"limit": LONGEST_STAY}
            raise self._sheet.error(row, "least_stay", cause)
        return int(minutes)

    def _urgency(self, row: int) -> int:
        key = "urgency" if self._texts["urgency"][row] else "priority"
        text = fold(self._texts[key][row]).rstrip(".!")
        if key == "urgency" and text in ("1", "2", "3"):  # as a priority, 1 may as well be the highest
            return int(text)
        urgencies = _URGENCIES | {fold(str(urgency.label)): urgency.value for urgency in Complaint.Urgency}
        if text not in urgencies:
            raise self._sheet.error(row, key, _("write normal, high or urgent."))
        return urgencies[text]

    def _within(self, row: int, key: str, limit: int) -> str:
        if len(text := self._texts[key][row]) > limit:
            raise self._sheet.error(row, key, _("this is longer than %(limit)d characters.") % {"limit": limit})
        return text


def _going_to(calls: list[LineStop], towards: str) -> list[LineStop]:
    """The calls of that very headsign, or else of one that holds it, or that it holds, as "to Roma" does."""
    wanted = " ".join(words_of(towards))
    signs = [(call, sign) for call in calls if wanted and (sign := " ".join(words_of(call.headsign)))]
    exactly = [call for call, sign in signs if sign == wanted]
    return exactly or [call for call, sign in signs if wanted in sign or f" {sign} " in f" {wanted} "] or calls


def _told_apart(stop: Stop) -> str:
    call = stop.line_stops.exclude(headsign="").select_related("line").first()
    if call is None:
        return f"{stop.gtfs_id} ({stop.name})"
    return _("%(id)s (%(line)s towards %(place)s)") % {"id": stop.gtfs_id, "line": call.line, "place": call.headsign}
