"""A generated operator that misses runs and hides some, and controllers who record what passes."""

import datetime
from dataclasses import dataclass

import numpy as np

from agency.gtfs import ServiceDay, Timetable
from agency.lib.clock import HOUR, MINUTE
from contracts.checking.runs import Run, RunKey, describe_run
from contracts.checking.watches import Sighting

CAUSES = ("staff", "mechanical", "traffic", "other")
_CAUSE_SHARES = (0.4, 0.3, 0.2, 0.1)
_LONGEST_DELAY = HOUR


@dataclass(frozen=True)
class Delays:
    """Each run has a log-normal delay, and each of its calls gains or loses up to `wobble` more. All in seconds."""

    median: float = 1.5 * MINUTE
    spread: float = 0.7  # of the logarithm: the larger, the longer the tail
    wobble: int = MINUTE
    earliest: int = -_LONGEST_DELAY
    latest: int = _LONGEST_DELAY


@dataclass(frozen=True)
class SimulatedDay:
    """What really happened on one service day."""

    timetable: Timetable
    day: ServiceDay
    reported: dict[Run, str]  # with the cause
    hidden: frozenset[RunKey]
    ran: np.ndarray  # by run
    delay: np.ndarray  # by call

    def passing(self, stop_id: str, start: int, end: int) -> list[tuple[Sighting, Run]]:
        """The buses that pass a stop from `start` to `end`, each with the run that it really is.

        As on a phone, a sighting has a headsign only if its run was due meanwhile, and so is on the list.
        """
        day, buses = self.day, []
        calls = day.calls_at(self.timetable.stop_index[stop_id], start - _LONGEST_DELAY, end + _LONGEST_DELAY)
        times = day.call_departure[calls] + self.delay[calls]
        passes = self.ran[day.call_run[calls]] & (start <= times) & (times <= end)
        for call, time in zip(calls[passes].tolist(), times[passes].tolist(), strict=True):
            run = describe_run(self.timetable, day, int(day.call_run[call]))
            headsign = run.headsign if start <= day.call_departure[call] < end else ""
            buses.append((Sighting(time, run.line_id, run.direction, headsign=headsign), run))
        return sorted(buses, key=lambda bus: bus[0].time)


def simulate_day(
    timetable: Timetable, date: datetime.date, delays: Delays, *, seed: int, missed: float = 0.05, hidden: float = 0.5
) -> SimulatedDay:
    """The operator misses the share `missed` of all runs, and leaves the share `hidden` of those out of its report."""
    day = timetable.day(date)
    chance = np.random.default_rng([seed, date.toordinal()])
    is_missed = chance.random(day.run_count) < missed
    is_hidden = is_missed & (chance.random(day.run_count) < hidden)
    causes = chance.choice(len(CAUSES), day.run_count, p=_CAUSE_SHARES)
    run_delay = delays.median * chance.lognormal(0, delays.spread, day.run_count)
    call_delay = run_delay[day.call_run] + chance.uniform(-delays.wobble, delays.wobble, len(day.call_run))
    return SimulatedDay(
        timetable=timetable,
        day=day,
        reported={
            describe_run(timetable, day, run): CAUSES[causes[run]]
            for run in np.flatnonzero(is_missed & ~is_hidden).tolist()
        },
        hidden=frozenset(describe_run(timetable, day, run).key for run in np.flatnonzero(is_hidden).tolist()),
        ran=~is_missed,
        delay=call_delay.clip(delays.earliest, delays.latest).astype(np.int32),
    )
