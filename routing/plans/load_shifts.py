"""Who works when."""

import datetime
from collections.abc import Sequence
from itertools import chain, groupby
from operator import attrgetter

from django.db import transaction
from django.db.models import Exists
from django.utils.translation import gettext as _

from agency.lib.clock import HOUR, MINUTE, service_seconds
from agency.lib.request_cache import cached_for_request
from agency.models import Controller, WeeklyShift
from agency.models.absences import Absence, Holiday, OneOffShift
from agency.network.feeds import local_now
from agency.staff.roster import Hours
from routing.planner.inputs.duty import Duty

STAND_IN_START = 9 * HOUR
STAND_IN_MINUTES = (360, 360)


@cached_for_request
def duties_on(date: datetime.date) -> tuple[Duty, ...]:
    """The weekly shifts unless it is a holiday, with one-off shifts in their place, less the absences.

    Each part of a split shift is a duty of its own.
    """
    covers = {"first_date__lte": date, "last_date__gte": date}
    weekly = WeeklyShift.objects.filter(~Exists(Holiday.objects.filter(**covers)), weekday=date.weekday())
    shifts: dict[int, list[WeeklyShift | OneOffShift]] = {}
    for rows in (weekly, OneOffShift.objects.filter(date=date)):
        working = rows.filter(controller__active=True).select_related("controller").order_by("controller_id", "start")
        shifts |= {controller: list(parts) for controller, parts in groupby(working, attrgetter("controller_id"))}
    absences, zone = list(Absence.objects.filter(**covers)), local_now().tzinfo

    def seconds(time: datetime.time, days_later: int = 0) -> int:
        # A roster is in wall-clock time, which is not service-day time on the night that clocks change.
        when = datetime.datetime.combine(date + datetime.timedelta(days=days_later), time, zone)
        return max(0, service_seconds(date, when, str(zone)))

    def duty_of(shift: WeeklyShift | OneOffShift) -> Duty:
        start, end = seconds(shift.start), seconds(shift.end, shift.end <= shift.start)
        window = Hours.of(shift).window
        for absence in (absence for absence in absences if absence.controller_id == shift.controller_id):
            leaves = 0
            if absence.first_date == date and absence.from_time is not None:
                last = shifts[shift.controller_id][-1]
                leaves = seconds(absence.from_time, absence.from_time < last.end <= last.start)
            end, window = min(end, leaves), min(window, leaves - end)
        latest_start = start + window if window > 0 else None
        break_minutes = shift.break_minutes
        if break_minutes and end - start < 2 * break_minutes * MINUTE:  # an absence has cut the shift short
            break_minutes = 0
        return Duty(shift.controller.name, start, end, shift.controller_id, latest_start, break_minutes=break_minutes)

    duties = sorted(map(duty_of, chain(*shifts.values())), key=attrgetter("controller", "start"))
    return tuple(duty for duty in duties if duty.start < duty.end)


def stand_in_duties(minutes: Sequence[int] = STAND_IN_MINUTES) -> tuple[Duty, ...]:
    """Shifts of these lengths from 09:00, worked by nobody in particular."""
    return tuple(
        Duty(_numbered(number), STAND_IN_START, STAND_IN_START + length * MINUTE)
        for number, length in enumerate(minutes, 1)
    )


@transaction.atomic
def start_roster() -> bool:
    """Give a site that has no controllers the stand-ins, every day of the week. True if it did."""
    if Controller.objects.exists():
        return False
    for duty in stand_in_duties():
        controller = Controller.objects.create(name=duty.controller, is_stand_in=True)
        start, end = datetime.time(duty.start // HOUR), datetime.time(duty.end // HOUR)
        WeeklyShift.objects.bulk_create(
            WeeklyShift(controller=controller, weekday=weekday, start=start, end=end) for weekday in range(7)
        )
    return True


def _numbered(number: int) -> str:
    return _("Controller %(number)s") % {"number": number}
