"""Everything that one day's plan is made from."""

import datetime
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field

from agency.gtfs import Timetable
from agency.lib.clock import MINUTE
from routing.journeys import Shift, TravelRules
from routing.planner.inputs.duty import Duty
from routing.planner.inputs.history import History, RunKey
from routing.planner.inputs.requests import Request
from routing.planner.inputs.rules import Rules

_BREAK_LEEWAY = 30 * MINUTE  # how far from the middle of a shift its break may be


@dataclass(frozen=True)
class Done:
    """What a day under way has behind it, by GTFS id."""

    stops: frozenset[str] = frozenset()
    skipped: frozenset[str] = frozenset()  # not tried again, though their neighbours may be
    lines: frozenset[str] = frozenset()
    shifts: tuple[tuple[int, int], ...] = ()  # the whole ones, of which the duties are what is left
    runs: frozenset[RunKey] = frozenset()  # watched already, or by a route that stays as it is


@dataclass(frozen=True)
class DayInputs:
    """Lines and stops go by their GTFS ids."""

    timetable: Timetable
    date: datetime.date
    duties: tuple[Duty, ...]
    office: tuple[float, float] | None = None  # a central stop stands in for None
    rules: Rules = field(default_factory=Rules)
    travel: TravelRules = field(default_factory=TravelRules)
    history: History = field(default_factory=History)
    other_lines: frozenset[str] = frozenset()  # those outside the contract
    passengers: Mapping[str, int] = field(default_factory=dict)
    own_values: Mapping[str, float] = field(default_factory=dict)
    requests: tuple[Request, ...] = ()
    banned_stops: frozenset[str] = frozenset()
    choosing_seconds: float | None = None  # retired
    done: Done | None = None
    parted_stops: frozenset[tuple[str, str]] = frozenset()  # pairs that cannot see each other, in either order
    tolerance: tuple[int, int] = (120, 300)  # the seconds by which the contract lets a run be early, and late
    # By line and hour from 0 to 23, the seconds of delay that one bus in ten exceeds.
    delays: Mapping[tuple[str, int], float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.choosing_seconds is not None:
            message = "DayInputs.choosing_seconds is ignored: the search on real departures chooses among the requests."
            warnings.warn(message, DeprecationWarning, stacklevel=3)

    @property
    def windows(self) -> list[tuple[int, int]]:
        """The hours in which each duty may be worked."""
        return [(duty.start, duty.end + duty.window) for duty in self.duties]

    @property
    def shifts(self) -> list[Shift]:
        return list(map(self._shift, self.duties))

    def _shift(self, duty: Duty) -> Shift:
        began = duty.start if duty.whole_start is None else duty.whole_start
        break_seconds = 0 if duty.had_break else self._break_minutes(duty, duty.end - began) * MINUTE
        in_the_middle = (began + duty.end - break_seconds) // 2
        return Shift(
            duty.start,
            duty.end,
            origin=self.timetable.stop_index.get(duty.origin) if duty.origin else None,
            window=self._window(duty),
            break_seconds=break_seconds,
            break_starts=(in_the_middle - _BREAK_LEEWAY, in_the_middle + _BREAK_LEEWAY) if break_seconds else (0, 0),
        )

    def _break_minutes(self, duty: Duty, seconds_worked: int) -> int:
        if duty.break_minutes is not None:
            return duty.break_minutes
        return self.rules.break_minutes if seconds_worked > self.rules.break_after_minutes * MINUTE else 0

    def _window(self, duty: Duty) -> int:
        """The first part of a split shift must not move into the second."""
        if duty.controller_id is None:
            return duty.window
        parts = [other for other in self.duties if other.controller_id == duty.controller_id]
        return min([duty.window, *(other.start - duty.end for other in parts if other.start >= duty.end)])
