"""A real `stopcheck up` on Palermo, with years of generated history: `python -m benchmarks.load`. Linux only.

It times the main pages, lets twenty users loose at once, and then tries ten times the history and ten times the stop
times. Every request goes to the server that it starts, on loopback.
"""

import argparse
import datetime
import json
import math
import random
import shutil
import sqlite3
import statistics
import sys
import tempfile
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.common import finish, print_table
from benchmarks.load_feed import write_feed
from benchmarks.load_server import Server, peak_mb, running
from benchmarks.sites import command

MOST_MILLISECONDS = 200
TWO_YEARS, TIMES = 26, 10  # in blocks of four weeks
SAMPLES, SAMPLES_AT_TEN_TIMES, REQUESTS_A_USER = 40, 5, 10
SAMPLES_AFTER_TAPS = 20
# These show records that were written under the small feed, so a larger one cannot change them.
OF_HISTORY_ALONE = {
    "All plans",
    "Complaints",
    "Visits",
    "Visit",
    "Finding",
    "Notice",
    "Notices",
    "Statement",
    "Audit trail",
    "Phone's route",
}
ROLES = ["planner"] * 8 + ["complaints"] * 5 + ["manager"] * 5 + ["controller"] * 2

Site = dict[str, Any]  # as load_history.fill writes it
Growth = tuple[str, float, float]  # what, as it is, and at ten times


class Timings(NamedTuple):
    """By page, in milliseconds."""

    first: dict[str, float]  # of a server that has never shown the page
    later: dict[str, list[float]]
    memory: float

    def median(self, page: str) -> float:
        return statistics.median(self.later[page])


def generate(home: Path, call: str) -> None:
    command(home, "shell", "--no-imports", "-c", f"from benchmarks import load_history; load_history.{call}")


def time_pages(server: Server, site: Site, samples: int, misses: list[str]) -> Timings:
    first, later = {}, {}
    for role, pages in site["pages"].items():
        account = account_of(site, role)
        for name, path in pages.items():
            cold = [server.request(account, path)]
            with ThreadPoolExecutor(4) as pool:  # several at once, so as to reach both processes
                cold += pool.map(server.request, [account] * 4, [path] * 4)
            warm = [server.request(account, path) for _ in range(samples)]
            misses += sorted({error for _ms, error in cold + warm if error})
            first[name], later[name] = cold[0][0], [ms for ms, _error in warm]
    return Timings(first, later, peak_mb(server.pid))


def account_of(site: Site, role: str) -> dict[str, Any]:
    return next(account for account in site["accounts"] if account["role"] == role)


def tap(server: Server, account: dict[str, Any]) -> tuple[float, str]:
    now = datetime.datetime.now(datetime.UTC).isoformat()
    bus = {"key": str(uuid.uuid4()), "visit": account["visit"], "kind": "bus", "at": now}
    return server.request(account, "/api/v1/street/taps/", {"taps": [bus]})


def after_taps(server: Server, site: Site) -> list[tuple[float, str]]:
    """This month's service quality, while controllers are out: each answer follows a new sighting."""
    controller, manager, answers = account_of(site, "controller"), account_of(site, "manager"), []
    for _ in range(SAMPLES_AFTER_TAPS):
        _ms, refusal = tap(server, controller)
        ms, error = server.request(manager, site["running_month"])
        answers.append((ms, refusal or error))
    return answers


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
                answers.append(tap(server, account))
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


def two_years(home: Path, site: Site, misses: list[str]) -> Timings:
    say_size(home)
    with running(home) as server:
        timings = time_pages(server, site, SAMPLES, misses)
        changing, answers = after_taps(server, site), crowd(server, site)
    rows = [(name, timings.first[name], later) for name, later in timings.later.items()]
    figures = {name: (first, statistics.median(later), p95(later)) for name, first, later in rows}
    print_table(
        ("Page", "First answer", "Median", "95th percentile"),
        ((name, *(f"{ms:.0f} ms" for ms in own)) for name, own in figures.items()),
    )
    misses += [f"{name}: {p95(later):.0f} ms" for name, _first, later in rows if p95(later) >= MOST_MILLISECONDS]
    if timings.first["Coverage"] >= MOST_MILLISECONDS:
        misses.append(f"Coverage, the first time: {timings.first['Coverage']:.0f} ms")
    what, anew = "The running month's service quality, after a sighting", [ms for ms, _error in changing]
    print(f"\n{what}: median {statistics.median(anew):.0f} ms, 95th percentile {p95(anew):.0f} ms")
    if p95(anew) >= MOST_MILLISECONDS:
        misses.append(f"{what}: {p95(anew):.0f} ms")
    misses += sorted({error for _ms, error in changing if error})
    errors, waits = [error for _ms, error in answers if error], [ms for ms, _error in answers]
    print(f"\n{len(ROLES)} users at once: {len(answers)} requests, {len(errors)} errors,", end=" ")
    print(f"median {statistics.median(waits):.0f} ms, 95th percentile {p95(waits):.0f} ms\n", flush=True)
    misses += sorted(set(errors))
    return timings


