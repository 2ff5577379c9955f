"""A column is written one way throughout. Its values together show which, or else the user must say."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

from agency.spreadsheets.errors import BadCell

_Value = TypeVar("_Value")


def settle(
    readings: Sequence[Mapping[str, _Value] | None],
    chosen: str | None,
    *,
    clash: str,
    ask: Callable[[int, Mapping[str, _Value]], BadCell],
) -> list[_Value | None]:
    """Choose one convention for a column, given each cell's value under every convention that can read it."""
    filled = [(row, reading) for row, reading in enumerate(readings) if reading]
    possible = set(filled[0][1]) if filled else set()
    for row, reading in filled:
        possible.intersection_update(reading)
        if not possible:
            raise BadCell(row, clash)
    if chosen in possible:
        possible = {chosen}
    elif len(possible) > 1:
        for row, reading in filled:
            if len(set(reading.values())) > 1:
                raise ask(row, reading)
    convention = min(possible, default="")
    return [reading[convention] if reading else None for reading in readings]
