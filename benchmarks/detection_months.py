"""One generated month on real arrivals, taken through the real commands and scored by the independent trial."""

import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.common import ROOT, datasets

_STOPCHECK = ROOT / "manage.py"


class Month(NamedTuple):
    city: str
    seed: int
    hidden: float
    overlooked: float
    untraced: bool = False  # the operator leaves its hidden runs out of its record, and does not forge them


class Outcome(NamedTuple):
    """Each is what `trial.py score` printed, with the `seconds` that comparing took."""

    without_record: dict[str, Any]
    with_record: dict[str, Any]


def import_city(city: str, folder: Path) -> None:
    """Every month of the city starts from a copy of this site, which has the feed and has learnt nothing."""
    _python(folder / city, _STOPCHECK, "import_gtfs", datasets() / "arrivals" / city / "feed.zip")


def try_month(month: Month, folder: Path) -> Outcome:
    files = folder / "-".join(map(str, month))
    home, trial = files / "home", datasets() / "tools" / "trial.py"
    shutil.copytree(folder / month.city, home)
    options = ["--seed", month.seed, "--hidden", month.hidden, "--overlooked", month.overlooked]
    options += ["--untraced"] if month.untraced else []
    _python(home, trial, "make", datasets() / "arrivals" / month.city, files, *options)
    _python(home, _STOPCHECK, "import_sightings", files / "sightings.csv")
    report = json.loads(_python(home, _STOPCHECK, "import_report", files / "report.csv", "--json"))

    def compare() -> dict[str, Any]:
        started = time.perf_counter()
        findings = _python(home, _STOPCHECK, "findings", "--month", report["cancelled"][0][0][:7], "--json")
        seconds = time.perf_counter() - started
        (files / "findings.json").write_text(findings)
        return {**json.loads(_python(home, trial, "score", files, files / "findings.json")), "seconds": seconds}

    without_record = compare()
    _python(home, _STOPCHECK, "import_record", files / "stop_visits.csv", files / "trips_performed.csv")
    outcome = Outcome(without_record, compare())
    shutil.rmtree(files)
    return outcome


def _python(home: Path, *arguments: object) -> str:
    environment = {name: value for name, value in os.environ.items() if name not in ("DATABASE_URL", "REDIS_URL")}
    environment |= {"STOPCHECK_HOME": str(home), "OPENBLAS_NUM_THREADS": "1"}  # each core has a month of its own
    command = [sys.executable, *map(str, arguments)]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(done.stderr)
    return done.stdout
