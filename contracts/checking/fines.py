"""The arithmetic of a month's fines. Money is decimal, and shares are exact."""

from collections.abc import Hashable, Sequence
from collections.abc import Set as AbstractSet
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction

_CENT = Decimal("0.01")


@dataclass(frozen=True)
class Threshold:
    """In place of a fine for each reported miss: `fine` for each whole `step` by which service is below `share`."""

    share: Decimal
    step: Decimal
    fine: Decimal

    def steps(self, scheduled: int, missed: int) -> int:
        if not scheduled:
            return 0
        below = Fraction(self.share) - Fraction(scheduled - missed, scheduled)
        return max(0, below // Fraction(self.step))


@dataclass(frozen=True)
class Charge:
    count: int | Decimal
    price: Decimal

    @property
    def amount(self) -> Decimal:
        return (self.count * self.price).quantize(_CENT, ROUND_HALF_UP)


@dataclass(frozen=True)
class Bill:
    reported: Charge  # misses, or steps under a threshold
    hidden: Charge

    @property
    def total(self) -> Decimal:
        return self.reported.amount + self.hidden.amount


@dataclass(frozen=True)
class Fines:
    reported: Decimal
    hidden: Decimal
    threshold: Threshold | None = None

    def bill(self, *, scheduled: int, reported: int, hidden: int) -> Bill:
        """`reported` leaves out the excused misses. A hidden miss has its own fine, so no threshold counts it too."""
        if self.threshold:
            charge = Charge(self.threshold.steps(scheduled, reported), self.threshold.fine)
        else:
            charge = Charge(reported, self.reported)
        return Bill(charge, Charge(hidden, self.hidden))


def points_below(standard: Decimal, met: int, measured: int) -> int:
    """The whole percentage points by which `met` of `measured` falls short of a share."""
    return Threshold(standard, Decimal("0.01"), Decimal(0)).steps(measured, measured - met)


def room_under_cap(cap: Decimal, *, earlier: Decimal, later: Decimal, own: Decimal) -> Decimal:
    """The most that a month may be fined, given the fines of its year's other statements and of its own last one.

    What later months were charged limits a rise in this month's fines, and never takes back what it was charged.
    """
    return max(Decimal(0), cap - earlier - later, min(own, cap - earlier))


def chargeable(findings: Sequence[tuple[AbstractSet[Hashable], int]]) -> list[int]:
    """How many runs to fine for each finding of the form "so many of these runs are missing".

    Where findings share runs, a miss that an earlier one may already have paid for is not charged again. So the sum
    never exceeds the number of runs that must really be missing. The most precise findings are charged first.
    """
    charges = [0] * len(findings)
    holding: dict[Hashable, list[int]] = {}
    for index in sorted(range(len(findings)), key=lambda index: len(findings[index][0])):
        runs, count = findings[index]
        earlier = {other for run in runs for other in holding.get(run, [])}
        paid = sum(min(charges[other], len(runs & findings[other][0])) for other in earlier)
        charges[index] = max(0, count - paid)
        for run in runs:
            holding.setdefault(run, []).append(index)
    return charges
