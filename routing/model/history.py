"""When stops and lines were last checked, and what that takes off their prizes."""

import datetime
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class History:
    """The last date, before the planned day, on which each stop and line was checked, by GTFS id."""

    stops: Mapping[str, datetime.date] = field(default_factory=dict)
    lines: Mapping[str, datetime.date] = field(default_factory=dict)

    def after(self, date: datetime.date, stops: Iterable[str], lines: Iterable[str]) -> "History":
        """The history once these have been checked on `date`."""
        return History({**self.stops, **dict.fromkeys(stops, date)}, {**self.lines, **dict.fromkeys(lines, date)})


def recency(last_checked: datetime.date | None, date: datetime.date) -> float:
    """The share of a prize that is left on `date`."""
    if last_checked is None or last_checked >= date:
        return 1.0
    return 1 - 1 / (1 + (date - last_checked).days)
