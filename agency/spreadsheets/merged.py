"""Merged cells, whose value a workbook keeps in the first row alone."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from agency.spreadsheets.cells import Cell, Row


class Merge(NamedTuple):
    first_line: int
    last_line: int
    place: int  # its first column, from 0


def filled(rows: Iterable[Row], merges: Iterable[Merge]) -> Iterator[Row]:
    """The rows with each merged value in all of its own. A row that has nothing of its own stays empty."""
    starting = defaultdict(list)
    for merge in merges:
        if merge.last_line > merge.first_line:
            starting[merge.first_line].append(merge)
    held: dict[int, tuple[int, Cell]] = {}
    for line, cells in rows:
        if held and any(cell != "" for cell in cells):
            held = {place: (last, cell) for place, (last, cell) in held.items() if line <= last}
            cells = cells + [""] * (max(held, default=-1) + 1 - len(cells))
            for place, (_last, cell) in held.items():
                cells[place] = cell
        for merge in starting.get(line, ()):
            if merge.place < len(cells):
                held[merge.place] = merge.last_line, cells[merge.place]
        yield line, cells
