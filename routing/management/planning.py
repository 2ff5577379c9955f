"""What the commands that plan a day share."""

import datetime
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from agency.core.commands import StopcheckCommand
from agency.errors import InputError
from agency.models import Controller
from routing.management.options import read_shifts
from routing.planner.inputs.duty import Duty
from routing.plans.dates import next_plan_date, why_not_tomorrow
from routing.plans.load_shifts import stand_in_duties

LONGEST_SHIFT = 24 * 60


class PlanningCommand(StopcheckCommand):
    help: StrOrPromise

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--date", help=_("the day, as YYYY-MM-DD (default: the next day to plan)"))
        parser.add_argument("--shifts", help=_("minutes from 09:00, such as 180,360, in place of the roster"))

    def date(self, options: dict[str, Any]) -> datetime.date:
        if options["date"] is None:
            if notice := why_not_tomorrow():
                self.notice(notice)
            return next_plan_date()
        try:
            return datetime.date.fromisoformat(options["date"])
        except ValueError:
            raise InputError(
                _("--date: “%(value)s” is not a date. Write it as YYYY-MM-DD.") % {"value": options["date"]}
            ) from None

    def duties(self, options: dict[str, Any]) -> tuple[Duty, ...] | None:
        """The shifts that stand in for the roster, if any do."""
        if options["shifts"] is not None:
            minutes = read_shifts(options["shifts"])
            if not all(0 < length <= LONGEST_SHIFT for length in minutes):
                raise InputError(_("--shifts: a shift lasts from 1 to %(most)s minutes.") % {"most": LONGEST_SHIFT})
            return stand_in_duties(minutes)
        return None if Controller.objects.exists() else stand_in_duties()

    def mention_stand_ins(self, options: dict[str, Any]) -> None:
        if options["shifts"] is None and not Controller.objects.exists():
            self.notice(_("There are no controllers yet, so two shifts from 09:00 to 15:00 stand in for the roster."))
