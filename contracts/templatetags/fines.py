"""How reports, findings and statements are shown: `{% load fines %}`."""

import datetime
from decimal import Decimal
from typing import Any

from django import template

from agency.lib.clock import DAY, MINUTE, format_time
from contracts.checking.evidence import Evidence
from contracts.decisions import reasons
from contracts.decisions.filters import RESPONSES
from contracts.decisions.gist import gist_of
from contracts.findings.wording import chance_in_words
from contracts.models.terms import CAUSES
from contracts.statements import wording as statement_wording
from contracts.statements.document import Document
from contracts.templatetags.evidence import evidence, why
from contracts.terms import wording

register = template.Library()

register.simple_tag(why)
register.inclusion_tag("findings/evidence.html")(evidence)
register.filter("gist", gist_of)
register.filter("worded", reasons.worded)
register.filter("grouped", statement_wording.grouped)
register.filter("exact_percent", statement_wording.exact_percent)
register.filter("long_date", statement_wording.long_date)
register.filter("charge_lines", statement_wording.charge_lines)
register.filter("response_text", statement_wording.response_text)
register.filter("caveat_text", statement_wording.caveat_text)

_ADDRESS_LINES = 5
_STRIP_MARGIN = 3 * MINUTE


@register.filter
def amount(value: str | Decimal, currency: str) -> str:
    return wording.money(Decimal(value), currency, exact=True)


@register.filter
def in_column(value: str | Decimal, document: Document) -> str:
    """An amount among a statement's charges. If one of them has cents, all show them."""
    written, size = amount(value, document["currency"]), abs(float(value))
    if size % 1 or not any(line.amount % 1 for line in statement_wording.charge_lines(document)):
        return written
    return written.replace(wording.figure(size, 0), wording.figure(size, 2))


@register.filter
def signed_in_column(value: str, document: Document) -> str:
    return f"+{in_column(value, document)}" if Decimal(value) > 0 else in_column(value, document)


@register.filter
def chance(share: float | None) -> str:
    """Rounded down, so that a query never looks firm and nothing looks certain."""
    return chance_in_words(share) or "–"


@register.filter
def response_name(response: str) -> str:
    return str(RESPONSES[response])


@register.filter
def address_lines(address: str) -> list[str]:
    """However it was typed, it takes only a few lines of a letter."""
    lines = [line for line in address.splitlines() if line.strip()]
    return (
        [*lines[: _ADDRESS_LINES - 1], ", ".join(lines[_ADDRESS_LINES - 1 :])] if len(lines) > _ADDRESS_LINES else lines
    )


@register.filter
def iso_date(text: str) -> datetime.date:
    return datetime.date.fromisoformat(text)


@register.filter
def clock(seconds: int) -> str:
    return format_time(seconds % DAY)


@register.filter
def cause_name(cause: str, document: Document | None = None) -> str:
    return statement_wording.cause_name(cause, document) if document else str(CAUSES.get(cause, cause))


@register.inclusion_tag("fines/document/evidence.html")
def evidence_as_first_issued(piece: Evidence) -> dict[str, Any]:
    """One visit's evidence in a statement of the first release, which must print as it did when it was served."""
    times = [time for time in (piece["start"], piece["end"]) if time is not None]
    times += [bus["time"] for bus in piece["buses"]]
    first, last = min(times) - _STRIP_MARGIN, max(times) + _STRIP_MARGIN

    def at(time: int) -> float:
        return 100 * (min(max(time, first), last) - first) / (last - first)

    def span(start: int, end: int) -> dict[str, str]:
        return {"x": f"{at(start):.2f}%", "width": f"{at(end) - at(start):.2f}%", "to": f"{at(end):.2f}%"}

    events = [{"time": due["time"], "due": due, **span(due["opens"], due["closes"])} for due in piece["due"]]
    events += [{"time": bus["time"], "bus": bus, **span(bus["time"], bus["time"])} for bus in piece["buses"]]
    start, end = piece["start"], piece["end"]
    unseen = [due for due in piece["due"] if due["in_question"] and not due["reported"]]
    is_one_run = len(unseen) == 1 and unseen[0]["exact"]
    return {
        "piece": piece,
        "watched_after": end - unseen[0]["time"] if end is not None and is_one_run else None,
        "stay": None if start is None or end is None else span(start, end),
        "events": sorted(events, key=lambda event: event["time"]),
    }
