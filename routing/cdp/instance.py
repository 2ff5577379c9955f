"""The control design problem: what there is to gain at each stop, and what it takes to get there."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from agency.lib import limits
from agency.lib.i18n import _
from routing.cdp import fields, packing
from routing.cdp.fields import MAX_NUMBER, MAX_PRIZE, MAX_TIME, InvalidInstance

FORMAT = "cdp/1"
TABLES = ("arcs", "travel", "incompatible")
MAX_STOPS = 25_000  # the leg matrix then takes 2.5 GB


@dataclass(frozen=True)
class Line:
    id: str
    prize: int
    minutes: int
    """The stay that checks it."""


@dataclass(frozen=True)
class Stop:
    id: str
    lines: tuple[int, ...]
    stays: tuple[tuple[int, int], ...]
    """The choices, as (minutes, prize)."""
    lat: float | None = None
    lon: float | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Node 0 is the office and node i is `stops[i - 1]`. Raises InvalidInstance, naming the field at fault."""

    name: str
    lines: Sequence[Line]
    stops: Sequence[Stop]
    shifts: Sequence[int]
    office: tuple[float, float] | None = None
    arcs: NDArray[np.integer] | None = None
    """Rows of (from, to, seconds). They give the legs when there is no `travel`."""
    travel: NDArray[np.integer] | None = None
    """Minutes from every node to every node: neither symmetric nor bound by the triangle inequality."""
    incompatible: NDArray[np.integer] = field(default_factory=lambda: np.empty((0, 2), dtype=np.int32))
    required_stops: Sequence[tuple[int, int]] = ()
    """Pairs of (node, least stay)."""
    required_lines: Sequence[int] = ()

    def __post_init__(self) -> None:
        count = len(self.stops)
        if count > MAX_STOPS:
            raise fields.invalid("stops", _("at most %(most)s stops") % {"most": MAX_STOPS}, count)
        if self.arcs is None and self.travel is None:
            raise InvalidInstance(_("arcs, travel: one of these fields is needed."))
        node, stop, time = (0, count), (1, count), (0, MAX_TIME)
        self._store("name", fields.text(self.name, "name"))
        self._store("lines", tuple(_checked_line(line, f"lines[{i}]") for i, line in enumerate(self.lines)))
        self._store("stops", tuple(_checked_stop(s, f"stops[{i}]", len(self.lines)) for i, s in enumerate(self.stops)))
        self._store("shifts", fields.wholes(self.shifts, "shifts", *time))
        if self.office is not None:
            lat, lon = self.office
            self._store("office", (fields.degrees(lat, "office.lat", 90), fields.degrees(lon, "office.lon", 180)))
        if self.arcs is not None:
            self._store("arcs", fields.table(self.arcs, "arcs", [node, node, time]))
        if self.travel is not None:
            rows = fields.items(self.travel, "travel", count + 1)
            self._store("travel", fields.table(rows, "travel", [(0, MAX_NUMBER)] * (count + 1)))
        self._store("incompatible", fields.table(self.incompatible, "incompatible", [stop, stop]))
        self._store("required_stops", fields.pairs(self.required_stops, "required_stops", stop, time))
        self._store("required_lines", fields.wholes(self.required_lines, "required_lines", 0, len(self.lines) - 1))

    def _store(self, name: str, value: Any) -> None:
        object.__setattr__(self, name, value)

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {len(self.stops)} stops, {len(self.lines)} lines, shifts {self.shifts}>"

    @cached_property
    def times(self) -> NDArray[np.int32]:
        """The minutes of every leg, UNREACHABLE where there is no way. Callers must not change it."""
        if self.travel is not None:
            return np.asarray(self.travel, dtype=np.int32)
        from routing.cdp.paths import leg_minutes

        assert self.arcs is not None
        return leg_minutes(self.arcs, len(self.stops) + 1)

    @cached_property
    def conflicts(self) -> list[list[int]]:
        """For each node, the nodes that are incompatible with it."""
        others: list[set[int]] = [set() for _node in range(len(self.stops) + 1)]
        for a, b in self.incompatible.tolist():
            others[a].add(b)
            others[b].add(a)
        return [sorted(nodes) for nodes in others]

    def with_shifts(self, shifts: Sequence[int]) -> "Instance":
        """The same problem for another roster. It shares `times`, if that is already worked out."""
        other = copy.copy(self)
        other._store("shifts", fields.wholes(shifts, "shifts", 0, MAX_TIME))
        return other

    def header(self) -> dict[str, Any]:
        """The `cdp/1` document without its large tables."""
        office = {"office": {"lat": self.office[0], "lon": self.office[1]}} if self.office else {}
        return {
            "format": FORMAT,
            "name": self.name,
            **office,
            "lines": [vars(line) for line in self.lines],
            "stops": [{key: value for key, value in vars(stop).items() if value is not None} for stop in self.stops],
            "shifts": self.shifts,
            "required_stops": self.required_stops,
            "required_lines": self.required_lines,
        }

    @staticmethod
    def from_document(value: Any) -> "Instance":
        if (found := fields.record(value, "", "format")["format"]) != FORMAT:
            raise fields.invalid("format", repr(FORMAT), found)
        document = fields.record(value, "", "lines", "stops", "shifts")
        if (count := len(fields.items(document["shifts"], "shifts"))) > limits.CONTROLLERS:
            raise fields.invalid("shifts", _("at most %(most)s shifts") % {"most": limits.CONTROLLERS}, count)
        return Instance(
            name=document.get("name", ""),
            lines=[_line(line, f"lines[{i}]") for i, line in enumerate(fields.items(document["lines"], "lines"))],
            stops=[_stop(stop, f"stops[{i}]") for i, stop in enumerate(fields.items(document["stops"], "stops"))],
            shifts=document["shifts"],
            office=_office(document.get("office")),
            arcs=document.get("arcs"),
            travel=document.get("travel"),
            incompatible=document.get("incompatible", ()),
            required_stops=document.get("required_stops", ()),
            required_lines=document.get("required_lines", ()),
        )

    def to_bytes(self) -> bytes:
        return packing.pack(self.header(), {name: getattr(self, name) for name in TABLES})

    @staticmethod
    def from_bytes(data: bytes | memoryview) -> "Instance":
        return Instance.from_document(packing.unpack(data, TABLES))


