"""What every benchmark needs: the reference data, the independent checkers, and a way to report."""

import argparse
import importlib
import os
import platform
import resource
import sys
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from types import ModuleType

from routing.jit.cores import available_cores

ROOT = Path(__file__).resolve().parent.parent


def datasets() -> Path:
    """The folder of real feeds, instances and independent checkers."""
    folder = Path(os.environ.get("STOPCHECK_DATASETS", ROOT.parent / "shared"))
    if not (folder / "feeds").is_dir():
        sys.exit(f"No reference data in {folder}: set STOPCHECK_DATASETS.")
    return folder


def tool(name: str) -> ModuleType:
    """An independent checker from the reference data, such as "check_solution"."""
    folder = str(datasets() / "tools")
    if folder not in sys.path:
        sys.path.append(folder)  # they import each other
    return importlib.import_module(name)


def hardware() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    model = next((line.partition(":")[2].strip() for line in lines if line.startswith("model name")), None)
    return f"{model or platform.machine()}, {available_cores()} cores, Python {platform.python_version()}"


def peak_memory_mb(*, children: bool = False) -> float:
    """The most memory that this process has held, or the largest of its finished child processes."""
    peak = resource.getrusage(resource.RUSAGE_CHILDREN if children else resource.RUSAGE_SELF).ru_maxrss
    return peak / (1024**2 if sys.platform == "darwin" else 1024)


def parse_with_cities(parser: argparse.ArgumentParser, known: Collection[str]) -> argparse.Namespace:
    """The options, with `cities`: those that were named, or else all."""
    parser.add_argument("cities", nargs="*", default=list(known), help=", ".join(known))
    options = parser.parse_args()
    if unknown := set(options.cities).difference(known):
        parser.error(f"unknown city: {', '.join(sorted(unknown))}")
    return options


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, each row as soon as it is measured."""
    print("| " + " | ".join(header) + " |")
    print("|" + "---|" * len(header), flush=True)
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def finish(misses: Sequence[str]) -> None:
    """Print the hardware, and exit non-zero if a target was missed."""
    print(f"\n{hardware()}", flush=True)
    if misses:
        sys.exit("\n".join(f"Missed: {miss}" for miss in misses))
