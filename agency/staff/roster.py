"""A controller's working week, and the shifts that stand in for it."""

import datetime
from collections.abc import Iterable, Mapping, Sequence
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
from agency.models.absences import Holiday, OneOffShift
from agency.models.staff import ShiftHours

SHORTEST_SHIFT = 30 * MINUTE
LONGEST_SHIFT = 14 * HOUR
LONGEST_WINDOW = 12 * HOUR
MOST_PARTS = 2  # of a split shift


class Hours(NamedTuple):
    start: datetime.time
    end: datetime.time
    latest_start: datetime.time | None = None
    break_minutes: int | None = None  # None leaves it to the planning settings

    @classmethod
    def of(cls, shift: ShiftHours) -> "Hours":
        return cls(shift.start, shift.end, shift.latest_start, shift.break_minutes)

    @property
    def seconds(self) -> int:
        return (seconds_of(self.end) - seconds_of(self.start)) % DAY or DAY

    @property
    def window(self) -> int:
        """By how many seconds the shift may move."""
        return 0 if self.latest_start is None else (seconds_of(self.latest_start) - seconds_of(self.start)) % DAY

    @property
    def latest_end(self) -> int:
        """In seconds from the midnight before the start."""
        return seconds_of(self.start) + self.window + self.seconds


Week = Mapping[int, Sequence[Hours]]
"""The hours of each working weekday, Monday being 0. A split shift has two."""


def shift_fault(hours: Hours) -> str:
    """What is wrong with a shift, or nothing."""
    if hours.seconds > LONGEST_SHIFT:
        words = {"start": f"{hours.start:%H:%M}", "end": f"{hours.end:%H:%M}", "most": LONGEST_SHIFT // HOUR}
        return _("from %(start)s until %(end)s is more than %(most)s hours.") % words
    if hours.seconds < SHORTEST_SHIFT:
        return _("a shift needs at least %(least)s minutes.") % {"least": SHORTEST_SHIFT // MINUTE}
    if hours.window > LONGEST_WINDOW:
        return _("the latest start must be within %(most)s hours after the start.") % {"most": LONGEST_WINDOW // HOUR}
    if 2 * (hours.break_minutes or 0) * MINUTE > hours.seconds:
        return _("a break may take at most half of its shift.")
    return ""


def day_fault(parts: Sequence[Hours]) -> str:
    """What is wrong with one day's shift, which may be split, or nothing."""
    if fault := next(filter(None, map(shift_fault, parts)), ""):
        return fault
    if len(parts) > MOST_PARTS:
        return _("a split shift has two parts, and no more.")
    if len(parts) == MOST_PARTS:
        first, second = sorted(parts, key=lambda hours: hours.start)
        if first.latest_end > seconds_of(second.start):
            return _("the first part of a split shift must end before the second begins, however late it starts.")
        if first.seconds + second.seconds > LONGEST_SHIFT:
            return _("the two parts come to more than %(most)s hours.") % {"most": LONGEST_SHIFT // HOUR}
    return ""


def week_faults(week: Week) -> dict[int, str]:
    """What is wrong with each weekday's shift, for those where something is."""
    faults = {}
    for weekday, parts in week.items():
        fault, following = day_fault(parts), (weekday + 1) % 7
        if not fault and _runs_into(parts, week.get(following, ())):
            fault = _("this shift ends after the one on %(next)s begins.") % {"next": WEEKDAYS[following]}
        if fault:
            faults[weekday] = f"{WEEKDAYS[weekday]}: {fault}"
    return faults


def _runs_into(day: Sequence[Hours], next_day: Sequence[Hours]) -> bool:
    return any(hours.latest_end > DAY + seconds_of(later.start) for hours in day for later in next_day)


def week_of(shifts: Iterable[WeeklyShift]) -> Week:
    week: dict[int, list[Hours]] = {}
    for shift in shifts:
        week.setdefault(shift.weekday, []).append(Hours.of(shift))
    return week


def check_room_for(controller: Controller | None) -> None:
    """Raises InputError if this controller, or a new one, cannot be active beside the others."""
    others = Controller.objects.filter(active=True).exclude(pk__in=[controller.pk] if controller else [])
    if others.count() >= limits.CONTROLLERS:
        cause = _("The limit is %(limit)d active controllers. Make one who has left inactive first.")
        raise InputError(cause % {"limit": limits.CONTROLLERS})


def weekly_as_one_off(controller: Controller, date: datetime.date) -> list[OneOffShift]:
    """Unsaved copies of the weekly shift that a first one-off shift on that date would replace."""
    is_holiday = Holiday.objects.filter(first_date__lte=date, last_date__gte=date).exists()
    if is_holiday or controller.one_off_shifts.filter(date=date).exists():
        return []
    weekly = controller.shifts.filter(weekday=date.weekday())
    return [OneOffShift(controller=controller, date=date, **Hours.of(shift)._asdict()) for shift in weekly]


def check_one_off_shift(shift: OneOffShift) -> None:
    """Raises InputError for a shift that could not be worked."""
    if fault := shift_fault(Hours.of(shift)):
        raise InputError(capfirst(fault))
    words = {"name": shift.controller.name, "date": shift.date}
    if not datetime.date.min < shift.date < datetime.date.max:
        raise InputError(_("%(date)s is not a date that can be planned.") % words)
    hours = [Hours.of(shift), *_one_off_hours(shift, shift.date)]
    if fault := day_fault(hours):
        cause = _("%(name)s already has a one-off shift on %(date)s, and %(fault)s")
        raise InputError(cause % (words | {"fault": fault}))
    away = shift.controller.absences.filter(first_date__lte=shift.date, last_date__gte=shift.date)
    if away.exclude(first_date=shift.date, from_time__gt=shift.start).exists():
        raise InputError(_("%(name)s is absent on %(date)s. Change the absence first.") % words)
    before, after = (_hours_on(shift, shift.date + datetime.timedelta(days=days)) for days in (-1, 1))
    if _runs_into(before, hours) or _runs_into(hours, after):
        raise InputError(_("This overlaps the shift that %(name)s works the day before or the day after.") % words)


def _one_off_hours(shift: OneOffShift, date: datetime.date) -> list[Hours]:
    """Those that the same controller has on a date, besides this shift."""
    return [Hours.of(other) for other in shift.controller.one_off_shifts.filter(date=date).exclude(pk=shift.pk)]


def _hours_on(shift: OneOffShift, date: datetime.date) -> list[Hours]:
    weekly = shift.controller.shifts.filter(weekday=date.weekday())
    return _one_off_hours(shift, date) or [Hours.of(other) for other in weekly]


@transaction.atomic
def set_week(controller: Controller, week: Week) -> None:
    controller.shifts.all().delete()
    WeeklyShift.objects.bulk_create(
        WeeklyShift(controller=controller, weekday=weekday, **hours._asdict())
        for weekday, parts in week.items()
        for hours in parts
    )


def accounts_for(controller: Controller | None) -> QuerySet[User]:
    """The accounts that a controller may be linked to: their own, and the free ones with the controller's role."""
    free = Q(is_active=True, groups__name=Role.CONTROLLER, controller=None)
    own = Q(pk=controller.user_id) if controller and controller.user_id else Q(pk__in=[])
    return User.objects.filter(free | own).distinct().order_by("username")
