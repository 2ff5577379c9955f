"""What a month's timetable, report and sightings add up to, line by line."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self


class Passing(NamedTuple):
    """A bus, and the exact scheduled time that it was paired with."""

    visit: int
    direction: int
    scheduled: int
    seen: int


@dataclass
class LineTally:
    """`seen` and `missed` count each run once, and only those whose whole window lay inside a visit."""

    scheduled: int = 0
    reported: int | None = None  # None while the line's operator has no report in force
    seen: int = 0
    missed: int = 0
    passings: list[Passing] = field(default_factory=list)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        return cls(**{**stored, "passings": [Passing(*passing) for passing in stored["passings"]]})
