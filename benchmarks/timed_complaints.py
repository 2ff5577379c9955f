"""A day with 40 complaints that each name a run by its time: `python -m benchmarks.timed_complaints [CITY...]`.

The complaints are generated: calls of the day's timetable, drawn at random. They go in through `import_complaints`.
The plan file must hold each one's stop around its run, or else say why not.
"""

import argparse
import csv
import random
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

from agency.lib.clock import DAY, HOUR, MINUTE, format_time, parse_time
from benchmarks.common import parse_with_cities, tool
from benchmarks.series import Measured, add_series_options, report, series_flags
from benchmarks.sites import FIRST_MONDAYS, PlanFile, feed_of, new_site

COUNT = 40
FIRST_TIME = 3 * HOUR  # a complaint about an earlier bus is for the plan of the day before
BEFORE, AFTER = 5 * MINUTE, 15 * MINUTE
REASONS = {"no_time": "No time left", "outside_shifts": "Outside the shifts", "unreachable": "Cannot be reached"}
HEADER = ("Feed", "Starts", "Met", *REASONS.values(), "Other reasons", "Runs watched")


class Complaint(NamedTuple):
    stop: str
    line: str
    time: int


def generated(feed: Path, date: str, seed: int) -> list[Complaint]:
    day = tool("check_plan").Day(feed, date)
    calls = {
        Complaint(stop, day.line[trip], time)
        for (trip, _start), run in day.runs.items()
        for stop, _arrival, time in run[:-1]
        if time is not None and FIRST_TIME <= time < DAY
    }
    return random.Random(seed).sample(sorted(calls), COUNT)


def write_list(path: Path, complaints: list[Complaint]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        rows = ((stop, line, format_time(time)[:5], "Mon-Fri") for stop, line, time in complaints)
        csv.writer(file).writerows([("stop_id", "route_id", "Time", "Days"), *rows])


def is_met(complaint: Complaint, number: int, plan: PlanFile) -> bool:
    """By a visit that is for it and holds its run, which is not the bus of the ride before or after."""
    for steps in (route["steps"] for route in plan["routes"]):
        rides_and_visits = [step for step in steps if step["kind"] != "walk"]
        for at, step in enumerate(rides_and_visits):
            if {"kind": "complaint", "id": number} in step.get("requests", ()):
                beside = rides_and_visits[max(0, at - 1) : at + 2]
                own = {_run(ride) for ride in beside if ride["kind"] == "ride"}
                due = (
                    run
                    for place in (step, *step["nearby"])
                    if place["stop"] == complaint.stop
                    for run in place["expected"]
                )
                return any(_run(run) not in own and _holds(step, run, complaint) for run in due)
    return False


def _run(item: dict[str, Any]) -> tuple[str, str]:
    return item["trip_id"], item["trip_start"]


def _holds(visit: dict[str, Any], run: dict[str, Any], complaint: Complaint) -> bool:
    time = parse_time(run["time"])
    is_the_run = run["line"] == complaint.line and abs(time - complaint.time) < MINUTE
    return is_the_run and parse_time(visit["start"]) <= time - BEFORE and time + AFTER <= parse_time(visit["end"])


def measure(city: str, options: argparse.Namespace) -> Measured:
    date, rows, misses = FIRST_MONDAYS[city], [], []
    complaints = generated(feed_of(city), date, options.seed)
    for starts, window in (("09:00", False), ("05:30-16:30", True)):
        with new_site(feed_of(city)) as site:
            site.call("set_up", window=window)
            write_list(site.home / "complaints.csv", complaints)
            site.run("import_complaints", site.home / "complaints.csv")
            site.plan(date, *series_flags(options))
            [plan] = site.collect()
        misses += site.faults
        outcomes = {asked["id"]: asked for asked in plan["requests"]}
        for number, complaint in enumerate(complaints, 1):
            outcome = outcomes.get(number)
            if outcome is None or is_met(complaint, number, plan) == bool(outcome["left_out"]):
                misses.append(f"{complaint} is neither met nor explained")
            elif outcome["left_out"] == "outside_shifts" and "shift_needed" not in outcome:
                misses.append(f"no shift is named for {complaint}")
        reasons = Counter(asked["left_out"] for asked in outcomes.values())
        counts = [reasons.pop(reason, 0) for reason in (None, *REASONS)]
        rows.append((city, starts, *counts, reasons.total(), plan["runs_watched"]))
    return Measured(rows, misses)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_series_options(parser)
    report(HEADER, measure, parse_with_cities(parser, FIRST_MONDAYS))


if __name__ == "__main__":
    main()
