"""The trade between lines checked and runs watched: `python -m benchmarks.runs_weight [CITY...]`.

A week of plans for each weight on runs, with the shifts of `benchmarks.coverage`.
"""

import argparse
from itertools import pairwise
from statistics import fmean

from benchmarks.common import parse_with_cities, tool
from benchmarks.series import Measured, add_series_options, report, series_flags
from benchmarks.sites import FIRST_MONDAYS, feed_of, new_site

WEIGHTS = (0, 30, 300)
DAYS = 5
HEADER = ("Feed", "Weight on runs", "Runs watched a day", "Frequent lines checked a day", "The paper's prize a day")


def measure(city: str, options: argparse.Namespace) -> Measured:
    rows, watched = [], []
    with new_site(feed_of(city)) as site:
        for weight in sorted(options.weights):
            site.call("set_up", runs_weight=weight)
            plans = site.plan_weekdays(FIRST_MONDAYS[city], DAYS, *series_flags(options))
            watched.append(tool("score_plans").score(site.feed, plans)["watched_a_day"])
            lines, prize = (fmean(plan[name] for plan in plans) for name in ("lines_checked", "undiscounted_prize"))
            rows.append((city, f"{weight:g}", f"{watched[-1]:.0f}", f"{lines:.1f}", f"{prize:,.0f}"))
    is_rising = all(fewer < more for fewer, more in pairwise(watched))
    return Measured(rows, site.faults + ([] if is_rising else ["a higher weight watches no more runs"]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_series_options(parser)
    parser.add_argument("--weights", type=lambda text: list(map(float, text.split(","))), default=WEIGHTS)
    report(HEADER, measure, parse_with_cities(parser, FIRST_MONDAYS))


if __name__ == "__main__":
    main()
