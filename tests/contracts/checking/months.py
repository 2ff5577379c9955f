"""Generated months in a small town, whose truth is known."""

import datetime
import random
from dataclasses import replace
from functools import cache

import numpy as np

from agency.lib.clock import HOUR, MINUTE
from contracts.checking.judging import judge, weigh_days
from contracts.checking.learning import Lessons
from contracts.checking.runs import describe_run
from contracts.checking.scenes import watch_day
from contracts.checking.simulation import Delays, simulate_day
from contracts.checking.suspicions import Chances
from contracts.checking.watches import DaySchedule, Tolerance, Watch
from contracts.tracking.day_record import DayRecord
from tests.feeds import TUESDAY, town

LATE = Delays(median=5 * MINUTE)


@cache
def _town():
    return town().read()


class Month:
    """`record` is "forged", "untraced" or None. A `selective` operator admits whatever was due at a visit."""

    def __init__(
        self, *, record=None, delays=LATE, hidden=0.03, overlooked=0, selective=False, days=8, **kind_of_visit
    ):
        timetable, chance = _town(), random.Random(1)
        self.days, self.hidden, self.in_view, self.runs = [], set(), set(), 0
        for date in (TUESDAY + datetime.timedelta(day) for day in range(days)):
            missed = 0.03 + hidden
            truth = simulate_day(timetable, date, delays, seed=1, missed=missed, hidden=hidden / missed)
            reported, watches = {run.key for run in truth.reported}, []
            for visit, stop in enumerate(chance.choices(timetable.stops, k=30)):
                start = chance.randrange(7 * HOUR, 19 * HOUR)
                hours = start, start + 45 * MINUTE
                buses = tuple(bus for bus, _run in truth.passing(stop.id, *hours) if chance.random() >= overlooked)
                watches.append(Watch(visit, stop.id, hours, buses, no_bus_passed=not buses, **kind_of_visit))
                every_run = replace(truth, ran=np.ones_like(truth.ran))
                passing = every_run.passing(stop.id, hours[0] + 3 * MINUTE, hours[1] - 3 * MINUTE)
                self.in_view |= truth.hidden & {run.key for _bus, run in passing}
            reported |= truth.hidden & self.in_view if selective else set()
            schedule = DaySchedule(timetable, truth.day, reported, Tolerance(), record and _record(truth, record))
            self.days.append(watch_day(schedule, watches, timetable.line_index))
            self.hidden |= truth.hidden - reported
            self.runs += truth.day.run_count
        self.learnt, self.weighing = weigh_days(self.days, Lessons())

    def findings(self, least):
        judgements = judge(self.weighing, Chances()).values()
        return [each for day in judgements for each in day.suspicions if each.chance >= least]

    def is_true(self, finding):
        return len(finding.keys & self.hidden) >= finding.count


def _record(truth, kind):
    """One tracker in twenty is dead."""
    day, chance = truth.day, np.random.default_rng(truth.day.date.toordinal())
    is_hidden = np.array([describe_run(truth.timetable, day, run).key in truth.hidden for run in range(day.run_count)])
    traced = (truth.ran | (is_hidden & (kind == "forged"))) & (chance.random(day.run_count) > 0.05)
    times = day.call_departure + truth.delay + chance.uniform(-20, 20, len(truth.delay))
    return replace(
        DayRecord.empty(day),
        call_time=np.where(traced[day.call_run], times, np.nan),
        call_recorded=traced[day.call_run],
        run_traced=traced,
        run_covered=np.ones_like(traced),
    )
