"""Read a sheet of sightings, in which a row is a bus, as visits. This writes nothing."""

import datetime
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from django.utils.translation import gettext as _

from agency.lib.clock import DAY, HOUR, MINUTE
from agency.lib.search_text import fold
from agency.network.feeds import current_feed, feed_in_force, today
from agency.sightings.places import Index, Network
from agency.spreadsheets import Choices, Sheet, SheetError, read_sheet, titles

TITLES = ["date", "stop_id", "controller", "arrived", "left", "time", "line", "direction", "vehicle"]

_COLUMNS = {
    "date": [*titles.DATE, "service date"],
    "stop_id": ["stop_id", "id fermata"],
    "stop": ["stop code", "stop number", "codice fermata", *titles.STOP],
    "controller": ["controller", "surveyor", "inspector", "observer", "controllore", "verificatore", "rilevatore"],
    "arrived": ["arrived", "arrival", "start", "from", "arrivo", "inizio", "dalle"],
    "left": ["left", "end", "until", "to", "partenza", "fine", "alle"],
    "time": [*titles.TIME, "bus time", "passed", "passaggio", "ora passaggio"],
    "route_id": ["route_id", "line id"],
    "line": titles.LINE,
    "direction": titles.DIRECTION,
    "vehicle": titles.VEHICLE,
    "note": titles.NOTE,
}
_REQUIRED = [
    ["date", stop, "arrived", "left", "time", line] for stop in ("stop_id", "stop") for line in ("line", "route_id")
]
_LONGEST_VISIT = 16 * HOUR
_LONGEST_OVER_MIDNIGHT = 8 * HOUR
_CLOCKS_DIFFER = 2 * MINUTE  # at most, between two people who note one bus
_LONGEST = {"controller": 100, "vehicle": 40}
_GROUPED = re.compile(r"\d{1,3}([ .,']\d{3})+")  # as a spreadsheet may format a vehicle's number
_NO_VALUE = {"NA", "NaN", "N/A", "n/a", "-", "–", "—", "?"}


class Bus(NamedTuple):
    time: int
    line: int | None  # in the timetable. None where the controller could not tell
    direction: int
    vehicle: str
    note: str

    def may_be(self, other: "Bus") -> bool:
        is_opposite = {self.direction, other.direction} == {0, 1}
        return self.line == other.line and abs(self.time - other.time) <= _CLOCKS_DIFFER and not is_opposite


@dataclass
class Stay:
    """One visit, with the file's rows that are about it."""

    network: Network
    date: datetime.date
    stop: int  # in the timetable
    controller: str
    arrived: int
    left: int
    row: int  # its first
    buses: list[Bus] = field(default_factory=list)
    is_doubtful: bool = False  # a bus may be down under the wrong line, so a run with no bus proves nothing

    def is_counted_again_by(self, other: "Stay") -> bool:
        """Whether most buses are on both lists. The rest then show how many buses a controller overlooks."""
        unpaired = sorted(other.buses, key=lambda bus: bus.time)
        for bus in sorted(self.buses, key=lambda bus: bus.time):
            if same := next(filter(bus.may_be, unpaired), None):
                unpaired.remove(same)
        longest = max(len(self.buses), len(other.buses))
        return not longest or 2 * (len(other.buses) - len(unpaired)) > longest


class _Fault(Exception):
    def __init__(self, key: str, cause: str) -> None:
        self.key, self.cause = key, cause


def read_sightings(data: bytes, name: str, choices: Choices) -> tuple[list[Stay], list[str]]:
    """The visits in order of date, and warnings. Raises SheetError with every faulty row."""
    if (feed := current_feed()) is None:
        raise SheetError(_("There is no timetable yet. Import a GTFS feed first."))
    labels = {
        "date": _("Date"),
        "stop_id": _("Stop id"),
        "stop": _("Stop code or name"),
        "controller": _("Controller"),
        "arrived": _("Arrived at the stop"),
        "left": _("Left the stop"),
        "time": _("Time of the bus"),
        "route_id": _("Route id"),
        "line": _("Line"),
        "direction": _("Direction"),
        "vehicle": _("Vehicle number"),
        "note": _("Note"),
    }
    sheet = read_sheet(data, name, _COLUMNS, _REQUIRED, choices, labels=labels)
    if not len(sheet):
        raise SheetError.at(sheet.name, None, _("there are no rows under the header."))
    rows = _Rows(sheet.without(_NO_VALUE, "time", "direction", "vehicle"), feed.timezone)
    return rows.stays(), [*sheet.warnings, *rows.warnings()]


