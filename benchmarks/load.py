"""A real `stopcheck up` on Palermo, with years of generated history: `python -m benchmarks.load`. Linux only.

It times the main pages, lets twenty users loose at once, and then tries ten times the history and ten times the stop
times. Every request goes to the server that it starts, on loopback.
"""

import csv
import datetime
import http.client
import io
import json
import math
import os
import random
import re
import shutil
import signal
import sqlite3
import statistics
import subprocess
import sys
import tempfile
import time
import uuid
import zipfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.common import ROOT, datasets, finish, print_table
from benchmarks.main_job import command

MOST_MILLISECONDS = 200
TWO_YEARS, TIMES = 26, 10  # in blocks of four weeks
SAMPLES, SAMPLES_AT_TEN_TIMES, REQUESTS_A_USER = 20, 3, 10
ROLES = ["planner"] * 8 + ["complaints"] * 5 + ["manager"] * 5 + ["controller"] * 2
PATIENCE = 60  # seconds, for the server to start and for one answer

Site = dict[str, Any]  # as load_history.fill writes it


class Server(NamedTuple):
    port: int
    pid: int

    def request(self, account: dict[str, Any], path: str, body: object = None) -> tuple[float, str]:
        """Its milliseconds, and what was wrong with the answer, if anything."""
        headers = {"Cookie": account["cookie"], "Accept-Encoding": "gzip"}
        if body:
            headers = {"Authorization": f"Token {account['token']}", "Content-Type": "application/json"}
        started = time.perf_counter()
        try:
            with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)) as connection:
                connection.request("POST" if body else "GET", path, json.dumps(body) if body else None, headers)
                response = connection.getresponse()
                answer = response.read()
            is_sound = response.status in (200, 201) and not (body and re.search(b'"(refused|failed)"', answer))
            error = "" if is_sound else f"{path} answered {response.status}"
        except (OSError, http.client.HTTPException) as failure:
            error = f"{path}: {failure!r}"
        return 1000 * (time.perf_counter() - started), error


def write_feed(path: Path, copies: int) -> Path:
    """Palermo with a calendar of 21 years. Each further copy of its trips runs a minute later."""
    today = datetime.date.today()  # noqa: DTZ011
    span = [f"{today + datetime.timedelta(days):%Y%m%d}" for days in (-7600, 90)]
    with zipfile.ZipFile(datasets() / "feeds" / "palermo.zip") as real, zipfile.ZipFile(path, "w") as feed:
        for name in real.namelist():
            text = real.read(name).decode("utf-8-sig")
            if name == "calendar.txt":
                text = re.sub(r"\d{8},\d{8}", ",".join(span), text)
            elif name in ("trips.txt", "stop_times.txt") and copies > 1:
                text = _with_copies(text, copies)
            feed.writestr(name, text)
    return path


def _with_copies(text: str, copies: int) -> str:
    header, *rows = csv.reader(io.StringIO(text))
    columns, out = list(zip(*rows, strict=True)), io.StringIO()
    writer = csv.writer(out)
    writer.writerow(header)
    for copy in range(copies):
        changed = list(columns)
        for place, title in enumerate(header):
            if title == "trip_id" or title.endswith("_time"):
                new = {old: f"{old}+{copy}" if title == "trip_id" else _later(old, copy) for old in set(columns[place])}
                changed[place] = tuple(map(new.__getitem__, columns[place]))
        writer.writerows(zip(*changed, strict=True))
    return out.getvalue()


def _later(clock: str, minutes: int) -> str:
    hour, minute, second = map(int, clock.split(":"))
    return f"{hour + (minute + minutes) // 60:02d}:{(minute + minutes) % 60:02d}:{second:02d}"


def generate(home: Path, call: str) -> None:
    command(home, "shell", "--no-imports", "-c", f"from benchmarks import load_history; load_history.{call}")


@contextmanager
def running(home: Path) -> Iterator[Server]:
    environment = {name: value for name, value in os.environ.items() if name not in ("DATABASE_URL", "REDIS_URL")}
    log, deadline = home / "up.log", time.monotonic() + PATIENCE
    with log.open("w") as output:
        arguments = [sys.executable, ROOT / "manage.py", "up", "--port", "0"]
        environment["STOPCHECK_HOME"] = str(home)
        process = subprocess.Popen(arguments, env=environment, stdin=subprocess.DEVNULL, stdout=output, stderr=output)
    try:
        while not (ready := re.search(r"ready at http://127.0.0.1:(\d+)", log.read_text())):
            if process.poll() is not None or time.monotonic() > deadline:
                sys.exit(log.read_text())
            time.sleep(0.1)
        yield Server(int(ready[1]), process.pid)
    finally:
        process.send_signal(signal.SIGINT)
        try:
            process.wait(PATIENCE)
        finally:
            process.kill()


def peak_mb(pid: int) -> float:
    """Of the largest among a process and all that it started."""
    folder = Path(f"/proc/{pid}")
    own = re.search(r"VmHWM:\s+(\d+)", (folder / "status").read_text())
    children = [int(child) for file in folder.glob("task/*/children") for child in file.read_text().split()]
    return max([int(own[1]) / 1024 if own else 0, *map(peak_mb, children)])


