"""Money, shares and counts as the contract's pages write them: `{% load contract_figures %}`."""

import math
from decimal import Decimal

from django import template

from contracts.terms import wording
from contracts.verdict.doubts import Doubt
from contracts.verdict.judging import Verdict

register = template.Library()

register.filter("about", wording.about)
register.filter("figure", wording.figure)
register.filter("hours", wording.hours)
register.filter("money", wording.rounded_money)
register.filter("share", wording.share)


@register.filter
def fine(amount: float | Decimal, currency: str) -> str:
    return wording.money(amount, currency, exact=True)


@register.filter
def money_change(amount: float, currency: str) -> str:
    """With its sign, and to three significant digits, since it is the difference of two forecasts."""
    rounded = float(f"{amount:.3g}") if abs(amount) >= 0.5 else 0
    return ("+" if rounded > 0 else "") + wording.money(rounded, currency)


@register.filter
def share_watched(share: float) -> str:
    """Rounded down, so that a share under the one needed never looks enough."""
    steps = 1000 if share >= 0.01 else 10_000
    return wording.share(math.floor(share * steps + 1e-9) / steps)


@register.filter
def doubts_beyond(verdict: Verdict, other: Verdict) -> list[Doubt]:
    known = {doubt.reason for doubt in other.doubts}
    return [doubt for doubt in verdict.doubts if doubt.reason not in known]
