"""Stock reasons for a decision. One is stored in English, on a line of its own, and translated when it is shown."""

from typing import NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from agency.errors import InputError
from contracts.models.findings import Finding


class StockReason(NamedTuple):
    decision: Finding.Decision
    text: str


_CONFIRM, _DISMISS = Finding.Decision.CONFIRMED, Finding.Decision.DISMISSED

STOCK_REASONS = {
    "evidence": StockReason(_CONFIRM, gettext_noop("The evidence shows that the run was not made.")),
    "admitted": StockReason(_CONFIRM, gettext_noop("The operator has admitted the miss.")),
    "silence": StockReason(_CONFIRM, gettext_noop("The evidence stands, and the operator did not answer in time.")),
    "unproven": StockReason(_CONFIRM, gettext_noop("The operator's answer does not show that the run was made.")),
    "proven": StockReason(_DISMISS, gettext_noop("The operator has shown that the run was made.")),
    "late": StockReason(_DISMISS, gettext_noop("The bus may have come late.")),
    "diversion": StockReason(_DISMISS, gettext_noop("The line was diverted, or the stop was closed.")),
    "overlooked": StockReason(_DISMISS, gettext_noop("The controller may have overlooked the bus.")),
    "timetable": StockReason(_DISMISS, gettext_noop("The timetable in the feed was wrong.")),
    "doubt": StockReason(_DISMISS, gettext_noop("The evidence is too weak for a fine.")),
}
_TEXTS = {reason.text for reason in STOCK_REASONS.values()}


def reason_for(decision: Finding.Decision, stock: str, own_words: str) -> str:
    """The reason to store. A stock reason must be one for that decision."""
    if not stock:
        return own_words
    if STOCK_REASONS[stock].decision != decision:
        error = _("“%(reason)s” is a reason for the opposite decision.")
        raise InputError(error % {"reason": _(STOCK_REASONS[stock].text)})
    return f"{STOCK_REASONS[stock].text}\n{own_words}"


def worded(reason: str) -> str:
    first, newline, rest = reason.partition("\n")
    return f"{_(first)}{newline}{rest}" if first in _TEXTS else reason
