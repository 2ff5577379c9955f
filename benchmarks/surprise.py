"""What the draw costs, and what it hides: `python -m benchmarks.surprise [CITY...]`.

The operator is given everything but the seed: the feed, the settings, the roster and the history. It plans the
same day with another seed. A visit is guessed if one of that plan's is within a kilometre and half an hour of it.
"""

import argparse
import datetime
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from itertools import permutations
from statistics import fmean

import numpy as np

from agency.gtfs import read_feed
from agency.lib import geo
from agency.lib.clock import HOUR, MINUTE
from benchmarks.common import datasets, finish, parse_with_cities, print_table
from benchmarks.coverage import FIRST_DAYS
from routing import cdp
from routing.jit.cores import available_cores
from routing.journeys import Stay
from routing.planner.build import build_model
from routing.planner.inputs.day import DayInputs
from routing.planner.inputs.duty import Duty
from routing.planner.inputs.rules import Rules
from routing.planner.instance.travel_times import TravelTimes
from routing.planner.randomise import draw_starts
from routing.planner.solve import plan_day

FIXED = Duty("", 9 * HOUR, 15 * HOUR)
WINDOW = Duty("", 7 * HOUR, 13 * HOUR, latest_start=13 * HOUR)
CASES = {
    "No draw": (Rules(surprise_percent=0), FIXED),
    "Draw": (Rules(), FIXED),
    "Draw, start 07:00-13:00": (Rules(), WINDOW),
}
NEAR_METRES, NEAR_SECONDS = 1000, 30 * MINUTE
HISTORY_DAYS = 7
HEADER = ("Feed", "Plans", "Visits guessed", "Places guessed", "Prize on the timetable", "Lost")


@dataclass(frozen=True)
class Outcome:
    prize: int
    visits: np.ndarray  # rows of x, y and the start


def after_a_week(inputs: DayInputs, travel_times: TravelTimes) -> DayInputs:
    """History narrows the choice, so a first day would flatter the draw."""
    for _day in range(HISTORY_DAYS):
        instance = build_model(inputs, travel_times=travel_times).instance
        routes = cdp.solve(instance, method="search", seconds=0.3).solution.routes
        visits = [
            (
                instance.stops[visit[0] - 1].id,
                [instance.lines[line].id for line in cdp.lines_checked(instance, [[visit]])],
            )
            for route in routes
            for visit in route
        ]
        history = inputs.history.with_visits(inputs.date, visits)
        inputs = replace(inputs, date=inputs.date + datetime.timedelta(days=1), history=history)
    return inputs


def outcome(inputs: DayInputs, travel_times: TravelTimes, seconds: float, seed: int) -> Outcome:
    model = build_model(replace(inputs, duties=draw_starts(inputs.duties, seed)), travel_times=travel_times)
    itinerary = plan_day(model, seconds=seconds, seed=seed, method="search").itinerary
    stays = [step for route in itinerary.routes for step in route if isinstance(step, Stay)]
    stops, timetable = [stay.stop for stay in stays], inputs.timetable
    xy = geo.project(timetable.stop_lat, timetable.stop_lon)[stops]
    return Outcome(itinerary.solution.prize, np.column_stack([xy, [stay.start for stay in stays]]))


def share_guessed(outcomes: list[Outcome], within_seconds: float) -> float:
    def share(real: Outcome, guess: Outcome) -> float:
        east, north, later = np.abs(real.visits[:, None] - guess.visits[None]).T
        return float(((np.hypot(east, north) <= NEAR_METRES) & (later <= within_seconds)).any(axis=0).mean())

    return fmean(share(real, guess) for real, guess in permutations(outcomes, 2))


def measure(city: str, seconds: float, seeds: int) -> tuple[list[tuple[str, ...]], list[str]]:
    timetable, travel_times = read_feed(datasets() / "feeds" / f"{city}.zip"), TravelTimes()
    day = after_a_week(DayInputs(timetable, datetime.date.fromisoformat(FIRST_DAYS[city]), (FIXED,) * 2), travel_times)
    rows: list[tuple[str, ...]] = []
    guessed, prizes = [], []
    for name, (rules, duty) in CASES.items():
        inputs = replace(day, rules=rules, duties=(duty,) * 2)
        outcomes = [outcome(inputs, travel_times, seconds, seed) for seed in range(1, seeds + 1)]
        guessed.append(share_guessed(outcomes, NEAR_SECONDS))
        prizes.append(fmean(own.prize for own in outcomes))
        shares = (f"{guessed[-1]:.0%}", f"{share_guessed(outcomes, np.inf):.0%}")
        rows.append((city, name, *shares, f"{prizes[-1]:.0f}", f"{1 - prizes[-1] / prizes[0]:.1%}"))
    return rows, [] if max(guessed[1:]) < guessed[0] else [f"{city}: the draw hides nothing"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=2, help="to look for each plan's routes")
    parser.add_argument("--seeds", type=int, default=4, help="plans of each kind, at least 2")
    options = parse_with_cities(parser, FIRST_DAYS)
    if options.seeds < 2:
        parser.error("--seeds must be at least 2")

    with ProcessPoolExecutor(available_cores()) as processes:
        results = list(processes.map(partial(measure, seconds=options.seconds, seeds=options.seeds), options.cities))
    print_table(HEADER, (row for rows, _misses in results for row in rows))
    finish([miss for _rows, misses in results for miss in misses])


if __name__ == "__main__":
    main()
