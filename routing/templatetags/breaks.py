from django import template

from agency.lib.clock import MINUTE
from agency.models.staff import ShiftHours
from agency.staff.roster import Hours
from routing.models import PlanningSettings

register = template.Library()


@register.filter
def break_minutes(shift: ShiftHours | Hours) -> int:
    """The break that plans give a shift: its own, or else the one in the settings."""
    if shift.break_minutes is not None:
        return shift.break_minutes
    settings = PlanningSettings.load()
    is_long = Hours(shift.start, shift.end).seconds > settings.break_after_minutes * MINUTE
    return settings.break_minutes if is_long else 0
