"""How a finding's evidence and a month's hidden share are shown: `{% load evidence %}`."""

from collections.abc import Mapping
from typing import Any

from django import template

from contracts.checking.evidence import Evidence
from contracts.findings import wording
from contracts.findings.chart import WIDTH, Row, chart_of, rows_of
from contracts.findings.hiding import hiding_in
from contracts.models.findings import Finding, MonthCheck
from contracts.terms.in_force import terms_for

register = template.Library()

register.filter("remarks", wording.remarks_on)
register.filter("delay", wording.lateness)


@register.filter
def lateness(row: Row) -> str:
    if not (row.due and row.bus) or not row.due["exact"] or row.bus.get("time_estimated"):
        return ""
    return wording.lateness(row.bus["time"] - row.due["time"])


@register.simple_tag
def why(case: Finding | Mapping[str, Any]) -> str:
    """Of a finding, or of its frozen copy in a notice or a statement."""
    if isinstance(case, Finding):
        return wording.why(case.evidence, case.count, case.chance)
    return wording.why(case["evidence"], case["count"], case.get("chance"))


@register.inclusion_tag("findings/evidence.html")
def evidence(piece: Evidence, *, linked: bool = True) -> dict[str, Any]:
    """One visit's evidence: a chart, and the same as a table."""
    return {"piece": piece, "linked": linked, "rows": rows_of(piece), "chart": chart_of(piece), "width": WIDTH}


@register.inclusion_tag("findings/hidden_share_card.html")
def hidden_share_card(check: MonthCheck) -> dict[str, Any]:
    hiding, to_review = hiding_in(check), Finding.objects.filter(month=check.month, state__in=Finding.WAITING)
    in_doubt = hiding.is_overlooking_in_doubt(terms_for(check.month).firm_chance) and to_review.exists()
    return {"hiding": hiding, "overlooking_in_doubt": in_doubt}
