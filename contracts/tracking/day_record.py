"""The operator's record of one day, as arrays in line with that day's timetable."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from agency.gtfs.day import Flags, ServiceDay


@dataclass(frozen=True, eq=False)
class DayRecord:
    """One entry for each call, or each run, of a ServiceDay. Times are seconds of that day."""

    call_time: NDArray[np.float64]  # interpolated between the record's own times; NaN before, after and where skipped
    call_recorded: Flags  # the record has a time for this very call
    call_skipped: Flags

    run_claimed: Flags  # the record says that it was made
    run_traced: Flags  # it has at least one time, and its times are not just the timetable's
    run_copied: Flags  # its times only repeat the timetable, so they are left out
    run_cancelled: Flags  # a source says so, and none traces it. This does not replace the monthly report
    run_covered: Flags  # the record could have held it: it is not in a gap of polling, or of another operator
    run_vehicle: list[str]  # "" where it is not known, or where several buses shared the run

    @classmethod
    def empty(cls, day: ServiceDay) -> Self:
        calls, runs = len(day.call_run), day.run_count
        return cls(
            call_time=np.full(calls, np.nan),
            call_recorded=np.zeros(calls, dtype=bool),
            call_skipped=np.zeros(calls, dtype=bool),
            run_claimed=np.zeros(runs, dtype=bool),
            run_traced=np.zeros(runs, dtype=bool),
            run_copied=np.zeros(runs, dtype=bool),
            run_cancelled=np.zeros(runs, dtype=bool),
            run_covered=np.zeros(runs, dtype=bool),
            run_vehicle=[""] * runs,
        )

    def over(self, other: "DayRecord", day: ServiceDay) -> "DayRecord":
        """This record, with the other's times for the runs that it does not trace itself."""
        own = (self.run_traced | ~other.run_traced)[day.call_run]
        traced = self.run_traced | other.run_traced
        vehicles = zip(self.run_vehicle, other.run_vehicle, strict=True)
        return DayRecord(
            call_time=np.where(own, self.call_time, other.call_time),
            call_recorded=np.where(own, self.call_recorded, other.call_recorded),
            call_skipped=np.where(own, self.call_skipped, other.call_skipped),
            run_claimed=self.run_claimed | other.run_claimed,
            run_traced=traced,
            run_copied=(self.run_copied | other.run_copied) & ~traced,
            run_cancelled=(self.run_cancelled | other.run_cancelled) & ~traced,
            run_covered=self.run_covered | other.run_covered,
            run_vehicle=[first or second for first, second in vehicles],
        )
