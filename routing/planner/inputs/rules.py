"""The thresholds and weights that turn a timetable into an instance."""

import warnings
from dataclasses import dataclass, replace
from enum import StrEnum

from agency.lib.clock import HOUR
from routing.planner.inputs.ridership import RIDERSHIP_BANDS

PRIZE_SCALE = 10
"""Prizes are whole numbers of tenths."""


class Spreading(StrEnum):
    SHARED_LINE = "shared_line"
    SAME_LINES = "same_lines"
    OFF = "off"


class Objective(StrEnum):
    PRIZES = "prizes"
    COUNTING = "counting"


@dataclass(frozen=True)
class Rules:
    modes: tuple[str, ...] = ("bus", "trolleybus")
    max_headway_minutes: int = 30
    max_stop_headway_minutes: int = 60
    window_start: int = 7 * HOUR
    window_end: int = 19 * HOUR

    stays: tuple[int, ...] = (15, 20, 30)
    check_headways: float = 1.5

    objective: Objective = Objective.PRIZES
    line_prize: float = 15
    ridership_bands: tuple[int, ...] = RIDERSHIP_BANDS
    ridership_weight: float = 1
    length_weight: float = 1
    rarity_weight: float = 1
    terminal_value: float = 2

    recency_discount: bool = True
    wider_discount: bool = True
    neglect_weight: float = 0.7
    neglect_days: int = 20
    neglect_growth: float = 4
    remoteness_weight: float = 1
    line_neglect_weight: float = 1

    surprise_percent: float | None = None  # retired

    spreading: Spreading = Spreading.SHARED_LINE
    spreading_metres: int = 1000
    spreading_minutes: int = 10

    runs_weight: float = 300  # the prize, in tenths, for watching a run of mean worth. 0 gives the paper's plan
    runs_days: int = 28  # for how long a run that was watched lowers the worth of its like
    runs_noise: float = 0.4  # the deviation of the secret noise on the logarithm of a run's worth
    longest_stay: int = 45  # while runs have a weight

    sight_metres: int = 40
    sight_calls_an_hour: int = 90

    break_after_minutes: int = 360  # a longer shift has a break
    break_minutes: int = 30
    reserve_minutes: int = 10  # between a last journey by bus and the end of the shift
    lateness_weight: float = 1  # scales the price on rides, tight changes and rare last buses

    def __post_init__(self) -> None:
        if self.surprise_percent is not None:
            message = "Rules.surprise_percent is ignored: runs_noise has taken its place."
            warnings.warn(message, DeprecationWarning, stacklevel=3)

    @property
    def stays_on_offer(self) -> tuple[int, ...]:
        """A stay longer than the usual ones checks no more lines, so only runs make it worth having."""
        if self.runs_weight and self.longest_stay > max(self.stays):
            return (*self.stays, self.longest_stay)
        return self.stays

    def plain(self) -> "Rules":
        """With the paper's discount alone: no wider discount and no neglect bonus."""
        return replace(self, wider_discount=False, neglect_weight=0, line_neglect_weight=0)
