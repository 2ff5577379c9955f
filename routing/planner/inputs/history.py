"""When stops and lines were last checked, and what that takes off their prizes."""

import datetime
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace

Dates = Mapping[str, datetime.date]

RunKey = tuple[str, int, int]
"""What a run has in common with itself on other days: its line's id, its direction and its first departure."""


@dataclass(frozen=True)
class History:
    """The last dates before the planned day, by GTFS id."""

    stops: Dates = field(default_factory=dict)  # of any visit
    lines: Dates = field(default_factory=dict)
    checks: Dates = field(default_factory=dict)  # of a visit to the stop that checked a line
    began: datetime.date | None = None  # the date of the first visit on record
    runs: Mapping[datetime.date, Collection[RunKey]] = field(default_factory=dict)  # watched on each recent day

    def with_visits(self, date: datetime.date, visits: Iterable[tuple[str | None, Collection[str]]]) -> "History":
        """The history after a day's visits, each a stop and the lines checked there."""
        made = [(stop, lines) for stop, lines in visits if stop is not None]
        return History(
            stops={**self.stops, **{stop: date for stop, _lines in made}},
            lines={**self.lines, **{line: date for _stop, lines in made for line in lines}},
            checks={**self.checks, **{stop: date for stop, lines in made if lines}},
            began=self.began or (date if made else None),
            runs=self.runs,
        )

    def with_runs(self, date: datetime.date, runs: Iterable[RunKey]) -> "History":
        """The history after a day on which these runs were watched."""
        return replace(self, runs={**self.runs, date: frozenset(runs)})


def days_since(last: datetime.date | None, date: datetime.date) -> int | None:
    """None stands for never. Only dates before the planned day count."""
    return None if last is None or last >= date else (date - last).days


def recency(days: int | None) -> float:
    """The share of a prize that is left, so many days after a check."""
    return 1.0 if days is None else 1 - 1 / (1 + days)
