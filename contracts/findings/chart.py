"""Lay out one visit's evidence in three rows along a line of time: runs due, the operator's times and buses seen."""

from dataclasses import dataclass
from typing import NamedTuple

from agency.lib.clock import MINUTE
from contracts.checking.evidence import BusEvidence, DueEvidence, Evidence

WIDTH, _LEFT, _RIGHT = 600, 104, 16
_MARGIN = 2 * MINUTE
_TICKS, _MOST_TICKS = (5 * MINUTE, 10 * MINUTE, 15 * MINUTE, 30 * MINUTE, 60 * MINUTE), 8


class Row(NamedTuple):
    """A run with the bus that it most likely was, or either of them alone."""

    time: int
    due: DueEvidence | None
    bus: BusEvidence | None


class Mark(NamedTuple):
    """A row's places in the chart, in whole units so that no language writes them with a comma."""

    due: int | None
    claimed: int | None
    seen: int | None
    style: str  # question, reported or plain


@dataclass(frozen=True)
class Chart:
    height: int
    due_y: int
    claimed_y: int | None  # None without a record
    seen_y: int
    stay: tuple[int, int] | None  # left edge and width
    ticks: list[tuple[int, int]]  # place and time
    marks: list[Mark]


def rows_of(piece: Evidence) -> list[Row]:
    """Every run and every bus, each once."""
    buses, rows = list(piece["buses"]), []
    for due in piece["due"]:
        bus = next((bus for bus in buses if bus["time"] == due.get("bus")), None)
        if bus is not None:
            buses.remove(bus)
        rows.append(Row(due["time"], due, bus))
    return sorted([*rows, *(Row(bus["time"], None, bus) for bus in buses)], key=lambda row: row.time)


def chart_of(piece: Evidence) -> Chart:
    rows, start, end = rows_of(piece), piece["start"], piece["end"]
    claims = [claimed for due in piece["due"] if (claimed := due.get("claimed")) is not None]
    times = [time for time in (start, end) if time is not None] + claims
    times += [each["time"] for each in piece["due"]] + [each["time"] for each in piece["buses"]]
    first, last = min(times) - _MARGIN, max(times) + _MARGIN

    def at(time: int) -> int:
        return _LEFT + round((WIDTH - _LEFT - _RIGHT) * (time - first) / (last - first))

    def mark(row: Row) -> Mark:
        due, seen = row.due, at(row.bus["time"]) if row.bus else None
        if due is None:
            return Mark(None, None, seen, "plain")
        claimed, style = due.get("claimed"), "question" if due["in_question"] else "plain"
        return Mark(
            at(due["time"]), None if claimed is None else at(claimed), seen, "reported" if due["reported"] else style
        )

    step = next((step for step in _TICKS if (last - first) / step <= _MOST_TICKS), 3 * _TICKS[-1])
    seen_y = 74 if claims else 50
    return Chart(
        height=seen_y + 32,
        due_y=14,
        claimed_y=44 if claims else None,
        seen_y=seen_y,
        stay=None if start is None or end is None else (at(start), at(end) - at(start)),
        ticks=[(at(time), time) for time in range(first + -first % step, last, step)],
        marks=[mark(row) for row in rows],
    )
