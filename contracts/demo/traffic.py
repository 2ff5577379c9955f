"""How late the demo city's buses are, and which vehicle makes each run."""

import datetime
from collections import defaultdict
from dataclasses import replace

import numpy as np

from agency.gtfs import ServiceDay, Timetable
from agency.lib.clock import HOUR, MINUTE
from contracts.checking.simulation import Delays, SimulatedDay, simulate_day

SEED = 1

_PEAKS = (8 * HOUR, 18 * HOUR)
_LAYOVER = 3 * MINUTE


def simulate_traffic(timetable: Timetable, date: datetime.date) -> SimulatedDay:
    """A bus starts a little late, and loses more on the way: most at the peaks, and now and then a great deal."""
    simulated = simulate_day(timetable, date, Delays(), seed=SEED)
    day, chance = simulated.day, np.random.default_rng([SEED, date.toordinal(), 1])
    rush = 1 + sum(np.exp(-(((day.run_start - peak) / (1.5 * HOUR)) ** 2)) for peak in _PEAKS)
    at_start = chance.lognormal(np.log(50), 1.1, day.run_count)
    lost_a_second = chance.lognormal(np.log(0.07 * rush), 0.8) - 0.04
    under_way = day.call_departure - day.run_start[day.call_run]
    delay = at_start[day.call_run] + lost_a_second[day.call_run] * under_way + chance.uniform(-15, 15, len(under_way))
    return replace(simulated, delay=delay.clip(-5 * MINUTE, 50 * MINUTE).astype(np.int32))


def assign_vehicles(day: ServiceDay, delay: np.ndarray) -> list[str]:
    """For each run, the bus of its line that has been free the longest, or else a new one."""
    time = day.call_departure + delay
    starts, ends = time[day.run_calls[:-1]].tolist(), time[day.run_calls[1:] - 1].tolist()
    free_at: dict[int, dict[str, int]] = defaultdict(dict)
    vehicles, fleet = [""] * day.run_count, 1000
    for run in np.argsort(starts).tolist():
        buses = free_at[day.run_line[run]]
        bus = min(buses, key=buses.__getitem__, default="")
        if not bus or buses[bus] + _LAYOVER > starts[run]:
            bus = str(fleet := fleet + 1)
        vehicles[run], buses[bus] = bus, ends[run]
    return vehicles