class _Rows:
    def __init__(self, sheet: Sheet, zone: str) -> None:
        self._sheet, self._dates, self._today = sheet, sheet.dates("date"), today()
        self._times = {key: sheet.times(key, self._dates, zone) for key in ("arrived", "left", "time")}
        self._texts = {key: sheet.texts(key) for key in ("controller", "note")}
        self._texts |= {
            key: sheet.codes(key) for key in ("stop_id", "stop", "route_id", "line", "direction", "vehicle")
        }
        feeds = {date: feed_in_force(date) for date in set(self._dates) if date}
        networks = {feed: Network(feed) for feed in set(feeds.values()) if feed}
        self._networks = {date: networks[feed] for date, feed in feeds.items() if feed}
        self._doubts: dict[str, list[int]] = defaultdict(list)  # the rows of each warning

    def stays(self) -> list[Stay]:
        stays: dict[tuple[object, ...], Stay] = {}
        faults: dict[int, _Fault] = {}
        stay_of: dict[int, Stay] = {}
        for row in range(len(self._sheet)):
            try:
                new = self._stay(row)
                stay_of[row] = stays.setdefault((new.date, new.stop, fold(new.controller), new.arrived), new)
                if stay_of[row].left != new.left:
                    cause = _("line %(line)d gives this visit another end.")
                    raise _Fault("left", cause % {"line": self._sheet.lines[stay_of[row].row]})
            except _Fault as fault:
                faults[row] = fault
        ways = self._ways_of_naming_lines(stay_of)
        for row, stay in stay_of.items():
            try:
                self._add_bus(row, stay, ways)
            except _Fault as fault:
                faults.setdefault(row, fault)
        ordered = sorted(stays.values(), key=lambda stay: (stay.date, stay.stop, fold(stay.controller), stay.arrived))
        faults |= self._overlaps(ordered)
        if faults:
            raise SheetError.of_all([self._sheet.error(row, it.key, it.cause) for row, it in sorted(faults.items())])
        for row, stay in stay_of.items():
            if self._times["time"][row] is None and stay.buses:
                self._doubt(row, _("Rows with no time, in a visit that has buses, were left out"))
                stay.is_doubtful |= bool(self._texts["line"][row] or self._texts["route_id"][row])
        self._doubt_shared_visits(ordered)
        return ordered

    def warnings(self) -> list[str]:
        message = _("%(what)s: %(count)d. The first is line %(line)d.")
        return [
            message % {"what": what, "count": len(rows), "line": self._sheet.lines[min(rows)]}
            for what, rows in self._doubts.items()
        ]

    def _doubt(self, row: int, what: str) -> None:
        self._doubts[what].append(row)

    def _doubt_shared_visits(self, stays: list[Stay]) -> None:
        """With a name mistyped on one row, or two people sharing the lines, each part would lack the other's buses."""
        together = defaultdict(list)
        for stay in stays:
            together[stay.date, stay.stop, stay.arrived, stay.left].append(stay)
        for first, *others in together.values():
            if not all(first.is_counted_again_by(other) for other in others):
                for stay in (first, *others):
                    what = _("Visits with one stop and the same hours but other names and buses prove no missed run")
                    self._doubt(stay.row, what)
                    stay.is_doubtful = True

    def _stay(self, row: int) -> Stay:
        date, arrived, left = self._dates[row], self._times["arrived"][row], self._times["left"][row]
        if date is None or arrived is None or left is None:
            raise _Fault("date" if date is None else "arrived" if arrived is None else "left", _("it needs a value."))
        if date > self._today:
            raise _Fault("date", _("this day has not come yet."))
        if date not in self._networks:
            raise _Fault("date", _("no feed covers this date. Import the feed of that day first."))
        if left < arrived and left + DAY - arrived <= _LONGEST_OVER_MIDNIGHT:
            left += DAY
        if left <= arrived:
            raise _Fault("left", _("the visit has to end after it begins."))
        if left - arrived > _LONGEST_VISIT or arrived < 0 or left > 2 * DAY:
            raise _Fault("left", _("a visit is on its own date, and lasts %(hours)d hours at most.") % {"hours": 16})
        network = self._networks[date]
        return Stay(network, date, self._stop(row, network), self._short("controller", row), arrived, left, row)

    def _short(self, key: str, row: int) -> str:
        text = " ".join(self._texts[key][row].split())
        if len(text) > _LONGEST[key]:
            raise _Fault(key, _("this is longer than %(count)d characters.") % {"count": _LONGEST[key]})
        return text

    def _stop(self, row: int, network: Network) -> int:
        key = "stop_id" if self._texts["stop_id"][row] or not self._sheet.has("stop") else "stop"
        if not (text := self._texts[key][row]):
            raise _Fault(key, _("it needs a value."))
        stops = network.stop_ids.find(text)
        if key == "stop":
            stops = network.stop_codes.find(text) or stops or network.stop_names.find(text)
        if not stops:
            raise _Fault(key, _("the feed in force on this date has no such stop."))
        if len(stops) > 1:
            named = ", ".join(sorted(network.timetable.stops[stop].id for stop in stops)[:5])
            raise _Fault(
                key, _("this could be several stops. Give its id in a column “stop_id”: %(stops)s.") % {"stops": named}
            )
        return next(iter(stops))

    def _ways_of_naming_lines(self, stay_of: dict[int, Stay]) -> list[Callable[[Network], Index]]:
        """One line's number may be another's id. The column holds the kind by which more buses call at their stop."""
        named = {(stay.network, stay.stop, self._texts["line"][row]) for row, stay in stay_of.items()}
        ways: list[Callable[[Network], Index]] = [lambda network: network.line_names, lambda network: network.line_ids]
        return sorted(
            ways, key=lambda way: -sum(bool(way(net).find(text) & net.lines_at(at)) for net, at, text in named)
        )

    def _add_bus(self, row: int, stay: Stay, ways: list[Callable[[Network], Index]]) -> None:
        time, vehicle = self._times["time"][row], self._short("vehicle", row)
        if _GROUPED.fullmatch(vehicle):
            vehicle = "".join(filter(str.isdigit, vehicle))
        if time is None:
            if vehicle:
                raise _Fault("time", _("a row with no time says that no bus passed, but this one has a vehicle."))
            return
        if time + DAY < stay.left + MINUTE:
            time += DAY
        if not stay.arrived - MINUTE < time < stay.left + MINUTE:  # one may have been written without its seconds
            raise _Fault("time", _("this is not between the controller's arriving and leaving."))
        line = self._line(row, stay, ways)
        bus = Bus(
            min(max(time, stay.arrived), stay.left),
            line,
            self._direction(row, stay, line),
            vehicle,
            self._texts["note"][row],
        )
        if vehicle and bus in stay.buses:
            self._doubt(row, _("Rows that repeat another were read once"))
        else:
            stay.buses.append(bus)

    def _line(self, row: int, stay: Stay, ways: list[Callable[[Network], Index]]) -> int | None:
        network, key = stay.network, "route_id" if self._texts["route_id"][row] else "line"
        text = self._texts[key][row]
        readings = [network.line_ids.find(text)] if key == "route_id" else [way(network).find(text) for way in ways]
        if not any(readings):
            if text and text not in _NO_VALUE:
                raise _Fault(
                    key, _("the feed in force on this date has no such line. Leave it empty if it is unknown.")
                )
            return None
        calling = next((lines for reading in readings if (lines := reading & network.lines_at(stay.stop))), set())
        if not calling:
            self._doubt(row, _("Buses of a line that does not call at the stop, so their visits prove no missed run"))
            stay.is_doubtful = True
        lines = calling or next(filter(None, readings))
        return next(iter(lines)) if len(lines) == 1 else None  # namesakes at one stop cannot be told apart

    def _direction(self, row: int, stay: Stay, line: int | None) -> int:
        """A direction that does not fit the stop is dropped, since it would leave the bus's own run unseen."""
        text = self._texts["direction"][row]
        if not text or line is None or not (possible := stay.network.directions_at(stay.stop, line) - {-1}):
            return -1
        meant = {int(text)} if text in ("0", "1") else stay.network.directions_towards(stay.stop, line, text)
        if not meant & possible:
            self._doubt(row, _("Directions that the line does not have at the stop were taken as unknown"))
        return next(iter(meant)) if len(meant) == 1 and meant <= possible else -1

    def _overlaps(self, ordered: list[Stay]) -> dict[int, _Fault]:
        """Parts of one visit under two times of arriving would each seem to lack the other's buses."""
        cause = _("this overlaps the same controller's visit to this stop on line %(line)d.")
        return {
            second.row: _Fault("arrived", cause % {"line": self._sheet.lines[first.row]})
            for first, second in pairwise(ordered)
            if (first.date, first.stop, fold(first.controller)) == (second.date, second.stop, fold(second.controller))
            and second.arrived < first.left
        }
