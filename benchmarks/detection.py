"""How many hidden runs does a month of checks catch, and how often is it wrong? `python -m benchmarks.detection`.

The plans are real ones for Bari. The operator, its delays and the sightings are simulated.
"""

import argparse
import datetime
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from multiprocessing import get_context

from agency.gtfs import Timetable, read_feed
from agency.lib.clock import HOUR, MINUTE
from benchmarks.common import datasets, finish, print_table
from contracts.checking.evidence import is_close_call
from contracts.checking.fines import chargeable
from contracts.checking.judging import Discrepancy, Outcome, judge_day
from contracts.checking.runs import RunKey, describe_run
from contracts.checking.simulation import Delays, SimulatedDay, simulate_day
from contracts.checking.watches import DaySchedule, Tolerance, Watch
from routing import cdp, journeys
from routing.jit.cores import available_cores
from routing.planner.build import build_model
from routing.planner.inputs.day import DayInputs
from routing.planner.inputs.duty import Duty
from routing.planner.inputs.history import History
from routing.planner.instance.travel_times import TravelTimes
from routing.planner.randomise import day_seed
from routing.planner.solve import plan_day

FIRST_DAY = datetime.date(2026, 11, 1)
DUTIES = (Duty("Controller 1", 9 * HOUR, 15 * HOUR), Duty("Controller 2", 9 * HOUR, 15 * HOUR))
TOLERANCE = Tolerance()
WITHIN_TOLERANCE = "Median 1.5 min, cut at the tolerance"
ALL_OVER_TOLERANCE = "Scattered over the whole tolerance"
LEVELS = {
    WITHIN_TOLERANCE: Delays(earliest=-TOLERANCE.early, latest=TOLERANCE.late),
    ALL_OVER_TOLERANCE: Delays(wobble=3 * MINUTE, earliest=-TOLERANCE.early, latest=TOLERANCE.late),
    "Median 1 min": Delays(median=MINUTE),
    "Median 2 min": Delays(median=2 * MINUTE),
    "Median 3 min": Delays(median=3 * MINUTE),
    "Median 5 min": Delays(median=5 * MINUTE),
}
LEAST_CAUGHT = 0.9
SUSPECTED = (Outcome.SUSPECTED, Outcome.AMONG_SUSPECTED)
HEADER = (
    *("Delays", "Calls outside the tolerance", "Hidden, due at a visit", "Suspected", "Hidden, whole window inside"),
    *("Suspected", "Suspicions", "False"),
)
ESCAPES = {
    Outcome.PRESUMED: "Escaped: a bus at the edge fills the count",
    Outcome.SEEN: "Another run's bus in its window",
    Outcome.OFF_TIME: "A spare bus outside its window",
}
OTHER = "Other"
CAUSES = (*ESCAPES.values(), OTHER)
CAUSES_HEADER = ("Delays", *CAUSES, "Runs named by a finding", "Suspicions, less close calls", "False")

Stay = tuple[str, int, int]  # stop id, start, end


@dataclass
class Score:
    calls: int = 0
    calls_off_time: int = 0
    due: int = 0
    due_caught: int = 0
    inside: int = 0
    inside_caught: int = 0
    escapes: Counter[str] = field(default_factory=Counter)  # of those inside, by cause
    findings: int = 0
    named: int = 0  # runs, by all the findings
    suspicions: int = 0
    false: int = 0
    firm: int = 0  # the suspicions that the review page does not mark as close calls
    firm_false: int = 0

    def add(self, truth: SimulatedDay, stays: Sequence[Stay]) -> None:
        """A hidden run is caught only if its own verdict is suspected. A finding catches no more than it counts."""
        timetable = truth.timetable
        seen = [tuple(bus for bus, _run in truth.passing(*stay)) for stay in stays]
        watches = [
            Watch(visit, stop, (start, end), seen[visit], no_bus_passed=not seen[visit])
            for visit, (stop, start, end) in enumerate(stays)
        ]
        schedule = DaySchedule(timetable, truth.day, {run.key for run in truth.reported}, TOLERANCE)
        judgement = judge_day(schedule, watches, timetable.line_index)
        suspected = {run for run, verdict in judgement.verdicts.items() if verdict.outcome in SUSPECTED}
        caught = self._add_suspicions(judgement.suspicions, truth) & suspected
        due = truth.hidden.intersection(_runs_due(truth, stays, 0, 0))
        inside = truth.hidden.intersection(_runs_due(truth, stays, TOLERANCE.early, TOLERANCE.late - 1))
        self.due += len(due)
        self.due_caught += len(due & caught)
        self.inside += len(inside)
        self.inside_caught += len(inside & caught)
        self.escapes.update(ESCAPES.get(judgement.verdicts[run].outcome, OTHER) for run in inside - caught)
        self.calls += len(truth.delay)
        self.calls_off_time += int(((truth.delay < -TOLERANCE.early) | (truth.delay > TOLERANCE.late)).sum())

    def _add_suspicions(self, suspicions: Sequence[Discrepancy], truth: SimulatedDay) -> set[RunKey]:
        caught: set[RunKey] = set()
        charges = chargeable([(suspicion.keys, suspicion.count) for suspicion in suspicions])
        for suspicion, charge in zip(suspicions, charges, strict=True):
            hidden = sorted(suspicion.keys & truth.hidden)
            caught.update(hidden[: suspicion.count])
            false = min(charge, max(0, suspicion.count - len(hidden)))
            self.findings += 1
            self.named += len(suspicion.runs)
            self.suspicions += charge
            self.false += false
            if not is_close_call(suspicion.evidence, TOLERANCE.late):
                self.firm += charge
                self.firm_false += false
        return caught


