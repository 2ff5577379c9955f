"""What a feed changed, next to the one imported before it."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar
from zoneinfo import ZoneInfo

import numpy as np

from agency.gtfs import StopRecord, Timetable
from agency.gtfs.overview import typical_day
from agency.models import Feed, FeedOverride
from agency.network.feeds import feed_in_force, timetable_of
from agency.network.identity import ids_of
from agency.network.stop_matching import metres_between

MOVED_METRES = 30
DAY_TYPES = {"weekday": range(5), "saturday": [5], "sunday": [6]}


@dataclass(frozen=True)
class LineFacts:
    id: str
    name: str
    long_name: str
    route_ids: tuple[str, ...]
    runs: int  # on a typical weekday


Facts = TypeVar("Facts", LineFacts, StopRecord)


@dataclass(frozen=True)
class Match(Generic[Facts]):
    """One line or stop, as each of the two feeds has it."""

    pk: int
    before: Facts | None
    after: Facts | None

    @property
    def change(self) -> str:
        """The first that applies of added, dropped, renumbered, renamed, moved, new_id, runs and same."""
        before: Any = self.before
        after: Any = self.after  # of the same kind
        if before is None or after is None:
            return "added" if before is None else "dropped"
        if isinstance(before, LineFacts):
            differences = {
                "renumbered": before.name != after.name,
                "renamed": before.long_name != after.long_name,
                "new_id": set(before.route_ids) != set(after.route_ids),
                "runs": before.runs != after.runs,
            }
        else:
            differences = {
                "renumbered": before.code != after.code,
                "renamed": before.name != after.name,
                "moved": self.metres > MOVED_METRES,
                "new_id": before.id != after.id,
            }
        return next((change for change, applies in differences.items() if applies), "same")

    @property
    def metres(self) -> int:
        """How far a stop has moved."""
        if isinstance(self.before, StopRecord) and isinstance(self.after, StopRecord):
            return round(metres_between(self.before, self.after))
        return 0


@dataclass(frozen=True)
class Changes:
    previous: Feed | None
    in_force_from: datetime.date | None
    runs: dict[str, tuple[int | None, int]]  # before and after, by kind of day
    lines: list[Match[LineFacts]]
    stops: list[Match[StopRecord]]


def changes_of(feed: Feed) -> Changes:
    previous, starts = Feed.objects.filter(pk__lt=feed.pk).first(), in_force_from(feed)
    near = starts or _import_day(feed)
    runs = {
        kind: (_runs(previous, near, kind).sum().item() if previous else None, _runs(feed, near, kind).sum().item())
        for kind in DAY_TYPES
    }
    lines = _matches(_lines(previous, near) if previous else {}, _lines(feed, near))
    return Changes(previous, starts, runs, lines, _matches(_stops(previous) if previous else {}, _stops(feed)))


def in_force_from(feed: Feed) -> datetime.date | None:
    """The first date, from the day of its import on, on which the feed is in force."""
    starts: set[datetime.date | None] = {_import_day(feed)}
    ends: set[datetime.date | None] = set()
    for first, last in (
        *Feed.objects.values_list("first_date", "last_date"),
        *Feed.objects.values_list("valid_from", "valid_to"),
        *FeedOverride.objects.values_list("first_date", "last_date"),
    ):
        starts.add(first)
        ends.add(last)
    turns = starts | {last + datetime.timedelta(days=1) for last in ends if last and last < feed.last_date}
    earliest = max(_import_day(feed), feed.first_date)
    possible = sorted(date for date in turns if date and earliest <= date <= feed.last_date)
    return next((date for date in possible if feed_in_force(date) == feed), None)


def _import_day(feed: Feed) -> datetime.date:
    return feed.imported_at.astimezone(ZoneInfo(feed.timezone)).date()


def _runs(feed: Feed, near: datetime.date, kind: str) -> np.ndarray:
    """Each line's runs on a typical day of that kind."""
    timetable: Timetable = timetable_of(feed)
    date = typical_day(timetable, near, DAY_TYPES[kind])
    run_lines = timetable.day(date).run_line if date else np.empty(0, np.int32)
    return np.bincount(run_lines, minlength=len(timetable.lines))


def _lines(feed: Feed, near: datetime.date) -> dict[int, LineFacts]:
    timetable, ids, runs = timetable_of(feed), ids_of(feed), _runs(feed, near, "weekday")
    route_ids: list[list[str]] = [[] for _line in timetable.lines]
    for route_id, index in timetable.line_index.items():
        route_ids[index].append(route_id)
    return {
        ids.line_pk[line.id]: LineFacts(line.id, line.name, line.long_name, tuple(own), int(count))
        for line, own, count in zip(timetable.lines, route_ids, runs, strict=True)
    }


def _stops(feed: Feed) -> dict[int, StopRecord]:
    ids = ids_of(feed)
    return {ids.stop_pk[stop.id]: stop for stop in timetable_of(feed).stops}


def _matches(before: Mapping[int, Facts], after: Mapping[int, Facts]) -> list[Match[Facts]]:
    """Those that most need a planner's eye come first."""
    order = ["dropped", "added", "renumbered", "renamed", "moved", "new_id", "runs", "same"]
    matches = [Match(pk, before.get(pk), after.get(pk)) for pk in {**after, **before}]
    return sorted(matches, key=lambda match: order.index(match.change))
