"""What the benchmarks that make many plans share. Their cities are measured side by side."""

import argparse
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat
from typing import NamedTuple

from benchmarks.common import finish, print_table
from routing.jit.cores import available_cores
from routing.planner import warm_up


class Measured(NamedTuple):
    rows: Sequence[Sequence[object]]
    misses: Sequence[str]


def add_series_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seconds", type=float, help="to look for each day's routes, in place of the site's default")
    parser.add_argument("--seed", type=int, default=1, help="the first seed")


def series_flags(options: argparse.Namespace, *, later_seed: int = 0) -> tuple[object, ...]:
    """For `stopcheck plan`."""
    return ("--seed", options.seed + later_seed, *(("--seconds", options.seconds) if options.seconds else ()))


def report(
    header: Sequence[str], measure: Callable[[str, argparse.Namespace], Measured], options: argparse.Namespace
) -> None:
    warm_up.finish()
    with ProcessPoolExecutor(available_cores()) as processes:
        results = dict(zip(options.cities, processes.map(measure, options.cities, repeat(options)), strict=True))
    print_table(header, (row for result in results.values() for row in result.rows))
    finish([f"{city}: {miss}" for city, result in results.items() for miss in result.misses])
