"""What there is to cover: the frequent lines and their stops on a full working day."""

import datetime
import json
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from agency.models import Feed
from agency.network.contracted_lines import lines_outside_contract
from agency.network.feeds import current_feed, feed_in_force, timetable_of
from routing.coverage.parts import forget, kept, version_of
from routing.coverage.scheduled import full_day_near
from routing.models import PlanningSettings


@dataclass(frozen=True)
class Territory:
    """Stops and lines go by their ids in `feed`. In a town with no frequent line, the stops are those of every line."""

    areas: Mapping[str, Sequence[str]]  # for each stop, those that a check there covers
    lines: frozenset[str]  # the frequent ones
    calls_by_hour: tuple[int, ...]  # of all the contract's lines, from 0 to 23
    feed: Feed | None = None


NOTHING = Territory({}, frozenset(), (0,) * 24)


def territory_around(date: datetime.date) -> Territory:
    feed = feed_in_force(date) or current_feed()
    if feed is None:
        return NOTHING
    settings, other_lines, day = PlanningSettings.load(), lines_outside_contract(feed), full_day_near(feed, date)
    rules, walking = settings.rules(), (settings.walk_speed, settings.detour, settings.max_walk_minutes)

    def work_out(_day: datetime.date) -> bytes:
        from routing.coverage.survey import survey  # it loads the planner, which is slow

        return zlib.compress(
            json.dumps(survey(timetable_of(feed), day, rules, settings.travel(), other_lines)).encode()
        )

    sources = (version_of(feed), rules, walking, sorted(other_lines))
    if not (found := json.loads(zlib.decompress(kept(f"territory/{feed.pk}", {day: sources}, work_out)[day]))):
        return NOTHING
    return Territory(found["areas"], frozenset(found["lines"]), tuple(found["calls_by_hour"]), feed)


def forget_territories_before(feed: Feed) -> None:
    """Those of earlier feeds are seldom asked for, and a feed may be fetched every night."""
    forget("territory", unless=f"territory/{feed.pk}")
