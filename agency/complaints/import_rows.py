"""What a row of a complaints spreadsheet says."""

import datetime
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from agency.complaints.import_cleaning import closed_rows, tidied
from agency.complaints.import_columns import COLUMNS, URGENCY_NUMBERS, URGENCY_WORDS, category_words
from agency.complaints.import_timing import Timings, clock_time
from agency.complaints.places import closest_stops
from agency.complaints.verification import local_zone
from agency.lib.clock import DAY, moment
from agency.lib.search_text import fold, words_of
from agency.models import Line, LineStop, Stop
from agency.models.complaints import (
    LONGEST_CALLER,
    LONGEST_NOTE,
    LONGEST_REFERENCE,
    LONGEST_STAY,
    LONGEST_VEHICLE,
    Complaint,
)
from agency.network.lookup import Named, Place, lines_named, one_line, stops_named
from agency.spreadsheets import Sheet

_MOST_HINTS = 10  # rows of a file. No more faults than that are shown
_CLOSEST = 4


class ComplaintRows:
    def __init__(self, sheet: Sheet) -> None:
        self._closed = closed_rows(sheet)
        self._sheet = sheet = tidied(sheet, COLUMNS, self._closed)
        self._stops, self._lines = stops_named(sheet), lines_named(sheet)
        self._texts = {key: sheet.texts(key) for key in COLUMNS}
        self._texts |= {key: sheet.codes(key) for key in ("reference", "vehicle")}
        self._stays, self._due_dates = sheet.numbers("least_stay"), sheet.dates("due_date")
        self._received = sheet.dates("received")
        self._unknown_stops = 0
        self._timings = Timings(sheet)
        self._happened_on, self._happened_at = sheet.dates("happened_on"), sheet.times("happened_at")
        names = {category.value: str(category.label) for category in Complaint.Category}
        self._categories = sheet.words("category", names, category_words())
        names = {urgency.name.lower(): str(urgency.label) for urgency in Complaint.Urgency}
        self._urgencies = sheet.words("urgency", names, URGENCY_WORDS | URGENCY_NUMBERS)
        # Taking every numbered priority for normal would lose the file's whole order.
        numbered = {row for row, text in enumerate(sheet.codes("priority")) if text.isdecimal()}
        lacking = {row for row in numbered if not self._urgencies[row]}
        self._priorities = sheet.words("priority", names, URGENCY_WORDS, needed=lacking)

    def is_closed(self, row: int) -> bool:
        return self._closed[row]

    def reference(self, row: int) -> str:
        return self._texts["reference"][row]

    def fields(self, row: int) -> dict[str, Any]:
        """The fields of the row's complaint."""
        stop, line = self._place(row)
        written = self._texts["category"][row]
        category = self._categories[row]
        # Another system's category has no place of its own here, and is not to be lost.
        note = self._within(row, "note", LONGEST_NOTE)
        return {
            "stop": stop,
            "line": line,
            "category": category or Complaint.Category.OTHER.value,
            "note": note if category else ": ".join(filter(None, [written, note])),
            "least_stay": self._least_stay(row),
            "due_date": self._due_dates[row],
            "urgency": self._urgency(row),
            "reference": self._within(row, "reference", LONGEST_REFERENCE),
            **self._timings.fields(row),
            "happened_on": self._happened_on[row],
            "happened_at": clock_time(self._happened_at[row]),
            "vehicle": self._within(row, "vehicle", LONGEST_VEHICLE),
            "caller_name": self._within(row, "caller_name", LONGEST_CALLER),
            "caller_contact": ", ".join(filter(None, (self._texts[key][row] for key in ("contact", "email", "phone")))),
            "counts_from": self._counts_from(row),
        }

    def identity(self, row: int, fields: dict[str, Any]) -> list[Any]:
        """What makes a row with no reference the same complaint, however the file was saved."""
        places = [fields[kind] and fields[kind].pk for kind in ("stop", "line")]
        times = [fields[name] for name in ("time_from", "time_to", "weekdays", "happened_on", "happened_at")]
        return [*places, *self.first_identity(row, fields)[2:], *times]

    def first_identity(self, row: int, fields: dict[str, Any]) -> list[Any]:
        """The same as version 0.1.0 reckoned it, so that the rows which it imported are still known."""
        places = [fields[kind] and fields[kind].gtfs_id for kind in ("stop", "line")]
        return [*places, fields["category"], fold(fields["note"]), fields["due_date"], self._received[row]]

    def _counts_from(self, row: int) -> datetime.datetime:
        """What was seen after the day of the call can check it, however late the list is imported."""
        now, received = timezone.now(), self._received[row]
        return min(now, moment(received, DAY, local_zone())) if received and received < now.date() else now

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
        return Complaint.Urgency[(self._urgencies[row] or self._priorities[row] or "normal").upper()].value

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
