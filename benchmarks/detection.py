"""Are hidden runs caught, and honest ones spared, on buses that really ran? `python -m benchmarks.detection`.

The delays and vehicles are real. The visits, the missed runs and the operator's files are generated.
"""

import argparse
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from benchmarks.common import datasets, finish, parse_with_cities, print_table
from benchmarks.detection_months import Month, Outcome, import_city, try_month
from routing.jit.cores import available_cores

PARTS = ("forged", "untraced", "honest", "intervals")
WITH, WITHOUT, UNTRACED = "With the record", "Without a record", "Hidden runs left untraced"
HONEST, HONEST_WITHOUT = "Honest, with the record", "Honest, without a record"
LEAST_CAUGHT = {(WITH, ""): 0.87, (WITHOUT, "austin"): 0.42, (UNTRACED, "boston"): 0.55, (UNTRACED, "austin"): 0.85}
MOST_FALSE = {(WITH, ""): 0.02, (WITHOUT, ""): 0.05, (UNTRACED, "boston"): 0.05, (UNTRACED, "austin"): 0.05}
WIDEST = {WITH: 0.025, WITHOUT: 0.04}
MONTHS, LEAST_HELD = 20, 17 / 20
LEAST_IN_A_BAND, FURTHEST_OFF = 30, 0.15
MOST_SECONDS = 30

Score = Mapping[str, Any]


class Band(NamedTuple):
    findings: int
    said: float
    true: float


@dataclass(frozen=True)
class Pool:
    """Some months' scores together."""

    scores: Sequence[Score]

    def total(self, name: str) -> int:
        return sum(score[name] for score in self.scores)

    def of_those_in_view(self, name: str) -> float:
        return float(sum(score[name] * score["in_view"] for score in self.scores) / max(self.total("in_view"), 1))

    @property
    def false_share(self) -> float:
        return self.total("firm_but_false") / max(self.total("firm"), 1)

    def bands(self) -> dict[int, Band]:
        """By quarter of the stated chance."""
        found = defaultdict(list)
        for score in self.scores:
            for findings, said, true in score["said_and_true"]:
                found[min(int(said * 4), 3)].append((findings, findings * said, findings * true))
        sums = {quarter: [sum(column) for column in zip(*rows, strict=True)] for quarter, rows in found.items()}
        return {quarter: Band(count, said / count, true / count) for quarter, (count, said, true) in sums.items()}


def months_to_try(options: argparse.Namespace) -> dict[str, list[Month]]:
    """The intervals are judged on the other parts' months, with further seeds until there are twenty."""

    def months(seeds: Iterable[int], hidden: float, *, untraced: bool = False) -> list[Month]:
        return [Month(city, seed, hidden, options.overlooked, untraced) for seed in seeds for city in options.cities]

    parts = {
        "forged": months(options.seeds, options.hidden),
        "untraced": months(options.seeds, options.hidden, untraced=True),
        "honest": months(options.seeds, 0),
    }
    parts = {name: of_part for name, of_part in parts.items() if name in options.parts}
    if "intervals" in options.parts:
        further, lacking = max(options.seeds) + 1, max(MONTHS - sum(map(len, parts.values())), 0)
        parts["intervals"] = months(range(further, further + MONTHS), options.hidden)[:lacking]
    return parts


def pools_of(parts: Mapping[str, Sequence[Month]], outcomes: Mapping[Month, Outcome]) -> dict[tuple[str, str], Pool]:
    """By case and city. All cities together go by the empty name."""
    scores = defaultdict(list)
    cases = {WITH: "forged", WITHOUT: "forged", UNTRACED: "untraced", HONEST: "honest", HONEST_WITHOUT: "honest"}
    for case, part in cases.items():
        for is_pooled in (False, True):
            for month in parts.get(part, ()):
                outcome = outcomes[month]
                score = outcome.without_record if case in (WITHOUT, HONEST_WITHOUT) else outcome.with_record
                scores[case, "" if is_pooled else month.city].append(score)
    return {key: Pool(pooled) for key, pooled in scores.items()}


