"""Money, shares and counts as the contract's pages write them: `{% load contract_figures %}`."""

from decimal import Decimal

from django import template

from contracts.terms import wording

register = template.Library()

register.filter("about", wording.about)
register.filter("figure", wording.figure)
register.filter("hours", wording.hours)
register.filter("money", wording.rounded_money)
register.filter("share", wording.share)


@register.filter
def fine(amount: float | Decimal, currency: str) -> str:
    return wording.money(amount, currency, exact=True)
