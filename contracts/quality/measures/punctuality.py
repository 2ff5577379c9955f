"""How near to their times the buses of infrequent lines passed."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from agency.lib.clock import MINUTE
from contracts.quality.measures.shares import Share

RunId = tuple[str, int | None]  # trip_id and trip_start

_FURTHEST_GUESS = 30 * MINUTE
_EARLY_WEIGHT = 4  # a bus is far more often late for one run than early for the next


class Call(NamedTuple):
    time: int
    run: RunId
    is_exact: bool  # the timetable promises this very time
    recorded: float | None = None  # when the operator's record has it pass

    def distance_from(self, time: int) -> float:
        if self.recorded is not None:
            return abs(time - self.recorded)
        return max(time - self.time, _EARLY_WEIGHT * (self.time - time))


@dataclass(frozen=True)
class Punctuality:
    early: int = 0
    on_time: int = 0
    late: int = 0

    @classmethod
    def of(cls, delays: Sequence[int], early_tolerance: int, late_tolerance: int) -> "Punctuality":
        early = sum(delay < -early_tolerance for delay in delays)
        late = sum(delay > late_tolerance for delay in delays)
        return cls(early, len(delays) - early - late, late)

    def __add__(self, other: "Punctuality") -> "Punctuality":
        return Punctuality(self.early + other.early, self.on_time + other.on_time, self.late + other.late)

    @property
    def share(self) -> Share:
        return Share(self.on_time, self.early + self.on_time + self.late)


def delays_of(calls: Sequence[Call], passings: Sequence[tuple[int, RunId]]) -> list[int]:
    """Pair each bus with the run that the controller took it for, or else with the likeliest run that is left.

    The contract's tolerances play no part: pairing within them would find every bus punctual.
    """
    pairs = sorted(
        (run != call.run, call.distance_from(time), bus, position)
        for bus, (time, run) in enumerate(passings)
        for position, call in enumerate(calls)
        if run == call.run or min(abs(time - call.time), call.distance_from(time)) <= _FURTHEST_GUESS
    )
    paired: dict[int, int] = {}
    for _is_guess, _apart, bus, position in pairs:
        if bus not in paired and position not in paired.values():
            paired[bus] = position
    return [passings[bus][0] - calls[position].time for bus, position in paired.items() if calls[position].is_exact]