def time_pages(server: Server, site: Site, samples: int, misses: list[str]) -> dict[str, tuple[float, list[float]]]:
    """Each page's slowest first answer, while the web processes load what they keep, and its later ones."""
    times = {}
    for role, pages in site["pages"].items():
        account = next(account for account in site["accounts"] if account["role"] == role)
        for name, path in pages.items():
            with ThreadPoolExecutor(4) as pool:  # several at once, so as to reach both processes
                first = list(pool.map(server.request, [account] * 4, [path] * 4))
            later = [server.request(account, path) for _ in range(samples)]
            misses += sorted({error for _ms, error in first + later if error})
            times[name] = max(ms for ms, _error in first), [ms for ms, _error in later]
    return times


def crowd(server: Server, site: Site) -> list[tuple[float, str]]:
    """All the accounts at once, with no pause. Every other request of complaints staff and controllers is a write."""

    def work(number: int) -> list[tuple[float, str]]:
        account, rng = site["accounts"][number], random.Random(number)
        pages = list(site["pages"].get(account["role"], site["pages"]["planner"]).values())
        answers = []
        for turn in range(REQUESTS_A_USER):
            if turn % 2 and account["role"] == "complaints":
                answers.append(server.request(account, "/api/v1/complaints/", {"stop": site["stop"]}))
            elif turn % 2 and account["role"] == "controller":
                now = datetime.datetime.now(datetime.UTC).isoformat()
                tap = {"key": str(uuid.uuid4()), "visit": account["visit"], "kind": "bus", "at": now}
                answers.append(server.request(account, "/api/v1/street/taps/", {"taps": [tap]}))
            else:
                answers.append(server.request(account, rng.choice(pages)))
        return answers

    with ThreadPoolExecutor(len(ROLES)) as pool:
        return [answer for answers in pool.map(work, range(len(ROLES))) for answer in answers]


def p95(times: list[float]) -> float:
    return sorted(times)[math.ceil(0.95 * len(times)) - 1]


def say_size(home: Path) -> None:
    with closing(sqlite3.connect(home / "stopcheck.sqlite3")) as database:
        tables = ("routing_plan", "agency_visit", "agency_observation", "agency_complaint")
        counts = {table: database.execute(f"SELECT count(*) FROM {table}").fetchone()[0] for table in tables}
    print(", ".join(f"{count:,} {table.partition('_')[2]}s" for table, count in counts.items()), "\n", flush=True)


def two_years(home: Path, site: Site, misses: list[str]) -> tuple[dict[str, float], float]:
    """Each page's median, and the server's memory."""
    say_size(home)
    with running(home) as server:
        times = time_pages(server, site, SAMPLES, misses)
        memory, answers = peak_mb(server.pid), crowd(server, site)
    medians = {name: statistics.median(later) for name, (_first, later) in times.items()}
    print_table(
        ("Page", "First answers", "Median", "95th percentile"),
        (
            (name, *(f"{ms:.0f} ms" for ms in (first, medians[name], p95(later))))
            for name, (first, later) in times.items()
        ),
    )
    misses += [
        f"{name}: {p95(later):.0f} ms" for name, (_first, later) in times.items() if p95(later) >= MOST_MILLISECONDS
    ]
    errors, waits = [error for _ms, error in answers if error], [ms for ms, _error in answers]
    print(f"\n{len(ROLES)} users at once: {len(answers)} requests, {len(errors)} errors,", end=" ")
    print(f"median {statistics.median(waits):.0f} ms, 95th percentile {p95(waits):.0f} ms\n", flush=True)
    misses += sorted(set(errors))
    return medians, memory


def main() -> None:
    misses: list[str] = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        home, site_file = folder / "home", folder / "site.json"
        command(home, "migrate")  # so that the imports' times leave it out
        shutil.copytree(home, folder / "larger")
        imported = command(home, "import_gtfs", write_feed(folder / "palermo.zip", 1))
        generate(home, f"fill({TWO_YEARS}, {ROLES}, {str(site_file)!r})")
        site = json.loads(site_file.read_text())
        medians, memory = two_years(home, site, misses)

        generate(home, f"repeat({TWO_YEARS}, {TIMES * TWO_YEARS})")
        say_size(home)
        with running(home) as server:
            times = time_pages(server, site, SAMPLES_AT_TEN_TIMES, misses)
            growth = [("History: the server's largest process, MB", memory, peak_mb(server.pid))]
        growth += [(f"History: {name}, ms", medians[name], statistics.median(times[name][1])) for name in medians]
        larger = command(folder / "larger", "import_gtfs", write_feed(folder / "larger.zip", TIMES))
    growth += zip(("Stop times: import, s", "Stop times: import, MB"), imported, larger, strict=True)
    print_table(
        ("What grows", "As it is", "Ten times", "Ratio"),
        ((what, f"{small:.1f}", f"{large:.1f}", f"{large / small:.1f}") for what, small, large in growth),
    )
    finish(misses + [f"{what} grows faster than the data" for what, small, large in growth if large > TIMES * small])


if __name__ == "__main__":
    main()