def ten_times_the_history(home: Path, site: Site, usual: Timings, misses: list[str]) -> list[Growth]:
    generate(home, f"repeat({TWO_YEARS}, {TIMES * TWO_YEARS})")
    say_size(home)
    return _page_growth("History", home, site, usual, misses)


def ten_times_the_stop_times(home: Path, site: Site, usual: Timings, misses: list[str]) -> list[Growth]:
    """Each feed is imported, and the next day planned on it. The pages then show that plan, and last month under it."""
    plan = ("plan", "--date", site["plan_date"], "--seconds", 1, "--seed", 1)
    sizes = []
    for copies in (1, TIMES):
        feed = write_feed(home / f"palermo-{copies}.zip", copies, days_ahead=91)  # unlike the current feed
        sizes.append((*command(home, "import_gtfs", feed), *command(home, *plan)))
    addresses = home / "addresses.json"
    generate(home, f"adopt_newest_feed({str(addresses)!r})")
    site = site | json.loads(addresses.read_text())
    site["pages"] = {
        role: {name: path for name, path in pages.items() if name not in OF_HISTORY_ALONE}
        for role, pages in site["pages"].items()
    }
    names = [f"Stop times: {job}, {unit}" for job in ("import", "plan") for unit in ("s", "MB")]
    return [*zip(names, *sizes, strict=True), *_page_growth("Stop times", home, site, usual, misses)]


def _page_growth(what: str, home: Path, site: Site, usual: Timings, misses: list[str]) -> list[Growth]:
    with running(home) as server:
        larger = time_pages(server, site, SAMPLES_AT_TEN_TIMES, misses)
    return [
        (f"{what}: the server's largest process, MB", usual.memory, larger.memory),
        (
            f"{what}: slowest first answer, ms",
            max(usual.first[name] for name in larger.first),
            max(larger.first.values()),
        ),
        *((f"{what}: {name}, ms", usual.median(name), larger.median(name)) for name in larger.later),
    ]


def generated_site(folder: Path) -> Site:
    """Fills `folder`, unless an earlier run has."""
    home, site_file = folder / "home", folder / "site.json"
    if not site_file.exists():
        if home.exists():
            sys.exit(f"{home} is not a finished site of this benchmark. Name an empty folder.")
        folder.mkdir(parents=True, exist_ok=True)
        for days_ahead in (89, 90):  # two feeds, so that there are changes to show
            command(home, "import_gtfs", write_feed(folder / f"palermo-{days_ahead}.zip", 1, days_ahead))
        generate(home, f"fill({TWO_YEARS}, {ROLES}, {str(site_file)!r})")
    return dict(json.loads(site_file.read_text()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--keep", type=Path, help="a folder in which the generated site serves the day's later runs")
    parser.add_argument("--pages", action="store_true", help="leave out the runs at ten times the data")
    options = parser.parse_args()
    misses: list[str] = []
    with tempfile.TemporaryDirectory() as name:
        source = (options.keep or Path(name)).resolve()
        site = generated_site(source)

        def copy(purpose: str) -> Path:
            return shutil.copytree(source / "home", Path(name, purpose))

        usual = two_years(copy("crowded"), site, misses)
        if options.pages:
            finish(misses)
            return
        growth = ten_times_the_history(copy("longer"), site, usual, misses)
        growth += ten_times_the_stop_times(copy("denser"), site, usual, misses)
    print_table(
        ("What grows", "As it is", "Ten times", "Ratio"),
        ((what, f"{small:.1f}", f"{large:.1f}", f"{large / small:.1f}") for what, small, large in growth),
    )
    finish(misses + [f"{what} grows faster than the data" for what, small, large in growth if large > TIMES * small])


if __name__ == "__main__":
    main()
