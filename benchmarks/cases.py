"""The cases of the solver benchmark, by set."""

import csv
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks import scaling
from benchmarks.common import datasets, tool

Document = dict[str, Any]

_MEXICO = "mexico_city"


@dataclass(frozen=True)
class Case:
    name: str
    path: Path
    shifts: tuple[int, ...] | None = None
    best_known: int | None = None
    change: Callable[[Document], Document] | None = None

    def __str__(self) -> str:
        return " ".join([self.name, "-".join(f"{shift / 60:g}" for shift in self.shifts or ())]).strip()

    def document(self) -> Document:
        """The content of the case's instance file."""
        document = tool("check_solution").load(self.path)
        document["shifts"] = list(self.shifts or document["shifts"])
        return self.change(document) if self.change else document


def small() -> list[Case]:
    return [case for case in _listed("cdp/reference.csv") if case.name != _MEXICO]


def mexico() -> list[Case]:
    return [case for case in _listed("cdp/reference.csv") if case.name == _MEXICO]


def top() -> list[Case]:
    return _listed("top/best_known.csv")


def scaled() -> list[Case]:
    changes = {
        "distances halved": partial(scaling.stretched, factor=0.5),
        "distances doubled": partial(scaling.stretched, factor=2),
        "stops doubled": partial(scaling.multiplied, copies=2),
        "stops quadrupled": partial(scaling.multiplied, copies=4),
        "ten times the stops": partial(scaling.multiplied, copies=10),
    }
    return [
        Case(f"bologna, {name} (generated)", datasets() / "cdp/bologna.json.gz", shifts, change=change)
        for shifts in ((180, 180), (360, 360, 360, 360))
        for name, change in changes.items()
    ]


def _listed(name: str) -> list[Case]:
    table = datasets() / name
    return [
        Case(
            row["instance"],
            table.with_name(f"{row['instance']}.json.gz"),
            tuple(map(int, row["shifts"].split())) if "shifts" in row else None,
            int(row["best_known"]),
        )
        for row in csv.DictReader(table.read_text().splitlines())
    ]
