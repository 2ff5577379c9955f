"""Long stays that a planner orders, so that a line's excess wait can be measured."""

import math
from dataclasses import dataclass

from django.db import transaction
from django.utils.translation import gettext as _

from agency.complaints import order_survey
from agency.core.audit import Actor
from agency.errors import InputError
from agency.lib.clock import MINUTE
from agency.models import Line, Stop
from agency.models.complaints import LONGEST_STAY, Complaint
from agency.network.contracted_lines import lines_outside_contract
from agency.network.feeds import feed_in_force, timetable_of
from agency.network.identity import ids_of
from contracts.quality.measures.stays import one_way_headway
from contracts.quality.measures.waits import LEAST_HEADWAYS
from routing.models import PlanningSettings
from routing.plans.dates import next_plan_date

# More than the least: the controller may arrive late, and the headway at that hour may be longer.
_ADVISED_HEADWAYS = 6


@dataclass(frozen=True)
class Need:
    headway: float  # minutes, in one direction

    @property
    def least_minutes(self) -> int:
        return math.ceil(round(LEAST_HEADWAYS * self.headway, 6))

    @property
    def advised_minutes(self) -> int:
        return min(5 * math.ceil(round(_ADVISED_HEADWAYS * self.headway / 5, 6)), LONGEST_STAY)


def needs() -> dict[int, Need]:
    """By primary key, for the lines that are frequent on the next day to be planned."""
    from routing.planner.instance.scope import lines_in_scope

    date = next_plan_date()
    if (feed := feed_in_force(date)) is None:
        return {}
    timetable, rules = timetable_of(feed), PlanningSettings.load().rules()
    window, others = (rules.window_start, rules.window_end), lines_outside_contract(feed)
    day, line_pk = timetable.day(date), ids_of(feed).line_pk
    return {
        line_pk[timetable.lines[service.line].id]: Need(one_way_headway(timetable, day, service.line, window) / MINUTE)
        for service in lines_in_scope(timetable, day, rules, window, other_lines=others)
    }


def order(line: Line, stop: Stop | None, minutes: int | None, user: Actor) -> Complaint:
    """With no `minutes`, the advised stay. Ordering what is already waiting adds nothing."""
    need = needs().get(line.pk)
    if minutes is None:
        if need is None:
            raise InputError(_("Line %(line)s is not frequent on the next planned day. Give a stay.") % {"line": line})
        minutes = need.advised_minutes
    if need and minutes < need.least_minutes:
        raise InputError(
            _("Line %(line)s needs at least %(minutes)d minutes, which is four headways.")
            % {"line": line, "minutes": need.least_minutes}
        )
    with transaction.atomic():
        waiting = Complaint.objects.waiting().filter(survey=True, line=line, stop=stop, least_stay=minutes).first()
        return waiting or order_survey(stop, line, minutes, user)
