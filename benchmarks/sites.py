"""A site of its own for each measurement, driven by the real command. Every plan goes through check_plan.py."""

import datetime
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.common import ROOT, datasets, tool

PlanFile = dict[str, Any]

FIRST_MONDAYS = {"bari": "2026-11-02", "palermo": "2016-07-04"}
TWO_SHIFTS = ("--shifts", "360,360")


class Cost(NamedTuple):
    seconds: float
    megabytes: float  # at the peak


def command(home: Path, *arguments: object) -> Cost:
    """Run `stopcheck` on the data folder `home`."""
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
    return Cost(time.perf_counter() - started, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3))


def feed_of(city: str) -> Path:
    return datasets() / "feeds" / f"{city}.zip"


class Site:
    def __init__(self, feed: Path, home: Path) -> None:
        self.feed, self.home, self.out = feed, home, home / "plans"
        self.faults: list[str] = []  # of every plan that has been collected
        self.importing = self.run("import_gtfs", feed)

    def run(self, *arguments: object) -> Cost:
        return command(self.home, *arguments)

    def call(self, function: str, **arguments: object) -> Cost:
        """Run a function of `benchmarks.on_site`, for what no command does."""
        code = f"from benchmarks import on_site; on_site.{function}(**{arguments!r})"
        return self.run("shell", "--no-imports", "-c", code)

    def plan(self, date: str, *flags: object) -> Cost:
        return self.run("plan", "--date", date, "--out", self.out, *flags)

    def plan_weekdays(self, monday: str, count: int, *flags: object) -> list[PlanFile]:
        """Each day is history for the next. The roster must have no weekends."""
        self.plan(monday, "--days", count + (count - 1) // 5 * 2, *flags)
        plans = self.collect()
        if len(plans) != count or any(datetime.date.fromisoformat(plan["date"]).weekday() > 4 for plan in plans):
            self.faults.append(f"{len(plans)} plans for {count} weekdays")
        return plans

    def collect(self) -> list[PlanFile]:
        """The plans that were written since the last call, in order of their file names."""
        checker, plans = tool("check_plan"), []
        for path in sorted(self.out.glob("*.json")):
            plan = json.loads(path.read_text(encoding="utf-8"))
            path.unlink()
            faults = checker.check(checker.Day(self.feed, plan["date"]), plan)
            faults += [f"the part “{part}” failed" for part in plan["failed_parts"] if part != "bound"]
            self.faults += [f"{plan['date']}: {fault}" for fault in faults]
            plans.append(plan)
        return plans


@contextmanager
def new_site(feed: Path) -> Iterator[Site]:
    with tempfile.TemporaryDirectory() as folder:
        yield Site(feed, Path(folder))


def visits_of(plan: PlanFile) -> list[dict[str, Any]]:
    return [step for route in plan["routes"] for step in route["steps"] if step["kind"] == "visit"]
