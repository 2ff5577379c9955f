"""The charges beside the fines for misses, and the yearly cap."""

import datetime
from collections.abc import Iterable, Sequence
from dataclasses import astuple
from decimal import ROUND_DOWN, Decimal

from contracts.checking import fines
from contracts.checking.runs import RunKey
from contracts.decisions.dossiers import runs_meant_by
from contracts.models.statements import Statement
from contracts.models.terms import Terms
from contracts.quality.measures.shares import Share
from contracts.statements.document import Cap, Kilometres, Shortfall, ShortRun
from contracts.statements.kilometres import Lengths
from contracts.statements.misses import Misses

_SHARE_PLACES = Decimal("0.000001")


def share_of(part: int, whole: int) -> str:
    """Rounded down, so that a share just under a standard is not shown as meeting it."""
    return str((Decimal(part) / whole).quantize(_SHARE_PLACES, ROUND_DOWN))


def missed_lengths(misses: Misses) -> dict[RunKey | int, str]:
    """The kilometres of each reported miss by its run, and of each confirmed finding by its id."""
    lengths, found = Lengths(), dict[RunKey | int, str]()
    for admission in misses.reported:
        found[admission.run] = str(lengths.least(runs_meant_by(admission.row)))
    for each in misses.caught:
        found[each.dossier.finding.pk] = str(lengths.least(each.dossier.runs, each.fined + each.unlisted))
    return found


def km_charge(price: Decimal, missed_km: Iterable[str], short_runs: Sequence[ShortRun]) -> Kilometres:
    missed = sum(map(Decimal, missed_km), Decimal(0))
    short = sum((Decimal(run["km"]) for run in short_runs), Decimal(0))
    return {
        "missed": str(missed),
        "turned_short": str(short),
        "count": str(missed + short),
        "price": f"{price:.2f}",
        "amount": str(fines.Charge(missed + short, price).amount),
    }


def shortfall(standard: Decimal, price: Decimal, share: Share, *, charged_by: Share | None = None) -> Shortfall:
    met, measured = share.count, share.sample
    points = fines.points_below(standard, *astuple(charged_by or share))
    return {
        "standard": f"{standard:.6f}",
        "met": met,
        "measured": measured,
        "share": share_of(met, measured) if measured else None,
        "count": points,
        "price": f"{price:.2f}",
        "amount": str(fines.Charge(points, price).amount),
    }


def cap_on(month: datetime.date, terms: Terms, owed: Decimal) -> Cap | None:
    """What the yearly cap takes off the month's fines and penalties, given the year's standing statements."""
    if terms.yearly_cap is None:
        return None
    start = datetime.date(month.year - (month.month < terms.year_starts), terms.year_starts, 1)
    of_year = Statement.objects.filter(month__gte=start, month__lt=start.replace(year=start.year + 1))
    columns = ("month", "currency", "total", "document__km_charge")
    standing = {
        other: total - Decimal(deduction["amount"] if deduction else 0) if currency == terms.currency else Decimal(0)
        for other, currency, total, deduction in of_year.order_by("version").values_list(*columns)
    }
    earlier = sum((amount for other, amount in standing.items() if other < month), Decimal(0))
    later = sum((amount for other, amount in standing.items() if other > month), Decimal(0))
    room = fines.room_under_cap(terms.yearly_cap, earlier=earlier, later=later, own=standing.get(month, Decimal(0)))
    return {
        "limit": f"{terms.yearly_cap:.2f}",
        "year_starts": start.isoformat(),
        "other_months": f"{earlier + later:.2f}",
        "reduction": f"{max(Decimal(0), owed - room):.2f}",
    }
