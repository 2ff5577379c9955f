"""The share of the contract's runs that was watched, by line and time of day."""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from agency.gtfs.modes import mode_of, modes_to_check
from agency.lib.clock import DAY, HOUR
from agency.models import Line
from agency.network.contracted_lines import covered_lines
from agency.network.feeds import feeds_in_force
from routing.coverage.reach import Reach, Span
from routing.coverage.scheduled import Numbers, Scheduled, scheduled_runs
from routing.coverage.watched import watched_runs
from routing.models import PlanningSettings

BAND_HOURS = 2
_BAND, _BANDS = BAND_HOURS * HOUR, 24 // BAND_HOURS


class Tally(NamedTuple):
    """Numbers of runs. A run counts once on each day that it is scheduled."""

    scheduled: int = 0
    made: int = 0  # watched in a visit that was made
    unreported: int = 0  # watched only in published visits that nobody has reported as made or skipped
    out_of_reach: int = 0  # on the road only while no shift of the roster can be

    @property
    def watched(self) -> int:
        return self.made + self.unreported

    @property
    def share(self) -> float | None:
        return self.watched / self.scheduled if self.scheduled else None

    @property
    def share_made(self) -> float | None:
        return self.made / self.scheduled if self.scheduled else None

    @classmethod
    def sum(cls, tallies: Iterable["Tally"]) -> "Tally":
        return cls(*map(sum, zip(*tallies, strict=True)))


@dataclass(frozen=True)
class LineRow:
    line: Line
    bands: dict[int, Tally]  # by the hour at which the band begins. A band without runs is left out

    @cached_property
    def total(self) -> Tally:
        return Tally.sum(self.bands.values())


class Gap(NamedTuple):
    """Hours in which buses run and no shift can be, on each of these weekdays. Monday is 0."""

    weekdays: tuple[int, ...]
    spans: tuple[Span, ...]  # on the service day's clock, so they may pass 24:00


@dataclass(frozen=True)
class Grid:
    """A run belongs to the band of the clock in which it starts."""

    first: datetime.date
    last: datetime.date
    rows: list[LineRow]  # the contract's lines that had a run, frequent or not, in their natural order
    gaps: list[Gap]
    lines_watched: dict[datetime.date, set[int]]  # on each date, the keys of those that had a run watched

    @cached_property
    def bands(self) -> dict[int, Tally]:
        """All lines together, earliest band first."""
        hours = sorted({hour for row in self.rows for hour in row.bands})
        return {hour: Tally.sum(row.bands[hour] for row in self.rows if hour in row.bands) for hour in hours}

    @cached_property
    def total(self) -> Tally:
        return Tally.sum(self.bands.values())


def runs_grid(first: datetime.date, last: datetime.date, reach: Reach | None = None) -> Grid:
    """The runs scheduled and watched from `first` to `last`. The `reach` is by default that of today's roster."""
    in_force, reach, lines = feeds_in_force(first, last), reach or Reach.of_roster(), _contract_lines()
    place = np.array([line.pk for line in lines], dtype=np.int64)
    order = np.argsort(place)

    def count(line: Numbers, start: Numbers, weights: Numbers) -> Numbers:
        own = np.isin(line, place)
        row = order[np.searchsorted(place, line[own], sorter=order)]
        cells = np.bincount(row * _BANDS + start[own] % DAY // _BAND, weights[own], len(lines) * _BANDS)
        return cells.astype(np.int64).reshape(-1, _BANDS)

    scheduled, unreached = np.zeros((2, len(lines), _BANDS), dtype=np.int64)
    hours: defaultdict[int, list[int]] = defaultdict(list)
    for runs in scheduled_runs(in_force):
        scheduled += count(runs.line, runs.start, runs.days)
        unreached += count(runs.line, runs.start, runs.days * ~_meets(runs, reach.on(runs.weekday)))
        if (own := np.isin(runs.line, place)).any():
            hours[runs.weekday] += [int(runs.start[own].min()), int(runs.end[own].max())]
    watched = watched_runs(in_force)
    line, start, is_made = np.vstack([np.empty((0, 3), np.int64), *watched.values()]).T
    # A visit keeps the runs of the feed that it was planned on, which a later one may have dropped.
    made = np.minimum(count(line, start, is_made), scheduled)
    unreported = np.minimum(count(line, start, 1 - is_made), scheduled - made)
    tallies = np.stack([scheduled, made, unreported, unreached], axis=2).tolist()
    rows = [
        LineRow(own_line, {band * BAND_HOURS: Tally(*cell) for band, cell in enumerate(cells) if cell[0]})
        for own_line, cells in zip(lines, tallies, strict=True)
    ]
    service = {weekday: (min(times), max(times)) for weekday, times in sorted(hours.items())}
    lines_watched = {date: set(runs[:, 0].tolist()) for date, runs in watched.items()}
    return Grid(first, last, [row for row in rows if row.bands], _gaps(service, reach), lines_watched)


def _contract_lines() -> list[Line]:
    covered = covered_lines()
    lines = [line for line in Line.objects.defer("geometry") if line.pk in covered]
    modes = modes_to_check(PlanningSettings.load().modes, {line.route_type for line in lines})
    return [line for line in lines if mode_of(line.route_type) in modes]


def _meets(runs: Scheduled, spans: Sequence[Span]) -> NDArray[np.bool_]:
    meets = np.zeros(len(runs.start), dtype=bool)
    for start, end in spans:
        meets |= (runs.start < end) & (start < runs.end)
    return meets


def _gaps(service: dict[int, Span], reach: Reach) -> list[Gap]:
    """Service is rounded out to whole hours, so that weekdays which differ by a few minutes go together."""
    weekdays = defaultdict(list)
    for weekday, (first, last) in service.items():
        begins = first // HOUR * HOUR
        spans = reach.gaps(weekday, (begins, min(-(-last // HOUR) * HOUR, begins + DAY)))
        if spans := [(start, end) for start, end in spans if start < last and first < end]:
            weekdays[tuple(spans)].append(weekday)
    return [Gap(tuple(days), spans) for spans, days in weekdays.items()]
