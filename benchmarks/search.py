"""The search against the best known solutions: python -m benchmarks.search [--quick] [--set cities|top|large]."""

import argparse
import csv
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from statistics import mean
from typing import Any

from benchmarks.common import datasets, finish, peak_memory_mb, print_table, tool
from routing import cdp

LARGE = "mexico_city"


@dataclass(frozen=True)
class Case:
    path: Path
    shifts: tuple[int, ...] | None
    best_known: int

    @property
    def name(self) -> str:
        return self.path.name.removesuffix(".json.gz")


@dataclass(frozen=True)
class Target:
    seconds: float
    worst_gap: float = 100.0
    mean_gap: float = 100.0


TARGETS = {"cities": Target(5, worst_gap=0.25), "top": Target(5, mean_gap=0.3), "large": Target(40, worst_gap=0.2)}


def cases(name: str) -> list[Case]:
    table = datasets() / ("top/best_known.csv" if name == "top" else "cdp/reference.csv")
    return [
        Case(
            table.with_name(f"{row['instance']}.json.gz"),
            tuple(map(int, row["shifts"].split())) if "shifts" in row else None,
            int(row["best_known"]),
        )
        for row in csv.DictReader(table.read_text().splitlines())
        if (row["instance"] == LARGE) == (name == "large")
    ]


def instance_of(case: Case) -> cdp.Instance:
    instance = _loaded(case.path)[0]
    return instance.with_shifts(case.shifts) if case.shifts else instance


def independent_faults(case: Case, solution: cdp.Solution) -> list[str]:
    return tool("check_solution").check(_loaded(case.path)[1], solution.to_json())[1]


@lru_cache(maxsize=1)
def _loaded(path: Path) -> tuple[cdp.Instance, Any]:
    instance = cdp.read_instance(path)
    instance.times  # noqa: B018 (worked out once, for all the shift patterns)
    return instance, tool("check_solution").load(path)


def measure(chosen: list[Case], target: Target, seed: int) -> list[str]:
    """Print the table of some cases, and return the targets that were missed."""
    gaps: list[float] = []
    misses: list[str] = []

    def rows() -> Iterator[list[object]]:
        for case in chosen:
            instance = instance_of(case)
            baseline = cdp.solve(instance, method="greedy", seed=seed).solution
            result = cdp.solve(instance, method="search", seconds=target.seconds, seed=seed)
            shifts, prize = " ".join(map(str, instance.shifts)), result.solution.prize
            gaps.append(100 * (1 - prize / case.best_known))
            wrong = independent_faults(case, baseline) + independent_faults(case, result.solution)
            if gaps[-1] > target.worst_gap:
                wrong.append(f"a gap of {gaps[-1]:.2f}%, over {target.worst_gap}%")
            misses.extend(f"{case.name} {shifts}: {fault}" for fault in wrong)
            seconds = result.stages[-1].seconds
            yield [case.name, shifts, baseline.prize, prize, case.best_known, f"{gaps[-1]:.2f}%", f"{seconds:.1f}"]

    print_table(["Instance", "Shifts", "Greedy", "Search", "Best known", "Gap", "Seconds"], rows())
    print(f"\nMean gap {mean(gaps):.3f}%, worst {max(gaps):.3f}%. Peak memory {peak_memory_mb():.0f} MB.")
    if mean(gaps) > target.mean_gap:
        misses.append(f"a mean gap of {mean(gaps):.2f}%, over {target.mean_gap}%")
    return misses


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="every fifth case")
    parser.add_argument("--set", choices=TARGETS, default="cities", help="which cases (default: cities)")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    finish(measure(cases(options.set)[:: 5 if options.quick else 1], TARGETS[options.set], options.seed))


if __name__ == "__main__":
    main()
