"""The methods side by side, against the best known solutions. Exits non-zero if a target is missed."""

import argparse
import json
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from importlib.util import find_spec
from multiprocessing import get_context
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

from benchmarks import cases
from benchmarks.cases import Case
from benchmarks.common import finish, peak_memory_mb, print_table, tool
from benchmarks.peer import solve_with_pyvrp
from routing import cdp

PEER = "pyvrp"


@dataclass(frozen=True)
class Target:
    """The most that is allowed. Shortfalls are from the best known prize and gaps are proved, both in percent."""

    mean_shortfall: float | None = None
    worst_shortfall: float | None = None
    mean_gap: float | None = None
    worst_gap: float | None = None
    peak_megabytes: float | None = None


@dataclass(frozen=True)
class CaseSet:
    cases: Callable[[], list[Case]]
    quick: slice
    seconds: float
    methods: Sequence[str]
    targets: dict[str, Target]
    measures_memory: bool = False
    """Each run then has a process of its own."""


_ALL = ("greedy", "mip", "cpsat", "search", "auto")
_SMALL = {"auto": Target(worst_shortfall=0.1, mean_gap=0.6, worst_gap=2), "search": Target(worst_shortfall=0.25)}
_MEXICO = {"auto": Target(worst_shortfall=0.2, worst_gap=5, peak_megabytes=3000), "search": Target(worst_shortfall=0.2)}
SETS = {
    "small": CaseSet(cases.small, slice(None, None, 5), 60, _ALL, _SMALL),
    "mexico": CaseSet(cases.mexico, slice(1), 120, _ALL, _MEXICO, measures_memory=True),
    "top": CaseSet(cases.top, slice(None, None, 5), 5, (PEER, "search"), {"search": Target(mean_shortfall=0.3)}),
    "scaling": CaseSet(cases.scaled, slice(1, 3), 60, ("greedy", "auto"), {}, measures_memory=True),
}


@dataclass(frozen=True)
class Run:
    solution: cdp.Solution
    seconds: float
    loading_seconds: float
    """Reading the file, and the shortest paths."""
    megabytes: float

    @property
    def gap(self) -> float:
        prize, bound = self.solution.prize, self.solution.bound
        return 100.0 if bound is None else 100 * (bound - prize) / max(bound, 1)


def run_method(path: Path, method: str, seconds: float, seed: int) -> Run:
    began = time.monotonic()
    instance = cdp.read_instance(path)
    instance.times  # noqa: B018 (worked out now, as part of loading)
    loaded = time.monotonic()
    if method == PEER:
        solution, spent = solve_with_pyvrp(instance, seconds, seed), time.monotonic() - loaded
    else:
        result = cdp.solve(instance, method=method, seconds=seconds, seed=seed)
        solution, spent = result.solution, result.trace[-1].seconds
    return Run(solution, spent, loaded - began, peak_memory_mb())


