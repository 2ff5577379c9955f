"""The operator's record at full size: `python -m benchmarks.records [import] [pages] [polling]`."""

import argparse
import csv
import datetime
import os
import statistics
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from agency.lib.clock import HOUR
from benchmarks.common import datasets, finish, print_table
from benchmarks.replay import DATE, Replay
from benchmarks.sites import command
from tests.feeds import write_zip
from tests.live import Site

ROWS, MOST_SECONDS, MOST_MEGABYTES = 5_000_000, 60, 1000
MOST_MILLISECONDS = 200
LEAST_OF_FILES = 0.95  # the share of the runs that the files catch, which polling must catch too

_PAGES = ("/quality/", "/quality/lines/1/", "/records/", "/records/runs/")
_TIME_PAGES = """
import time
from django.contrib.auth.models import User
from django.test import Client
client = Client(HTTP_HOST="127.0.0.1")
client.force_login(User.objects.create_superuser("benchmark"))
client.get("/lines/")  # as signing in does, this starts the process, but it reads nothing of the month
for page in {pages}:
    for _again in range(2):
        started = time.perf_counter()
        answer = client.get(page)
        print(1000 * (time.perf_counter() - started))
        assert answer.status_code == 200 and "Measuring the month" not in answer.text
"""
_MEASURE = "import datetime; from contracts.quality.measuring import measure_month; measure_month({month!r})"


def boston() -> Path:
    return datasets() / "arrivals" / "boston"


def importing(folder: Path, misses: list[str]) -> None:
    """Boston's day, with a time at every stop, repeated until there are enough rows."""
    replay, rows, date = Replay(boston()), 0, DATE.replace(day=8)
    paths = {name: folder / f"{name}.csv" for name in ("trips_performed", "stop_visits")}
    while rows < ROWS:
        for name, table in replay.tables(date).items():
            with paths[name].open("a", newline="") as file:
                csv.writer(file).writerows(table[bool(file.tell()) :])
            rows += len(table) - 1
        date += datetime.timedelta(days=1)
    home = Site(folder).home
    command(home, "import_gtfs", _feed_until(date, replay.feed, folder))
    before = _megabytes(home)
    seconds, memory = command(home, "import_record", *paths.values())
    sizes = f"{sum(map(_megabytes, paths.values())):.0f} MB", f"{_megabytes(home) - before:.0f} MB"
    print_table(
        ("Rows", "Files", "Stored", "Import", "Memory"), [(f"{rows:,}", *sizes, f"{seconds:.1f} s", f"{memory:.0f} MB")]
    )
    if seconds >= MOST_SECONDS or memory >= MOST_MEGABYTES:
        misses.append(f"the import took {seconds:.0f} s and {memory:.0f} MB")


def pages(folder: Path, misses: list[str]) -> None:
    """The trial's month in Boston: 800 visits, and a record of 20 days."""
    site = Site(folder)
    subprocess.run([sys.executable, datasets() / "tools" / "trial.py", "make", boston(), folder], check=True)
    site.run("import_gtfs", boston() / "feed.zip")
    site.run("import_sightings", folder / "sightings.csv")
    site.run("import_report", folder / "report.csv")
    site.run("import_record", folder / "trips_performed.csv", folder / "stop_visits.csv")
    seconds, _memory = command(site.home, "shell", "-c", _MEASURE.format(month=DATE.replace(day=1)))
    times = [float(line) for line in site.python(_TIME_PAGES.format(pages=_PAGES)).split()]
    print(f"The job that compares and measures the month: {seconds:.1f} s\n")
    rows = zip(_PAGES, times[::2], times[1::2], strict=True)
    print_table(
        ("Page", "First", "Again"), [(page, f"{first:.0f} ms", f"{again:.0f} ms") for page, first, again in rows]
    )
    if max(times) >= MOST_MILLISECONDS:
        misses.append(f"a page took {max(times):.0f} ms")


def polling(folder: Path, misses: list[str]) -> None:
    """Boston's day from 07:00 to 21:00, polled from a local server once a minute."""
    import django

    os.environ.update(STOPCHECK_HOME=str(Site(folder).home), DJANGO_SETTINGS_MODULE="stopcheck.settings")
    django.setup()
    from tests.contracts.records.replaying import check_three_ways

    replay = Replay(boston())
    scores, seconds = check_three_ways(replay, folder, visits=800, start=7 * HOUR, end=21 * HOUR, every=60)
    print_table(
        ("Record", "Hidden runs in view", "Caught", "Firm but false"),
        [(name, len(replay.in_view), *score) for name, score in scores.items()],
    )
    print(f"\nPolls: {len(seconds)}, with a median of {1000 * statistics.median(seconds):.0f} ms")
    if scores["polled"][0] < LEAST_OF_FILES * scores["files"][0]:
        misses.append("the polled record catches fewer runs than the files")


def _feed_until(last: datetime.date, feed: Path, folder: Path) -> Path:
    with zipfile.ZipFile(feed) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    files["calendar.txt"] = files["calendar.txt"].replace(b"20240827", f"{last:%Y%m%d}".encode())
    return write_zip(folder, files)


def _megabytes(path: Path) -> float:
    return sum(file.stat().st_size for file in (path, *path.rglob("*")) if file.is_file()) / 1e6


def main() -> None:
    parts = {"import": importing, "pages": pages, "polling": polling}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts), help=", ".join(parts))
    chosen, misses = parser.parse_args().parts, []
    if unknown := set(chosen) - set(parts):
        parser.error(f"unknown part: {', '.join(sorted(unknown))}")
    os.environ.update(DATABASE_URL="", REDIS_URL="")
    for name in chosen:
        with tempfile.TemporaryDirectory() as folder:
            parts[name](Path(folder), misses)
        print()
    finish(misses)


if __name__ == "__main__":
    main()
