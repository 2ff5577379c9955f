"""Import each city's feed, plan a day and replan it, with the default settings: `python -m benchmarks.main_job`.

Each time is that of a whole process, from its start.
"""

import argparse

from benchmarks.common import finish, parse_with_cities, print_table
from benchmarks.sites import feed_of, new_site
from routing.planner import warm_up

WEEKDAYS = {"ferrara_tper": "2026-11-04", "bari": "2026-11-17", "palermo": "2016-07-19", "mexico_city": "2019-11-14"}
TIMES = ("import", "plan", "replan at noon", "new route")
TARGETS = {
    "palermo": {"import": 10, "plan": 30, "replan at noon": 15, "new route": 15},
    "mexico_city": {"plan": 180, "memory": 3000},
}
HEADER = ("Feed", "Import", "`plan`", "Replan at noon", "New route", "Memory", "Runs watched", "By greedy", "Gain")


def measure(city: str, misses: list[str]) -> tuple[str, ...]:
    date = WEEKDAYS[city]
    with new_site(feed_of(city)) as site:
        site.call("set_up", window=False)
        costs = {"import": site.importing, "plan": site.plan(date, "--seed", 1)}
        [plan] = site.collect()
        for name, function in (("new route", "miss_a_bus"), ("replan at noon", "replan_at_noon")):
            costs[name] = site.call(function, date=date, out=str(site.out))
            [replan] = site.collect()
            if replan["resumes_at"] is None:
                misses.append(f"{city}: the {name} planned the whole day")

    figures = {name: cost.seconds for name, cost in costs.items()}
    figures["memory"] = max(cost.megabytes for cost in costs.values())
    misses += [f"{city}: {fault}" for fault in site.faults]
    misses += [f"{city}: {name} over {most}" for name, most in TARGETS.get(city, {}).items() if figures[name] >= most]
    if plan["bound"] is None:
        misses.append(f"{city}: the plan has no bound")
    return (
        city,
        *(f"{figures[name]:.1f} s" for name in TIMES),
        f"{figures['memory']:.0f} MB",
        str(plan["runs_watched"]),
        str(plan["greedy_runs_watched"]),
        f"{plan['scheduled_gain_over_greedy']:+.0%}",
    )


def main() -> None:
    cities = parse_with_cities(argparse.ArgumentParser(description=__doc__), WEEKDAYS).cities
    warm_up.finish()
    misses: list[str] = []
    print_table(HEADER, (measure(city, misses) for city in cities))
    finish(misses)


if __name__ == "__main__":
    main()
