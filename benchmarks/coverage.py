"""What twenty weekdays of plans watch and cover: `python -m benchmarks.coverage [CITY...]`.

Two six-hour shifts may start from 05:30 to 16:30. The plans come from the real command, and are judged from their
files alone: the runs by score_plans.py, and the stops and lines on the paper's instance.
"""

import argparse
import datetime
from collections.abc import Sequence
from typing import NamedTuple

from agency.gtfs import read_feed
from agency.lib.clock import HOUR, MINUTE, parse_time
from benchmarks.common import parse_with_cities, tool
from benchmarks.series import Measured, add_series_options, report, series_flags
from benchmarks.sites import FIRST_MONDAYS, PlanFile, feed_of, new_site, visits_of
from routing import cdp
from routing.planner.build import build_model
from routing.planner.inputs.day import DayInputs
from routing.planner.inputs.duty import Duty
from routing.planner.inputs.rules import Rules
from routing.planner.instance.travel_times import TravelTimes

DAYS = 20
TARGETS = {"bari": (265, 0.70, 0.015, 0.95), "palermo": (175, 0.53, 0.015, 0.95)}
FIGURES = ("Runs watched a day", "Watched at least once", "Caught in the safest fifth", "Stops covered")
HEADER = ("Feed", *FIGURES, "Frequent lines checked", "All lines watched")


class Covered(NamedTuple):
    share_of_stops: float
    lines: set[str]
    frequent_lines: set[str]


def covered(city: str, plans: Sequence[PlanFile]) -> Covered:
    """A visit that checks a frequent line covers its stop, and those that are too close to visit on the same day."""
    timetable, travel_times = read_feed(feed_of(city)), TravelTimes()
    duties, rules = (Duty("", 9 * HOUR, 15 * HOUR),) * 2, Rules(runs_weight=0)
    stops, lines, frequent, fullest = set[str](), set[str](), set[str](), None
    for plan in plans:
        inputs = DayInputs(timetable, datetime.date.fromisoformat(plan["date"]), duties, rules=rules)
        instance = build_model(inputs, travel_times=travel_times).instance
        fullest = instance if fullest is None or len(instance.stops) > len(fullest.stops) else fullest
        frequent |= {line.id for line in instance.lines}
        for stop, checked in checks(instance, plan):
            stops.add(stop)
            lines |= checked
    assert fullest is not None
    visited = [node for node, stop in enumerate(fullest.stops, 1) if stop.id in stops]
    near = {other for node in visited for other in (node, *fullest.conflicts[node])}
    return Covered(len(near) / len(fullest.stops), lines, frequent)


def checks(instance: cdp.Instance, plan: PlanFile) -> list[tuple[str, set[str]]]:
    """Each stop whose visit checks a line, with those lines: it lasts long enough, and one of their runs is due."""
    nodes, found = {stop.id: node for node, stop in enumerate(instance.stops, 1)}, []
    for visit in (visit for visit in visits_of(plan) if visit["stop"] in nodes):
        node, lasted = nodes[visit["stop"]], parse_time(visit["end"]) - parse_time(visit["start"])
        stay = max(stay for stay, _prize in instance.stops[node - 1].stays if stay * MINUTE <= lasted)
        long_enough = {instance.lines[line].id for line in cdp.lines_checked(instance, [[(node, stay)]])}
        if checked := long_enough & {run["line"] for run in visit["expected"]}:
            found.append((visit["stop"], checked))
    return found


def measure(city: str, options: argparse.Namespace) -> Measured:
    with new_site(feed_of(city)) as site:
        site.call("set_up")
        plans = site.plan_weekdays(FIRST_MONDAYS[city], DAYS, *series_flags(options))
    score, cover = tool("score_plans").score(site.feed, plans), covered(city, plans)
    safest = min(score["caught_in_safest_fifth"].values())
    figures = (score["watched_a_day"], score["watched_at_least_once"], safest, cover.share_of_stops)

    misses = list(site.faults)
    for name, figure, least in zip(FIGURES, figures, TARGETS[city], strict=True):
        misses += [f"{name}: {figure:.4g}, not {least}"] if figure < least else []
    if unchecked := cover.frequent_lines - cover.lines:
        misses.append(f"never checked: {', '.join(sorted(unchecked))}")
    row = (
        city,
        f"{figures[0]:.0f}",
        *(f"{share:.1%}" for share in figures[1:]),
        f"{len(cover.lines)} of {len(cover.frequent_lines)}",
        "{} of {}".format(*score["lines_watched"]),
    )
    return Measured([row], misses)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_series_options(parser)
    report(HEADER, measure, parse_with_cities(parser, FIRST_MONDAYS))


if __name__ == "__main__":
    main()
