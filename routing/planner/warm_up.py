"""Compiling the kernels side by side. numba compiles one function at a time, so each part gets a process.

This only saves time: whatever is left out here is compiled when it is first called.
"""

import datetime
import fcntl
import hashlib
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib import metadata
from pathlib import Path

from agency.lib.i18n import _
from agency.lib.progress import Progress, silent
from routing.jit.digest import ROUTING, source_digest

_TWO_STOPS = {
    "agency.txt": "agency_name,agency_timezone\nBuses,UTC",
    "calendar_dates.txt": "service_id,date,exception_type\nday,20300101,1",
    "stops.txt": "stop_id,stop_name,stop_lat,stop_lon\nA,A,45,10\nB,B,45.05,10",
    "routes.txt": "route_id,route_short_name,route_type\n1,1,3\n2,2,3",
    "trips.txt": "route_id,service_id,trip_id\n1,day,out\n2,day,back",
    "stop_times.txt": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
    "out,6:00:00,6:00:00,A,1\nout,6:10:00,6:10:00,B,2\nback,6:00:00,6:00:00,B,1\nback,6:10:00,6:10:00,A,2",
    "frequencies.txt": "trip_id,start_time,end_time,headway_secs\nout,6:00:00,20:00:00,600\nback,6:00:00,20:00:00,600",
}


def _search() -> None:
    from routing.cdp.search import warm_up

    warm_up()


def _bound() -> None:
    import numpy as np

    from routing.cdp.bound.prover import warm_up
    from routing.cdp.paths import leg_minutes

    warm_up()
    leg_minutes(np.array([[0, 1, 60], [1, 0, 60]]), 2)


def _journeys() -> None:
    """Plan a day on the smallest network that needs a ride."""
    from agency.gtfs import read_feed
    from routing.planner.build import build_model
    from routing.planner.inputs.day import DayInputs
    from routing.planner.inputs.duty import Duty
    from routing.planner.solve import plan_day

    with tempfile.TemporaryDirectory() as folder:
        for name, text in _TWO_STOPS.items():
            Path(folder, name).write_text(text)
        timetable = read_feed(Path(folder))
    inputs = DayInputs(timetable, datetime.date(2030, 1, 1), (Duty("", 9 * 3600, 12 * 3600),))
    plan_day(build_model(inputs), seconds=0.1, seed=0, method="greedy")


_PARTS: dict[str, Callable[[], None]] = {"search": _search, "journeys": _journeys, "bound": _bound}


def missing() -> list[str]:
    return [part for part in _PARTS if not _is_compiled(part)]


@contextmanager
def in_background() -> Iterator[list[subprocess.Popen[bytes]]]:
    """Compile the missing parts for as long as the block runs."""
    # The path is this process's own, so that they find the same copy of Stopcheck.
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    processes = [
        subprocess.Popen(
            [sys.executable, "-P", "-m", "routing.planner.warm_up", part],
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,  # what fails here fails again when it is first called, and is reported then
        )
        for part in missing()
    ]
    try:
        yield processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def finish(progress: Progress = silent) -> None:
    """Return once all is compiled, here or by a process that began earlier."""
    with in_background() as processes:
        while any(process.poll() is None for process in processes):
            progress(0, _("Preparing the solver (the first time, this can take half a minute)"))
            time.sleep(0.2)


def _compile(part: str) -> None:
    _stamp(part).parent.mkdir(parents=True, exist_ok=True)
    with _stamp(part).open("a") as stamp:
        fcntl.flock(stamp, fcntl.LOCK_EX)
        if not _is_compiled(part):
            _PARTS[part]()
            stamp.truncate(0)
            stamp.write(_digest(part))


def _stamp(part: str) -> Path:
    """It lies with numba's cache, so that they are deleted together."""
    return Path(os.environ.get("NUMBA_CACHE_DIR") or ROUTING / "__pycache__", f"{part}.compiled")


def _is_compiled(part: str) -> bool:
    with suppress(OSError):
        return _stamp(part).read_text() == _digest(part)
    return False


@cache
def _digest(part: str) -> str:
    """Of all that makes numba compile again."""
    from llvmlite import binding

    processor = binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()
    facts = (ROUTING, sys.version, metadata.version("numba"), processor, source_digest(part))
    return hashlib.sha256(repr(facts).encode()).hexdigest()


if __name__ == "__main__":
    _compile(sys.argv[1])