def missed_targets(pools: Mapping[tuple[str, str], Pool], intervals: Mapping[str, Pool]) -> Iterator[str]:
    for (case, city), pool in pools.items():
        name = f"{case}, {city or 'all cities'}"
        least = LEAST_CAUGHT.get((case, city), LEAST_CAUGHT.get((case, ""), 0))
        if pool.of_those_in_view("caught") < least:
            yield f"{name}: {pool.of_those_in_view('caught'):.1%} caught, of {least:.0%}"
        if pool.false_share > MOST_FALSE.get((case, city), 1):
            yield f"{name}: {pool.false_share:.1%} of the firm findings are false"
        if (case, city) == (HONEST, "") and pool.total("firm") > 1:
            yield f"{name}: {pool.total('firm')} firm findings"
        for band in pool.bands().values():
            if band.findings >= LEAST_IN_A_BAND and abs(band.said - band.true) > FURTHEST_OFF:
                yield f"{name}: of {band.findings} findings at {band.said:.0%}, {band.true:.0%} are true"
    for case, pool in intervals.items():
        held, months = pool.total("interval_holds"), len(pool.scores)
        if months >= MONTHS and held < LEAST_HELD * months:
            yield f"{case}: the interval holds in {held} of {months} months"
        if (widest := max(score["interval_width"] for score in pool.scores)) > WIDEST[case]:
            yield f"{case}: an interval is {100 * widest:.1f} points wide"
        if (slowest := max(score["seconds"] for score in pool.scores)) > MOST_SECONDS:
            yield f"{case}: comparing a month took {slowest:.0f} s"


def _findings_row(case: str, city: str, pool: Pool) -> tuple[object, ...]:
    shares = [f"{pool.of_those_in_view(name):.1%}" if pool.total("in_view") else "" for name in ("caught", "raised")]
    false, queries = (
        f"{pool.total('firm_but_false')} ({pool.false_share:.1%})",
        pool.total("findings") - pool.total("firm"),
    )
    return case, city.title() or "All", pool.total("in_view"), *shares, pool.total("firm"), false, queries


def _bands_row(case: str, city: str, pool: Pool) -> tuple[object, ...]:
    bands = [pool.bands().get(quarter) for quarter in range(4)]
    return case, city.title() or "All", *(f"{b.said:.0%}, {b.true:.0%} ({b.findings})" if b else "" for b in bands)


def _intervals_row(case: str, pool: Pool) -> tuple[object, ...]:
    widths = [100 * score["interval_width"] for score in pool.scores]
    held, slowest = pool.total("interval_holds"), max(score["seconds"] for score in pool.scores)
    return case, f"{held} of {len(widths)}", f"{median(widths):.1f}", f"{max(widths):.1f}", f"{slowest:.1f} s"


def _try_all(months: Sequence[Month]) -> dict[Month, Outcome]:
    outcomes = {}
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(available_cores()) as workers:
        list(workers.map(partial(import_city, folder=Path(folder)), {month.city for month in months}))
        for month, outcome in zip(months, workers.map(partial(try_month, folder=Path(folder)), months), strict=True):
            outcomes[month] = outcome
            print(f"{len(outcomes)} of {len(months)}: {month} {outcome}", file=sys.stderr, flush=True)
    return outcomes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3])
    parser.add_argument("--hidden", type=float, default=0.025, help="the share of runs that the operator hides")
    parser.add_argument("--overlooked", type=float, default=0, help="the share of buses that controllers overlook")
    cities = sorted(feed.parent.name for feed in (datasets() / "arrivals").glob("*/feed.zip"))
    options = parse_with_cities(parser, cities)

    parts = months_to_try(options)
    outcomes = _try_all(list(dict.fromkeys(month for of_part in parts.values() for month in of_part)))
    pools = pools_of(parts, outcomes)
    intervals = {
        WITH: Pool([outcome.with_record for outcome in outcomes.values()]),
        WITHOUT: Pool([outcome.without_record for outcome in outcomes.values()]),
    }
    header = ("Case", "City", "Hidden runs in view", "Caught by a firm finding", "Or by a query", "Firm", "False")
    print_table((*header, "Queries"), (_findings_row(*key, pool) for key, pool in pools.items()))
    print("\nThe mean stated chance, the share that is true, and the number of findings:\n")
    header_of_bands = ("Case", "City", "Under 25%", "25 to 50%", "50 to 75%", "From 75%")
    print_table(header_of_bands, (_bands_row(*key, pool) for key, pool in pools.items()))
    print()
    header_of_intervals = ("Case", "The interval holds", "Median width, in points", "Widest", "Slowest comparison")
    print_table(header_of_intervals, (_intervals_row(case, pool) for case, pool in intervals.items()))
    # The targets are for controllers who overlook nothing.
    finish([] if options.overlooked else list(missed_targets(pools, intervals)))


if __name__ == "__main__":
    main()
