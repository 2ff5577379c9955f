from django import template

from agency.models import Stop
from routing.models import PlanningSettings

register = template.Library()


@register.filter
def usual_value(stop: Stop) -> float:
    """A stop's own value while no planner has given it one."""
    return PlanningSettings.load().terminal_value if stop.is_terminal else 0
