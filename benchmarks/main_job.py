"""Import each city's feed and plan a day with the real commands: `python -m benchmarks.main_job [CITY...]`."""

import argparse
import datetime
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from agency.gtfs import read_feed
from agency.lib.clock import HOUR, MINUTE
from benchmarks.common import ROOT, datasets, finish, parse_with_cities, print_table, tool
from routing import cdp
from routing.journeys import Shift, fit
from routing.planner.build import build_model
from routing.planner.inputs.day import DayInputs
from routing.planner.inputs.duty import Duty

WEEKDAYS = {"ferrara_tper": "2026-11-04", "bari": "2026-11-17", "palermo": "2016-07-19", "mexico_city": "2019-11-14"}
SHIFTS = (360, 360)
HEADER = ("Feed", "Import", "Instance + fitting", "`plan`", "Memory", "Prize kept", "Over greedy", "Services")
LEAST_KEPT = 0.97
TARGETS = {"palermo": {"import": 10, "instance + fitting": 15}, "mexico_city": {"plan": 180, "memory": 3000}}


def command(home: Path, *arguments: object) -> tuple[float, float]:
    """Run `stopcheck`, and return its seconds and its peak memory in MB."""
    environment = {name: value for name, value in os.environ.items() if name not in ("DATABASE_URL", "REDIS_URL")}
    started = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, ROOT / "manage.py", *map(str, arguments)],
        env={**environment, "STOPCHECK_HOME": str(home)},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    )
    said = process.stderr.read() if process.stderr else ""
    _pid, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(said)
    return time.perf_counter() - started, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def instance_and_fitting_seconds(feed: Path, date: str) -> float:
    duties = tuple(Duty("", 9 * HOUR, 9 * HOUR + minutes * MINUTE) for minutes in SHIFTS)
    inputs = DayInputs(read_feed(feed), datetime.date.fromisoformat(date), duties)
    started = time.perf_counter()
    model = build_model(inputs)
    building = time.perf_counter() - started
    solution = cdp.solve(model.instance, method="search", seconds=2).solution
    started = time.perf_counter()
    fit(model.network, model.instance, solution, model.node_stops, [Shift(*window) for window in inputs.windows])
    return building + time.perf_counter() - started


def measure(city: str, misses: list[str]) -> tuple[str, ...]:
    feed, date = datasets() / "feeds" / f"{city}.zip", WEEKDAYS[city]
    figures = {"instance + fitting": instance_and_fitting_seconds(feed, date)}  # first, as it compiles the kernels
    with tempfile.TemporaryDirectory() as folder:
        home, shifts = Path(folder), ",".join(map(str, SHIFTS))
        figures["import"], _memory = command(home, "import_gtfs", feed)
        figures["plan"], figures["memory"] = command(
            home, "plan", "--date", date, "--shifts", shifts, "--seed", 1, "--out", home
        )
        plan = json.loads((home / f"{date}.json").read_text(encoding="utf-8"))

    checker = tool("check_plan")
    misses += [f"{city}: {fault}" for fault in checker.check(checker.Day(feed, date), plan)]
    misses += [f"{city}: {name} over {most}" for name, most in TARGETS.get(city, {}).items() if figures[name] >= most]
    kept = plan["scheduled_prize"] / plan["prize"]
    if kept < LEAST_KEPT:
        misses.append(f"{city}: fitting keeps {kept:.1%} of the prize")
    return (
        city,
        *(f"{figures[name]:.1f} s" for name in ("import", "instance + fitting", "plan")),
        f"{figures['memory']:.0f} MB",
        f"{kept:.1%}",
        f"{plan['prize'] / plan['greedy_prize'] - 1:+.0%}",
        str(plan["services_checked"]),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    cities = parse_with_cities(parser, WEEKDAYS).cities
    misses: list[str] = []
    print_table(HEADER, (measure(city, misses) for city in cities))
    finish(misses)


if __name__ == "__main__":
    main()
