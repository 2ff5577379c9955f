"""Which days a calibration plans."""

import datetime
from itertools import islice
from statistics import median

from django.utils.translation import gettext as _

from agency.errors import InputError
from agency.models import Feed
from agency.network.contracted_lines import lines_outside_contract
from agency.network.feeds import timetable_of, today
from routing.models import PlanningSettings

_DAYS_TO_TRY = 400
_USUAL = 0.85  # a day with fewer services than this share of the median is a holiday


def usual_days(feed: Feed, count: int) -> list[datetime.date]:
    """Ordinary weekdays from tomorrow on, or the last ones of a feed that ends sooner."""
    from routing.planner.instance.scope import lines_in_scope

    timetable, rules, now = timetable_of(feed), PlanningSettings.load().rules(), today()
    window, others = (rules.window_start, rules.window_end), lines_outside_contract()

    def services_on(date: datetime.date) -> int:
        lines = lines_in_scope(timetable, timetable.day(date), rules, window, other_lines=others)
        return sum(line.runs for line in lines)

    nearest = sorted(timetable.service_dates(), key=lambda date: (date.weekday() >= 5, date <= now, abs(date - now)))
    counted = ((date, services_on(date)) for date in nearest[:_DAYS_TO_TRY])
    services = dict(islice(((date, number) for date, number in counted if number), 2 * count + 1))
    if not services:
        raise InputError(
            _("None of the contract's lines runs every %(minutes)s minutes or more often in %(feed)s.")
            % {"minutes": rules.max_headway_minutes, "feed": feed.name}
        )
    least = _USUAL * median(services.values())
    return sorted([date for date, number in services.items() if number >= least][:count])
