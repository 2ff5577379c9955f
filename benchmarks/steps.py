"""What solving the instance adds to the search on real departures: `python -m benchmarks.steps [CITY...]`.

The search alone starts from empty routes, and gets as much time as the solver and the search take together. Both plan
the same day, after a week of plans, with the shifts of `benchmarks.coverage` and the same secret draws.
"""

import argparse
import datetime
from collections.abc import Iterator
from statistics import fmean

from benchmarks.common import finish, parse_with_cities, print_table
from benchmarks.sites import FIRST_MONDAYS, feed_of, new_site

HEADER = ("Feed", "Planner", "Time", "Worth", "Least", "Most", "Runs watched", "Frequent lines checked")


def measure(city: str, options: argparse.Namespace, misses: list[str]) -> Iterator[tuple[str, ...]]:
    monday = datetime.date.fromisoformat(FIRST_MONDAYS[city])
    with new_site(feed_of(city)) as site:
        site.call("set_up", window=not options.fixed)
        site.call("plan_a_week", monday=str(monday))
        date = str(monday + datetime.timedelta(days=7))
        site.call("plan_both_ways", date=date, out=str(site.out), seconds=options.seconds, seeds=options.seeds)
        plans = site.collect()
    misses += [f"{city}: {fault}" for fault in site.faults]
    for name, own in (("All three steps", plans[1::2]), ("Step 3 alone", plans[::2])):
        worths = [plan["worth"] for plan in own]
        yield (
            city,
            name,
            f"{fmean(plan['seconds'] for plan in own):.1f} s",
            *(f"{figure(worths):,.0f}" for figure in (fmean, min, max)),
            f"{fmean(plan['runs_watched'] for plan in own):.0f}",
            f"{fmean(plan['lines_checked'] for plan in own):.1f}",
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10, help="for the solver")
    parser.add_argument("--seeds", type=int, default=3, help="how many")
    parser.add_argument("--fixed", action="store_true", help="shifts from 09:00, with no start window")
    options = parse_with_cities(parser, FIRST_MONDAYS)
    misses: list[str] = []
    print_table(HEADER, (row for city in options.cities for row in measure(city, options, misses)))
    finish(misses)


if __name__ == "__main__":
    main()
