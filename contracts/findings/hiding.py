"""A month's hidden share as runs and as money, beside what the operator admits."""

import datetime
from dataclasses import dataclass
from decimal import Decimal
from typing import Generic, NamedTuple, TypeVar

from agency.models import Line
from agency.network.identity import lines_by_key
from contracts.checking.fines import Fines, Threshold
from contracts.checking.hidden_share import Share
from contracts.checking.selective_honesty import Selectivity
from contracts.findings.estimates import Assumed, Estimates
from contracts.models.findings import MonthCheck
from contracts.models.terms import Terms
from contracts.terms.in_force import terms_for

Number = TypeVar("Number")

_ENOUGH_BUSES = 30


class Range(NamedTuple, Generic[Number]):
    """An estimate with its 95% interval."""

    estimate: Number
    low: Number
    high: Number


@dataclass(frozen=True)
class Hidden:
    """Of the runs scheduled on the days that a report covers."""

    scheduled: int
    reported: int
    buses_expected: float
    buses_seen: float
    share: Range[float]
    runs: Range[int]
    fines_not_paid: Range[Decimal] | None  # had they been reported. None for a line, where the fine is for a threshold

    @property
    def is_thin(self) -> bool:
        """So few buses were expected that one more or less moves the share by several points."""
        return self.buses_expected < _ENOUGH_BUSES

    @property
    def reported_share(self) -> float:
        return self.reported / self.scheduled

    @property
    def claimed_run(self) -> float:
        return 1 - self.reported_share

    @property
    def really_run(self) -> float:
        return self.claimed_run - self.share.estimate


@dataclass(frozen=True)
class Hiding:
    month: datetime.date
    currency: str
    hidden: Hidden | None  # None without sampling visits on a day that a report covers
    selectivity: Selectivity | None
    assumed: Assumed | None

    def is_overlooking_in_doubt(self, firm_chance: float) -> bool:
        """Whether controllers may overlook so many more buses than is assumed that a missing one would not be firm."""
        if not (self.hidden and self.assumed):
            return False
        missing = self.hidden.share.estimate + self.assumed["overlooked"]
        return self.assumed["overlooked_at_most"] > (1 - firm_chance) * missing


def hiding_in(check: MonthCheck) -> Hiding:
    terms = terms_for(check.month)
    estimates: Estimates | None = check.estimates
    if estimates is None:
        return Hiding(check.month, terms.currency, None, None, None)
    share = estimates["hidden_share"]
    hidden = _hidden(share, _fines(terms)) if share else None
    return Hiding(check.month, terms.currency, hidden, estimates["selectivity"], estimates["assumed"])


def hiding_by_line(check: MonthCheck) -> list[tuple[Line, Hidden]]:
    """Those on which hiding is surest come first."""
    shares: dict[str, Share] = (check.estimates or {}).get("by_line", {})
    lines, fines = lines_by_key([int(key) for key in shares]), _fines(terms_for(check.month))
    rows = [
        (lines[int(key)], _hidden(share, None if fines.threshold else fines))
        for key, share in shares.items()
        if int(key) in lines
    ]
    return sorted(rows, key=lambda row: (row[1].is_thin, 0 if row[1].is_thin else -row[1].share.low, row[0].position))


def _fines(terms: Terms) -> Fines:
    has_threshold = terms.fine_rule == Terms.FineRule.THRESHOLD
    threshold = Threshold(terms.threshold_share, terms.threshold_step, terms.threshold_fine) if has_threshold else None
    return Fines(terms.reported_fine, terms.hidden_fine, threshold)


def _hidden(share: Share, fines: Fines | None) -> Hidden:
    scheduled, reported = share["scheduled"], share["reported"]
    shares = Range(share["estimate"], share["low"], share["high"])
    runs = Range(*(round(each * scheduled) for each in shares))
    not_paid = None
    if fines:
        paid, *owed = (fines.bill(scheduled=scheduled, reported=reported + more, hidden=0).total for more in (0, *runs))
        not_paid = Range(*(amount - paid for amount in owed))
    return Hidden(scheduled, reported, share["expected"], share["seen"], shares, runs, not_paid)
