"""Palermo's feed, stretched for benchmarks/load.py."""

import csv
import datetime
import io
import re
import zipfile
from pathlib import Path

from benchmarks.common import datasets


def write_feed(path: Path, copies: int, days_ahead: int = 90) -> Path:
    """Palermo with a calendar of 21 years. Each further copy of its trips has new ids, and runs a minute later."""
    today = datetime.date.today()  # noqa: DTZ011
    span = [f"{today + datetime.timedelta(days):%Y%m%d}" for days in (-7600, days_ahead)]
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
            if copy and (title == "trip_id" or title.endswith("_time")):
                new = {old: f"{old}+{copy}" if title == "trip_id" else _later(old, copy) for old in set(columns[place])}
                changed[place] = tuple(map(new.__getitem__, columns[place]))
        writer.writerows(zip(*changed, strict=True))
    return out.getvalue()


def _later(clock: str, minutes: int) -> str:
    hour, minute, second = map(int, clock.split(":"))
    return f"{hour + (minute + minutes) // 60:02d}:{(minute + minutes) % 60:02d}:{second:02d}"
