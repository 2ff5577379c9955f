"""Everything that one day's plan is made from."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field

from agency.gtfs import Timetable
from routing.journeys import Shift, TravelRules
from routing.planner.inputs.duty import Duty
from routing.planner.inputs.history import History, RunKey
from routing.planner.inputs.requests import Request
from routing.planner.inputs.rules import Rules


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
    choosing_seconds: float = 5  # for choosing among the requests, when not all of them fit
    done: Done | None = None
    parted_stops: frozenset[tuple[str, str]] = frozenset()  # pairs that cannot see each other, in either order
    tolerance: tuple[int, int] = (120, 300)  # the seconds by which the contract lets a run be early, and late
    # By line and hour of the service day, the seconds of delay that one bus in five exceeds.
    delays: Mapping[tuple[str, int], float] = field(default_factory=dict)

    @property
    def windows(self) -> list[tuple[int, int]]:
        return [(duty.start, duty.end) for duty in self.duties]

    @property
    def shifts(self) -> list[Shift]:
        index = self.timetable.stop_index
        return [Shift(duty.start, duty.end, index.get(duty.origin) if duty.origin else None) for duty in self.duties]
