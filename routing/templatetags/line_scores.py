from typing import Any

from django import template

from agency.models import Line
from agency.network.identity import ids_of
from routing.models import Plan

register = template.Library()


@register.inclusion_tag("plans/line_score.html")
def line_score(line: Line) -> dict[str, Any]:
    """How the plan made last weighed a line."""
    plan = Plan.objects.only("date", "version", "lines", "feed").order_by("-pk").first()
    keys = ids_of(plan.feed).line_pk if plan else {}
    scored = next((scored for scored in plan.lines if keys.get(scored["id"]) == line.pk), None) if plan else None
    return {"plan": plan, "scored": scored}
