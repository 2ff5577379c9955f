"""What a month's timetable, report and sightings add up to, line by line."""

from dataclasses import dataclass


@dataclass
class LineTally:
    """`seen` and `missed` count each run once, and only those whose whole window lay inside a visit."""

    scheduled: int = 0
    reported: int | None = None  # None while the line's operator has no report in force
    seen: int = 0
    missed: int = 0  # whether reported or hidden
    covered: int = 0  # the runs scheduled on the days that the report covers: what its claim is a share of

    def __add__(self, other: "LineTally") -> "LineTally":
        reports = [tally.reported for tally in (self, other) if tally.reported is not None]
        return LineTally(
            scheduled=self.scheduled + other.scheduled,
            reported=sum(reports) if reports else None,
            seen=self.seen + other.seen,
            missed=self.missed + other.missed,
            covered=self.covered + other.covered,
        )
