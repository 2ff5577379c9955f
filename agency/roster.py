"""A controller's working week."""

import datetime
from collections.abc import Mapping

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext as _

from agency.clock import DAY, HOUR, MINUTE, seconds_of
from agency.models import Controller, WeeklyShift
from agency.roles import Role

SHORTEST_SHIFT = 30 * MINUTE
LONGEST_SHIFT = 14 * HOUR

Week = Mapping[int, tuple[datetime.time, datetime.time]]
"""The start and end on each working weekday, Monday being 0."""


def shift_seconds(start: datetime.time, end: datetime.time) -> int:
    return (seconds_of(end) - seconds_of(start)) % DAY or DAY


def week_faults(week: Week) -> dict[int, str]:
    """What is wrong with each weekday's shift, for those where something is."""
    faults = {}
    for weekday, (start, end) in week.items():
        length, following = shift_seconds(start, end), (weekday + 1) % 7
        words = {"day": WEEKDAYS[weekday], "next": WEEKDAYS[following], "start": f"{start:%H:%M}"}
        words |= {"end": f"{end:%H:%M}", "most": str(LONGEST_SHIFT // HOUR), "least": str(SHORTEST_SHIFT // MINUTE)}
        if length > LONGEST_SHIFT:
            faults[weekday] = _("%(day)s: from %(start)s until %(end)s is more than %(most)s hours.") % words
        elif length < SHORTEST_SHIFT:
            faults[weekday] = _("%(day)s: a shift needs at least %(least)s minutes.") % words
        elif following in week and seconds_of(start) + length > DAY + seconds_of(week[following][0]):
            faults[weekday] = _("%(day)s: this shift ends after the one on %(next)s begins.") % words
    return faults


@transaction.atomic
def set_week(controller: Controller, week: Week) -> None:
    controller.shifts.all().delete()
    WeeklyShift.objects.bulk_create(
        WeeklyShift(controller=controller, weekday=weekday, start=start, end=end)
        for weekday, (start, end) in week.items()
    )


def accounts_for(controller: Controller | None) -> QuerySet[User]:
    """The accounts that a controller may be linked to: their own, and the free ones with the controller's role."""
    free = Q(is_active=True, groups__name=Role.CONTROLLER, controller=None)
    own = Q(pk=controller.user_id) if controller and controller.user_id else Q(pk__in=[])
    return User.objects.filter(free | own).distinct().order_by("username")
