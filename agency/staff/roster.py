"""A controller's working week, and the shifts that stand in for it."""

import datetime
from collections.abc import Mapping
from typing import NamedTuple

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.dates import WEEKDAYS
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from agency.core.roles import Role
from agency.errors import InputError
from agency.lib import limits
from agency.lib.clock import DAY, HOUR, MINUTE, seconds_of
from agency.models import Controller, WeeklyShift
from agency.models.absences import OneOffShift
from agency.models.staff import ShiftHours

SHORTEST_SHIFT = 30 * MINUTE
LONGEST_SHIFT = 14 * HOUR
LONGEST_WINDOW = 12 * HOUR


class Hours(NamedTuple):
    start: datetime.time
    end: datetime.time
    latest_start: datetime.time | None = None

    @classmethod
    def of(cls, shift: ShiftHours) -> "Hours":
        return cls(shift.start, shift.end, shift.latest_start)

    @property
    def seconds(self) -> int:
        return (seconds_of(self.end) - seconds_of(self.start)) % DAY or DAY

    @property
    def window(self) -> int:
        """By how many seconds the shift may move."""
        return 0 if self.latest_start is None else (seconds_of(self.latest_start) - seconds_of(self.start)) % DAY

    def runs_into(self, next_day: "Hours") -> bool:
        return seconds_of(self.start) + self.window + self.seconds > DAY + seconds_of(next_day.start)


Week = Mapping[int, Hours]
"""The hours of each working weekday, Monday being 0."""


def shift_fault(hours: Hours) -> str:
    """What is wrong with a shift, or nothing."""
    if hours.seconds > LONGEST_SHIFT:
        words = {"start": f"{hours.start:%H:%M}", "end": f"{hours.end:%H:%M}", "most": LONGEST_SHIFT // HOUR}
        return _("from %(start)s until %(end)s is more than %(most)s hours.") % words
    if hours.seconds < SHORTEST_SHIFT:
        return _("a shift needs at least %(least)s minutes.") % {"least": SHORTEST_SHIFT // MINUTE}
    if hours.window > LONGEST_WINDOW:
        return _("the latest start must be within %(most)s hours after the start.") % {"most": LONGEST_WINDOW // HOUR}
    return ""


def week_faults(week: Week) -> dict[int, str]:
    """What is wrong with each weekday's shift, for those where something is."""
    faults = {}
    for weekday, hours in week.items():
        fault, following = shift_fault(hours), (weekday + 1) % 7
        if not fault and following in week and hours.runs_into(week[following]):
            fault = _("this shift ends after the one on %(next)s begins.") % {"next": WEEKDAYS[following]}
        if fault:
            faults[weekday] = f"{WEEKDAYS[weekday]}: {fault}"
    return faults


def check_room_for(controller: Controller | None) -> None:
    """Raises InputError if this controller, or a new one, cannot be active beside the others."""
    others = Controller.objects.filter(active=True).exclude(pk__in=[controller.pk] if controller else [])
    if others.count() >= limits.CONTROLLERS:
        cause = _("The limit is %(limit)d active controllers. Make one who has left inactive first.")
        raise InputError(cause % {"limit": limits.CONTROLLERS})


def check_one_off_shift(shift: OneOffShift) -> None:
    """Raises InputError for a shift that could not be worked."""
    if fault := shift_fault(Hours.of(shift)):
        raise InputError(capfirst(fault))
    words = {"name": shift.controller.name, "date": shift.date}
    if not datetime.date.min < shift.date < datetime.date.max:
        raise InputError(_("%(date)s is not a date that can be planned.") % words)
    if shift.controller.one_off_shifts.filter(date=shift.date).exclude(pk=shift.pk).exists():
        raise InputError(_("%(name)s already has a one-off shift on %(date)s. Change or remove that one.") % words)
    away = shift.controller.absences.filter(first_date__lte=shift.date, last_date__gte=shift.date)
    if away.exclude(first_date=shift.date, from_time__gt=shift.start).exists():
        raise InputError(_("%(name)s is absent on %(date)s. Change the absence first.") % words)
    hours = Hours.of(shift)
    before, after = (_hours_on(shift, shift.date + datetime.timedelta(days=days)) for days in (-1, 1))
    if (before and before.runs_into(hours)) or (after and hours.runs_into(after)):
        raise InputError(_("This overlaps the shift that %(name)s works the day before or the day after.") % words)


def _hours_on(shift: OneOffShift, date: datetime.date) -> Hours | None:
    other = shift.controller.one_off_shifts.filter(date=date).exclude(pk=shift.pk).first()
    found = other or shift.controller.shifts.filter(weekday=date.weekday()).first()
    return Hours.of(found) if found else None


@transaction.atomic
def set_week(controller: Controller, week: Week) -> None:
    controller.shifts.all().delete()
    WeeklyShift.objects.bulk_create(
        WeeklyShift(controller=controller, weekday=weekday, **hours._asdict()) for weekday, hours in week.items()
    )


def accounts_for(controller: Controller | None) -> QuerySet[User]:
    """The accounts that a controller may be linked to: their own, and the free ones with the controller's role."""
    free = Q(is_active=True, groups__name=Role.CONTROLLER, controller=None)
    own = Q(pk=controller.user_id) if controller and controller.user_id else Q(pk__in=[])
    return User.objects.filter(free | own).distinct().order_by("username")