def _runs_due(truth: SimulatedDay, stays: Sequence[Stay], after: int, before: int) -> Iterator[RunKey]:
    for stop, start, end in stays:
        for call in truth.day.calls_at(truth.timetable.stop_index[stop], start + after, end - before):
            yield describe_run(truth.timetable, truth.day, int(truth.day.call_run[call])).key


def score(timetable: Timetable, stays: Mapping[datetime.date, Sequence[Stay]], delays: Delays, seeds: range) -> Score:
    total = Score()
    for seed in seeds:
        for date, of_day in stays.items():
            total.add(simulate_day(timetable, date, delays, seed=seed), of_day)
    return total


def planned_stays(timetable: Timetable, days: int, seconds: float, seed: int) -> dict[datetime.date, list[Stay]]:
    """Day after day with the default settings, each day history for the next."""
    history, travel_times = History(), TravelTimes()
    stays: dict[datetime.date, list[Stay]] = {}
    for date in [date for date in timetable.service_dates() if date >= FIRST_DAY][:days]:
        model = build_model(DayInputs(timetable, date, DUTIES, history=history), travel_times=travel_times)
        planned = plan_day(model, seconds=seconds, seed=day_seed(seed, date), method="search")
        visits = [step for route in planned.itinerary.routes for step in route if isinstance(step, journeys.Stay)]
        stays[date], checks = [], []
        for visit in visits:
            stop, lines = (
                timetable.stops[visit.stop].id,
                cdp.lines_checked(model.instance, [[(visit.node, visit.minutes)]]),
            )
            stays[date].append((stop, int(visit.start), int(visit.end)))
            checks.append((stop, [model.instance.lines[line].id for line in lines]))
        history = history.with_visits(date, checks)
    return stays


def _share(part: int, whole: int) -> str:
    return f"{part / whole:.1%}" if whole else "–"


def rates(total: Score) -> tuple[object, ...]:
    return (
        *(_share(total.calls_off_time, total.calls), total.due, _share(total.due_caught, total.due)),
        *(total.inside, _share(total.inside_caught, total.inside), total.suspicions),
        f"{total.false} ({_share(total.false, total.suspicions)})",
    )


def causes(total: Score) -> tuple[object, ...]:
    return (
        *(total.escapes[cause] for cause in CAUSES),
        f"{total.named / total.findings:.2f}" if total.findings else "–",
        *(total.firm, f"{total.firm_false} ({_share(total.firm_false, total.firm)})"),
    )


def missed_targets(level: str, total: Score) -> Iterator[str]:
    if total.inside_caught < LEAST_CAUGHT * total.inside:
        yield f"{level}: {total.inside_caught} of {total.inside} hidden runs inside a visit are suspected"
    if total.false and not total.calls_off_time:
        yield f"{level}: {total.false} false suspicions"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=30)
    parser.add_argument("--seconds", type=float, default=0.2, help="to look for each day's routes")
    parser.add_argument("--operators", type=int, default=8, help="how many times to simulate the month")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()

    timetable = read_feed(datasets() / "feeds" / "bari.zip")
    stays = planned_stays(timetable, options.days, options.seconds, options.seed)
    print(f"{min(stays)} to {max(stays)}: {sum(map(len, stays.values()))} visits, {options.operators} simulations\n")
    seeds = range(options.seed, options.seed + options.operators)
    with ProcessPoolExecutor(min(available_cores(), len(LEVELS)), get_context("spawn")) as pool:
        scores = pool.map(partial(score, timetable, stays, seeds=seeds), LEVELS.values())
        totals = dict(zip(LEVELS, scores, strict=True))
    print_table(HEADER, ((level, *rates(total)) for level, total in totals.items()))
    print()
    print_table(CAUSES_HEADER, ((level, *causes(total)) for level, total in totals.items()))
    finish([miss for level, total in totals.items() for miss in missed_targets(level, total)])


if __name__ == "__main__":
    main()
