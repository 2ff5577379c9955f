"""The hours of the week in which a controller may be at work."""

from collections.abc import Iterable
from dataclasses import dataclass

from agency.lib.clock import DAY, seconds_of
from agency.models import WeeklyShift
from agency.staff.roster import Hours

Span = tuple[int, int]
"""A start and an end, in seconds from a midnight."""


@dataclass(frozen=True)
class Reach:
    """Each shift is a weekday, Monday being 0, with its earliest start and its latest end."""

    shifts: tuple[tuple[int, int, int], ...]

    @classmethod
    def of_roster(cls) -> "Reach":
        """Of today's weekly shifts. One-off shifts and absences are exceptions, on which an operator cannot count."""
        rows = WeeklyShift.objects.filter(controller__active=True)
        return cls(tuple((row.weekday, seconds_of(row.start), Hours.of(row).latest_end) for row in rows))

    def on(self, weekday: int) -> list[Span]:
        """On that day's clock, with the shifts of the day before and the day after, which night runs may meet."""
        return _merged(
            (start + later * DAY, end + later * DAY)
            for own, start, end in self.shifts
            for later in (-1, 0, 1)
            if own == (weekday + later) % 7
        )

    def gaps(self, weekday: int, within: Span) -> list[Span]:
        """The parts of a span of that day in which nobody can be at work."""
        start, end = within
        edges = [start, *(min(max(edge, start), end) for span in self.on(weekday) for edge in span), end]
        return [(first, last) for first, last in zip(edges[::2], edges[1::2], strict=True) if first < last]


def _merged(spans: Iterable[Span]) -> list[Span]:
    merged: list[Span] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
        else:
            merged.append((start, end))
    return merged
