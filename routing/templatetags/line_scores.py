from typing import Any

from django import template

from agency.models import Line
from routing.models import Plan

register = template.Library()


@register.inclusion_tag("plans/line_score.html")
def line_score(line: Line) -> dict[str, Any]:
    """How the plan made last weighed a line."""
    plan = Plan.objects.only("date", "version", "lines").order_by("-pk").first()
    scored = next((scored for scored in plan.lines if scored["id"] == line.gtfs_id), None) if plan else None
    return {"plan": plan, "scored": scored}
