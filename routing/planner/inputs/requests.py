"""What complaints and pins ask of a day's plan."""

import datetime
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

PIN_URGENCY = 4  # above every complaint's
_URGENCY_STEP = 200
_USUAL, _DUE_TODAY, _MOST_OVERDUE = 10, 40, 10


class Reason(StrEnum):
    """Why a request was left out."""

    NO_SERVICE = "no_service"
    UNREACHABLE = "unreachable"
    NO_TIME = "no_time"
    BANNED = "banned"
    VISITED = "visited"  # only a request with a time may have the day's second visit to a stop
    OUTSIDE_SHIFTS = "outside_shifts"  # its runs are due when no shift can be there


@dataclass(frozen=True)
class LeftOut:
    reason: Reason
    shift: tuple[int, int] | None = None  # the start and end of the shortest shift that would reach it


@dataclass(frozen=True)
class Request:
    """A visit during which a run is due: to a stop, for a line at any of its stops, or for a line at one stop."""

    kind: Literal["complaint", "pin"]
    id: int
    stop: str | None = None  # GTFS ids
    line: str | None = None
    least_stay: int = 0
    urgency: int = 1
    due_date: datetime.date | None = None
    label: str = ""  # what it is about
    place: str = ""  # the names of its stop and line
    span: tuple[int, int] | None = None  # when the run is due, in seconds. For one time, both are the same

    def weight(self, date: datetime.date) -> int:
        """Urgency comes first. Within one urgency, a request weighs up to five times more as it falls due."""
        if self.due_date is None:
            pressure = _USUAL
        elif (days_left := (self.due_date - date).days) >= 0:
            pressure = _USUAL + -(-(_DUE_TODAY - _USUAL) // (1 + days_left))
        else:
            pressure = _DUE_TODAY + min(-days_left, _MOST_OVERDUE)
        return pressure * int(_URGENCY_STEP ** (self.urgency - 1))
