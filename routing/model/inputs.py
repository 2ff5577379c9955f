"""Everything that one day's plan is made from."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field

from agency.gtfs import Timetable
from routing.journeys import TravelRules
from routing.model.duty import Duty
from routing.model.history import History
from routing.model.rules import Rules


@dataclass(frozen=True)
class DayInputs:
    """Operators, lines and stops go by their GTFS ids."""

    timetable: Timetable
    date: datetime.date
    duties: tuple[Duty, ...]
    office: tuple[float, float] | None = None  # a central stop stands in for None
    rules: Rules = field(default_factory=Rules)
    travel: TravelRules = field(default_factory=TravelRules)
    history: History = field(default_factory=History)
    other_operators: frozenset[str] = frozenset()  # those outside the contract
    passengers: Mapping[str, int] = field(default_factory=dict)
    own_values: Mapping[str, float] = field(default_factory=dict)
    required_stops: Mapping[str, int] = field(default_factory=dict)  # the least stay at each
    required_lines: frozenset[str] = frozenset()

    @property
    def windows(self) -> list[tuple[int, int]]:
        return [(duty.start, duty.end) for duty in self.duties]