class Comparison:
    """One set's table, and the targets that it missed."""

    def __init__(self, name: str, options: argparse.Namespace) -> None:
        self._name, self._set, self._seed = name, SETS[name], options.seed
        self._seconds = self._set.seconds if options.seconds is None else options.seconds
        methods = options.methods or self._set.methods
        self._methods = [method for method in methods if method != PEER or name == "top"]
        chosen = self._set.cases()[self._set.quick if options.quick else slice(None)]
        self._cases = [case for case in chosen if options.only in str(case)]
        self._runs: dict[str, list[Run]] = {method: [] for method in self._methods}
        self.misses: list[str] = []

    def measure(self) -> None:
        if not (self._cases and self._methods):
            self.misses.append(f"{self._name}: there was nothing to run")
            return
        print(f"\n### {self._name}, {self._seconds:g} s\n\nEach cell: prize (proved gap), time.\n")
        print_table(["Case (shifts in hours)", "Best known", *self._methods], self._rows())
        print()
        figures = {method: self._figures(method) for method in self._methods}
        print_table(["Figure", *self._methods], _summary(figures))
        for method, target in self._set.targets.items():
            self.misses += [
                f"{self._name}, {method}: {name.replace('_', ' ')} of {figures[method][name]:.3f}, over {most}"
                for name, most in vars(target).items()
                if method in figures and most is not None and figures[method][name] > most
            ]
        if {PEER, "search"} <= set(figures) and figures["search"]["mean_shortfall"] >= figures[PEER]["mean_shortfall"]:
            self.misses.append(f"{self._name}, search: not ahead of PyVRP")

    def _rows(self) -> Iterator[list[object]]:
        fresh = 1 if self._set.measures_memory else None
        # A spawned process would start with this one's peak memory as its own.
        processes = ProcessPoolExecutor(1, get_context("forkserver"), max_tasks_per_child=fresh)
        with processes, TemporaryDirectory() as folder:
            path = Path(folder, "instance.json")
            for case in self._cases:
                document = case.document()
                path.write_text(json.dumps(document))
                for method, runs in self._runs.items():
                    runs.append(processes.submit(run_method, path, method, self._seconds, self._seed).result())
                    self.misses += [f"{case}, {method}: {fault}" for fault in self._faults(case, document, runs[-1])]
                yield [case, case.best_known or "", *(self._cell(runs[-1]) for runs in self._runs.values())]

    def _faults(self, case: Case, document: cases.Document, run: Run) -> list[str]:
        faults = tool("check_solution").check(document, run.solution.to_json())[1]
        if list(run.solution.shifts) != document["shifts"]:
            faults.append("the shifts are not the case's")
        # The published values of the top set are for distances that are not rounded.
        if self._name != "top" and run.solution.bound is not None and run.solution.bound < (case.best_known or 0):
            faults.append("the bound is below the best known prize")
        if run.seconds > 1.05 * self._seconds + 1:
            faults.append(f"it took {run.seconds:.1f} s")
        return faults

    def _cell(self, run: Run) -> str:
        bound, prize = run.solution.bound, run.solution.prize
        proof = "" if bound is None else " (optimal)" if bound == prize else f" ({run.gap:.2f}%)"
        cost = f" + {run.loading_seconds:.1f} s to load, {run.megabytes:.0f} MB" if self._set.measures_memory else ""
        return f"{prize}{proof}, {run.seconds:.1f} s{cost}"

    def _figures(self, method: str) -> dict[str, float]:
        """Named as in Target. A run without a bound counts as a gap of 100%."""
        runs, figures = self._runs[method], {}
        known = [(run, case.best_known) for run, case in zip(runs, self._cases, strict=True) if case.best_known]
        if shortfalls := [100 * (1 - run.solution.prize / best) for run, best in known]:
            figures |= {"mean_shortfall": mean(shortfalls), "worst_shortfall": max(shortfalls)}
        figures |= {"mean_gap": mean(run.gap for run in runs), "worst_gap": max(run.gap for run in runs)}
        if self._set.measures_memory:
            figures["peak_megabytes"] = max(run.megabytes for run in runs)
        return figures | {"proved_optimal": sum(run.solution.bound == run.solution.prize for run in runs)}


def _summary(figures: dict[str, dict[str, float]]) -> Iterator[list[str]]:
    for name in next(iter(figures.values())):
        values = [own[name] for own in figures.values()]
        if name.endswith(("shortfall", "gap")):
            cells = ["" if value == 100 else f"{value:.2f}%" for value in values]
        else:
            cells = [f"{value:.0f}" for value in values]
        yield [name.replace("_", " ").replace("gap", "proved gap").capitalize(), *cells]


def _names(allowed: Sequence[str]) -> Callable[[str], list[str]]:
    def split(text: str) -> list[str]:
        if not set(names := list(dict.fromkeys(text.split(",")))) <= set(allowed):
            raise argparse.ArgumentTypeError(f"choose among {','.join(allowed)}")
        return names

    return split


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.solvers", description=__doc__)
    parser.add_argument(
        "--set", type=_names(list(SETS)), default=list(SETS), help=f"of {','.join(SETS)} (default: all)"
    )
    parser.add_argument("--methods", type=_names([*cdp.METHODS, PEER]), help="such as mip,auto (default: the set's)")
    parser.add_argument("--seconds", type=float, help="the limit for each run (default: the set's)")
    parser.add_argument("--quick", action="store_true", help="a few cases of each set")
    parser.add_argument(
        "--only", default="", metavar="TEXT", help='the cases whose name holds this, such as "bari 3-3"'
    )
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    if "top" in options.set and PEER in (options.methods or [PEER]) and not find_spec(PEER):
        parser.error('PyVRP is missing: pip install -c constraints.txt -e ".[benchmark]"')
    misses = []
    for name in options.set:
        comparison = Comparison(name, options)
        comparison.measure()
        misses += comparison.misses
    finish(misses)


if __name__ == "__main__":
    main()
