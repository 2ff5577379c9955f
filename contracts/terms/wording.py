"""How the contract's figures are put to a manager."""

import math
from decimal import Decimal
from typing import NamedTuple

from django.template.defaultfilters import floatformat
from django.utils.translation import gettext, gettext_lazy, pgettext
from django_stubs_ext import StrOrPromise

from agency.templatetags.ui import minutes
from contracts.game import Regime

_SYMBOLS = {"EUR": "€", "GBP": "£", "USD": "$", "INR": "₹", "JPY": "¥"}


class RegimeWords(NamedTuple):
    """For the game's equilibrium. It has no colour, since it assumes a control that the agency need not have."""

    name: StrOrPromise
    meaning: StrOrPromise


REGIMES = {
    Regime.INTERIOR: RegimeWords(
        gettext_lazy("Invests and reports"),
        gettext_lazy("The fines make the operator spend on reliability, and the checks leave it no gain in hiding."),
    ),
    Regime.NO_INVESTMENT: RegimeWords(
        gettext_lazy("Prefers the fines"),
        gettext_lazy("The fine for a reported miss is so low that paying it is cheaper than running the buses."),
    ),
    Regime.HIDES_ALL: RegimeWords(
        gettext_lazy("Hides every miss"),
        gettext_lazy(
            "Checking often enough to deter hiding would cost the agency more than it brings in. "
            "The operator knows this, and reports nothing."
        ),
    ),
}

PREMISES = [
    gettext_lazy(
        "The operator knows the fines, and how often each line and hour is watched. It does what costs it least."
    ),
    gettext_lazy(
        "Your balance counts a fine as a gain, and the subsidy as fixed. "
        "In a new tender, bidders will put higher fines and spending into their price."
    ),
    gettext_lazy("Every run is as likely as any other to be missed."),
    gettext_lazy("A controller never mistakes a bus that ran for a missed one, and every fine is collected."),
    gettext_lazy("Each reported miss is fined. Thresholds, excused causes, caps and other charges are left out."),
    gettext_lazy("The operator's spending alone decides how many runs are made. If it spends nothing, none are."),
]


def figure(value: float, places: int | None = None) -> str:
    """Grouped, and by default to three significant digits or else whole: 1,104 and 52.6 and 0.0644."""
    if places is None:
        places = 0 if abs(value) < 5e-7 else min(6, max(0, 2 - math.floor(math.log10(abs(value)))))
        return floatformat(round(value, places), f"{_needed(value, places)}g").replace("-", "−")
    return floatformat(value, f"{places}g").replace("-", "−")


def about(count: float) -> str:
    """An expected number of events: whole from 10 up."""
    return figure(count, 0) if count >= 10 else figure(float(f"{count:.2g}"))


def hours(count: float) -> str:
    """As "4 h 35 min". From 100 hours up the minutes are left out."""
    if count >= 100:
        return gettext("%(hours)s h") % {"hours": figure(count, 0)}
    return gettext("under 1 min") if 0 < 60 * count < 1 else minutes(round(60 * count))


def money(amount: float | Decimal, currency: str, *, exact: bool = False) -> str:
    """An amount with its cents where they matter: always if it is `exact`, as a fine is."""
    size = abs(float(amount))
    if 5e-7 < size < 0.1 and not exact:
        digits = figure(size, max(2, _needed(size, min(6, 1 - math.floor(math.log10(size))))))
    else:
        digits = figure(size, 2 if (exact or size < 100) and round(size, 2) % 1 else 0)
    if currency in _SYMBOLS:
        written = pgettext("money", "%(symbol)s%(amount)s") % {"symbol": _SYMBOLS[currency], "amount": digits}
    else:
        written = pgettext("money", "%(code)s\xa0%(amount)s") % {"code": currency, "amount": digits}
    return f"−{written}" if amount < -5e-7 else written


def rounded_money(amount: float, currency: str) -> str:
    """A forecast, to four significant digits: more would claim too much."""
    return money(float(f"{amount:.4g}"), currency)


def share(value: float) -> str:
    """A share as a percentage, with enough digits to tell it from 0% and from 100%."""
    nearest = 100 * min(abs(value), abs(1 - value))
    places = 2 if nearest >= 0.1 or not nearest else min(5, 1 - math.floor(math.log10(nearest)))
    return gettext("%(number)s%%") % {"number": figure(100 * value, _needed(100 * value, places))}


def _needed(value: float, places: int) -> int:
    """The places left once trailing zeros are dropped."""
    return len(f"{value:.{places}f}".partition(".")[2].rstrip("0"))
