"""Follow plans on the times at which buses really came: `python -m benchmarks.late_buses [CITY...]`.

Two shifts from 09:00 to 15:00 are planned for twelve days with each seed, and followed by replay_plans.py. The planner
has learnt no delays, and nobody replans.
"""

import argparse

from benchmarks.common import datasets, parse_with_cities, tool
from benchmarks.series import Measured, add_series_options, report, series_flags
from benchmarks.sites import TWO_SHIFTS, new_site

FIRST_DAYS = {"boston": "2024-08-08", "austin": "2016-11-08"}
DAYS = 12
TARGETS = {"boston": (0.90, 0.85, 100), "austin": (0.92, 0.92, 80)}
FIGURES = ("Back within 5 minutes", "Standing time kept", "Buses seen a day")
HEADER = ("City", "Routes", *FIGURES, "Worst overtime")


def measure(city: str, options: argparse.Namespace) -> Measured:
    folder, plans = datasets() / "arrivals" / city, []
    with new_site(folder / "feed.zip") as site:
        for seed in range(options.seeds):
            site.plan(FIRST_DAYS[city], "--days", DAYS, *TWO_SHIFTS, *series_flags(options, later_seed=seed))
            plans += site.collect()
    replaying = tool("replay_plans")
    score = replaying.replay(replaying.Street(folder), plans)
    back, kept, seen = figures = [
        score[name] for name in ("back_within_5_minutes", "visit_time_kept", "buses_seen_a_day")
    ]

    misses = list(site.faults)
    if score["routes"] != 2 * DAYS * options.seeds:
        misses.append(f"only {score['routes']} routes go out")
    for name, figure, least in zip(FIGURES, figures, TARGETS[city], strict=True):
        misses += [f"{name}: {figure}, not {least}"] if figure < least else []
    row = (city, score["routes"], f"{back:.1%}", f"{kept:.1%}", f"{seen:.0f}", f"{score['worst_overtime_minutes']} min")
    return Measured([row], misses)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_series_options(parser)
    parser.add_argument("--seeds", type=int, default=3, help="how many")
    report(HEADER, measure, parse_with_cities(parser, FIRST_DAYS))


if __name__ == "__main__":
    main()
