"""How reports, findings and statements are shown: `{% load fines %}`."""

import datetime
from decimal import Decimal
from typing import Any

from django import template
from django.utils.formats import number_format
from django.utils.translation import gettext as _

from agency.lib.clock import DAY, MINUTE, format_time
from contracts.checking.evidence import Evidence
from contracts.models.contract import CAUSES
from contracts.terms import wording

register = template.Library()

_STRIP_MARGIN = 3 * MINUTE


@register.filter
def amount(value: str | Decimal, currency: str) -> str:
    return wording.money(Decimal(value), currency, exact=True)


@register.filter
def exact_percent(share: str) -> str:
    """A stored share with every digit that it has: a threshold can turn on the last one."""
    return _("%(number)s%%") % {"number": number_format((Decimal(share) * 100).normalize())}


@register.filter
def iso_date(text: str) -> datetime.date:
    return datetime.date.fromisoformat(text)


@register.filter
def clock(seconds: int) -> str:
    return format_time(seconds % DAY)


@register.filter
def cause_name(cause: str) -> str:
    return str(CAUSES.get(cause, ""))


@register.inclusion_tag("fines/evidence.html")
def evidence(piece: Evidence, *, linked: bool = True) -> dict[str, Any]:
    """One visit's evidence: a strip of time, and the same as a table."""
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
        "linked": linked,
        "stay": None if start is None or end is None else span(start, end),
        "events": sorted(events, key=lambda event: event["time"]),
    }
