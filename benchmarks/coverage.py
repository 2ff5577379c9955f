"""Plan 20 days with the default rules and with the paper's: `python -m benchmarks.coverage [CITY...]`.

The plans come from the real command, and are judged from their files alone.
"""

import argparse
import datetime
import json
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from agency.gtfs import read_feed
from agency.lib.clock import HOUR, MINUTE, parse_time
from benchmarks.common import datasets, finish, parse_with_cities, print_table
from benchmarks.main_job import SHIFTS, command
from routing import cdp
from routing.jit.cores import available_cores
from routing.planner.build import build_model
from routing.planner.inputs.day import DayInputs
from routing.planner.inputs.duty import Duty
from routing.planner.inputs.rules import Rules
from routing.planner.instance.travel_times import TravelTimes

FIRST_DAYS = {"bari": "2026-11-17", "palermo": "2016-07-05"}
MOST_PRIZE_LOST = {"bari": 0.05, "palermo": 0.08}
LEAST_COVERED = 0.95
DAYS = 20
HEADER = ("Feed", "Rules", "Stops covered", "Lines checked", "Prize a day", "Lost", "Services a day", "Lost")

PlanFile = dict[str, Any]


@dataclass
class Score:
    prize: int = 0
    services: int = 0
    stops: set[str] = field(default_factory=set)  # visited by a stay that checked a line
    lines: set[str] = field(default_factory=set)

    def add(self, instance: cdp.Instance, plan: PlanFile) -> None:
        """A visit counts as the longest stay that it lasts."""
        nodes = {stop.id: node for node, stop in enumerate(instance.stops, 1)}
        steps = [step for route in plan["routes"] for step in route["steps"] if step["kind"] == "visit"]
        visits = []
        for step in steps:
            node, lasted = nodes[step["stop"]], parse_time(step["end"]) - parse_time(step["start"])
            visit = (node, max(stay for stay, _prize in instance.stops[node - 1].stays if stay * MINUTE <= lasted))
            visits.append(visit)
            if checked := cdp.lines_checked(instance, [[visit]]):
                self.stops.add(step["stop"])
                self.lines.update(instance.lines[line].id for line in checked)
        self.prize += cdp.prize_of(instance, [visits])
        self.services += len({(run["trip_id"], run["trip_start"]) for step in steps for run in step["expected"]})

    def share_covered(self, instance: cdp.Instance) -> float:
        visited = [node for node, stop in enumerate(instance.stops, 1) if stop.id in self.stops]
        return len({near for node in visited for near in (node, *instance.conflicts[node])}) / len(instance.stops)


def planned(city: str, rules: Rules, options: argparse.Namespace) -> list[PlanFile]:
    changes = {name: value for name, value in asdict(rules).items() if value != getattr(Rules(), name)}
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder)
        command(home, "import_gtfs", datasets() / "feeds" / f"{city}.zip")
        if changes:
            command(home, "shell", "-c", f"from routing.models import PlanningSettings as S; S(**{changes}).save()")
        days = ("--date", FIRST_DAYS[city], "--days", DAYS, "--shifts", ",".join(map(str, SHIFTS)))
        command(home, "plan", *days, "--seconds", options.seconds, "--seed", options.seed, "--out", home / "plans")
        return [json.loads(path.read_text(encoding="utf-8")) for path in sorted((home / "plans").iterdir())]


def undiscounted_instances(city: str) -> dict[str, cdp.Instance]:
    timetable, travel_times = read_feed(datasets() / "feeds" / f"{city}.zip"), TravelTimes()
    duties = tuple(Duty("", 9 * HOUR, 9 * HOUR + minutes * MINUTE) for minutes in SHIFTS)
    dates = (datetime.date.fromisoformat(FIRST_DAYS[city]) + datetime.timedelta(days=days) for days in range(DAYS))
    return {
        date.isoformat(): build_model(DayInputs(timetable, date, duties), travel_times=travel_times).instance
        for date in dates
    }


def judge(city: str, plain: list[PlanFile], usual: list[PlanFile], misses: list[str]) -> list[tuple[str, ...]]:
    instances = undiscounted_instances(city)
    fullest = max(instances.values(), key=lambda instance: len(instance.stops))
    frequent = {line.id for instance in instances.values() for line in instance.lines}
    before, after = Score(), Score()
    for score, plans in ((before, plain), (after, usual)):
        for plan in plans:
            score.add(instances[plan["date"]], plan)

    if len(usual) < DAYS:
        misses.append(f"{city}: only {len(usual)} days have a plan")
    if (covered := after.share_covered(fullest)) < LEAST_COVERED:
        misses.append(f"{city}: {covered:.1%} of the stops are covered")
    if unchecked := frequent - after.lines:
        misses.append(f"{city}: never checked: {', '.join(sorted(unchecked))}")
    if (lost := 1 - after.prize / before.prize) > MOST_PRIZE_LOST[city]:
        misses.append(f"{city}: {lost:.1%} of the prize is lost")
    return [
        (
            city,
            name,
            f"{score.share_covered(fullest):.1%}",
            f"{len(score.lines)} of {len(frequent)}",
            f"{score.prize / DAYS:.0f}",
            f"{1 - score.prize / before.prize:.1%}",
            f"{score.services / DAYS:.0f}",
            f"{1 - score.services / before.services:.1%}",
        )
        for name, score in (("The paper's", before), ("Default", after))
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=1, help="to look for each day's routes")
    parser.add_argument("--seed", type=int, default=1)
    options = parse_with_cities(parser, FIRST_DAYS)

    misses: list[str] = []
    with ThreadPoolExecutor(available_cores()) as threads:
        runs = {
            city: [threads.submit(planned, city, rules, options) for rules in (Rules().plain(), Rules())]
            for city in options.cities
        }
        rows = (
            row for city, (plain, usual) in runs.items() for row in judge(city, plain.result(), usual.result(), misses)
        )
        print_table(HEADER, rows)
    finish(misses)


if __name__ == "__main__":
    main()
