"""What watching a run is worth. Those that have been watched least are worth most, so that no run is safe to hide."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from agency.gtfs import Timetable
from agency.gtfs.day import ServiceDay
from agency.lib.clock import HOUR, MINUTE
from routing.planner.inputs.day import DayInputs
from routing.planner.inputs.history import RunKey
from routing.planner.inputs.rules import PRIZE_SCALE, Objective
from routing.planner.instance.prizes import Stays, StopPrizes

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

BAND = 2 * HOUR
"""A cell is the runs of one line and direction that start in one band of the day."""

_CELL_FALL, _BAND_FALL = 1.2, 1.2  # how steeply worth falls with a cell's and a band's rate of being watched
_WATCHED_ITSELF = 0.5  # what is left of a run's worth if that very run was watched
# A quantile of the stops, and how many times its runs the neglect bonus makes up for: plans choose far busier ones.
_BUSY_STOP, _GIVEN_UP = 0.9, 3.5
_HIGHEST_RATE = 20  # times the network's. After a day or two on record a rate can be in the hundreds


def run_keys(timetable: Timetable, day: ServiceDay, runs: Sequence[int] | NDArray[np.integer]) -> list[RunKey]:
    own = np.asarray(runs, dtype=np.intp)
    lines = (timetable.lines[line].id for line in day.run_line[own].tolist())
    directions = timetable.trip_direction[day.run_trip[own]]
    return list(zip(lines, directions.tolist(), day.run_start[own].tolist(), strict=True))


def run_worth(inputs: DayInputs, day: ServiceDay, call_counts: Flags, seed: int | None = None) -> Floats:
    """The prize for watching each run: nothing for one outside the contract, a second listing, or one watched today.

    The `seed` draws the secret noise. The instance has none, so that it can be shown.
    """
    rules, prizes = inputs.rules, np.zeros(day.run_count)
    runs = np.unique(day.call_run[call_counts])
    runs = runs[day.run_twin[runs] == runs]
    if not len(runs):
        return prizes
    keys = run_keys(inputs.timetable, day, runs)
    if rules.objective is Objective.COUNTING:
        prizes[runs] = PRIZE_SCALE
    else:
        # Runs that no shift reaches are never watched. Beside them, all the others would look well watched already.
        within_reach = np.isin(runs, day.call_run[call_counts & (_shifts_out(inputs, day) > 0)])
        within_reach |= not within_reach.any()
        worth = _by_neglect(inputs, keys, within_reach)
        if seed is not None:
            cells = np.unique([_cell(key) for key in keys], axis=0, return_inverse=True)[1].ravel()
            worth *= np.random.default_rng(seed).lognormal(0, rules.runs_noise, cells.max() + 1)[cells]
        prizes[runs] = rules.runs_weight * worth / worth[within_reach].mean()
    if inputs.done:
        prizes[runs[[key in inputs.done.runs for key in keys]]] = 0
    return prizes


def worth_a_minute(
    inputs: DayInputs, day: ServiceDay, call_counts: Flags, nearby: Mapping[int, Sequence[int]], stops: Sequence[int]
) -> Floats:
    """For each stop, the worth of the runs that pass there and within sight, in a mean minute of the shifts."""
    if not inputs.rules.runs_weight:
        return np.zeros(len(stops))
    worth = run_worth(inputs, day, call_counts)[day.call_run] * call_counts * _shifts_out(inputs, day)
    minutes_worked = max(1, sum(max(0, end - start) for start, end in inputs.windows) / MINUTE)
    own = np.bincount(day.call_stop, worth, minlength=day.stop_count) / minutes_worked
    return np.array([own[[stop, *nearby.get(stop, ())]].sum() for stop in stops])


def expected_worth(inputs: DayInputs, a_minute: float, stay: int) -> int:
    """A run is watched only if its whole window lies in the stay."""
    return round(a_minute * max(0, stay - sum(inputs.tolerance) / MINUTE))


def stays_with_runs(inputs: DayInputs, prizes: StopPrizes, a_minute: float) -> Stays:
    """A stop's stays in the instance. Each prize gains the worth of the runs that the stay can expect to watch."""
    if not inputs.rules.runs_weight:
        return prizes.stays
    stays = stays_without_runs(inputs, prizes)
    return tuple((stay, prize + expected_worth(inputs, a_minute, stay)) for stay, prize in stays)


def runs_given_up(inputs: DayInputs, a_minute: Floats) -> float:
    """The worth of the runs that a visit to a neglected area forgoes, since the controller could be at a busy stop."""
    busy = float(np.quantile(a_minute, _BUSY_STOP))
    return _GIVEN_UP * expected_worth(inputs, busy, max(inputs.rules.stays))


def stays_without_runs(inputs: DayInputs, prizes: StopPrizes) -> Stays:
    """Each stay on offer, and what it earns besides its runs. The longest earns what the longest usual one does."""
    if inputs.rules.objective is Objective.COUNTING:
        return tuple((stay, 0) for stay in inputs.rules.stays_on_offer)
    usual = dict(prizes.stays)
    return tuple((stay, usual.get(stay, usual[max(usual)])) for stay in inputs.rules.stays_on_offer)


def _shifts_out(inputs: DayInputs, day: ServiceDay) -> NDArray[np.int64]:
    """For each call, how many shifts may be at work then."""
    times = day.call_departure
    shifts = np.zeros(len(times), np.int64)
    for start, end in inputs.windows:
        shifts += (start <= times) & (times < end)
    return shifts


def _by_neglect(inputs: DayInputs, keys: Sequence[RunKey], within_reach: Flags) -> Floats:
    """Today's runs stand for those of each day of the period, so a rate is the runs watched over today's runs."""
    period = inputs.rules.runs_days
    recent = [runs for date, runs in inputs.history.runs.items() if 0 < (inputs.date - date).days <= period]
    cell_runs = Counter(map(_cell, keys))
    watched = [key for runs in recent for key in runs if _cell(key) in cell_runs]
    cell_watched, ever = Counter(map(_cell, watched)), set(watched)
    band_runs, band_watched = (Counter(start // BAND for _line, _direction, start in own) for own in (keys, watched))
    cell_rate = np.array([cell_watched[cell] / cell_runs[cell] for cell in map(_cell, keys)])
    band_rate = np.array([band_watched[key[2] // BAND] / band_runs[key[2] // BAND] for key in keys])
    if not (usual := cell_rate[within_reach].mean()):
        return np.ones(len(keys))
    in_cell, in_band = (np.minimum(rate / usual, _HIGHEST_RATE) for rate in (cell_rate, band_rate))
    worth = np.exp(-_CELL_FALL * in_cell - _BAND_FALL * in_band)
    return worth * np.where([key in ever for key in keys], _WATCHED_ITSELF, 1)


def _cell(key: RunKey) -> tuple[str, int, int]:
    line, direction, start = key
    return line, direction, start // BAND