def _line(value: Any, name: str) -> Line:
    line = fields.record(value, name, "id", "prize", "minutes")
    return Line(line["id"], line["prize"], line["minutes"])


def _stop(value: Any, name: str) -> Stop:
    stop = fields.record(value, name, "id", "lines", "stays")
    return Stop(stop["id"], stop["lines"], stop["stays"], stop.get("lat"), stop.get("lon"))


def _office(value: Any) -> tuple[float, float] | None:
    if value is None or value == {}:
        return None
    office = fields.record(value, "office", "lat", "lon")
    return office["lat"], office["lon"]


def _checked_line(line: Line, name: str) -> Line:
    return Line(
        fields.text(line.id, f"{name}.id"),
        fields.whole(line.prize, f"{name}.prize", 0, MAX_PRIZE),
        fields.whole(line.minutes, f"{name}.minutes", 0, MAX_TIME),
    )


def _checked_stop(stop: Stop, name: str, line_count: int) -> Stop:
    stays = fields.pairs(stop.stays, f"{name}.stays", (0, MAX_TIME), (0, MAX_PRIZE))
    if len(dict(stays)) < len(stays):
        raise fields.invalid(f"{name}.stays", _("each length of stay once"), stop.stays)
    return Stop(
        fields.text(stop.id, f"{name}.id"),
        tuple(dict.fromkeys(fields.wholes(stop.lines, f"{name}.lines", 0, line_count - 1))),
        stays,
        None if stop.lat is None else fields.degrees(stop.lat, f"{name}.lat", 90),
        None if stop.lon is None else fields.degrees(stop.lon, f"{name}.lon", 180),
    )
