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
_USUAL = 0.85  # a day with fewer runs than this share of the median is a holiday


def usual_days(feed: Feed, count: int) -> list[datetime.date]:
    """Ordinary weekdays from tomorrow on, or the last ones of a feed that ends sooner."""
    from routing.planner.instance.scope import contract_calls

    timetable, rules, now = timetable_of(feed), PlanningSettings.load().rules(), today()
    others = lines_outside_contract(feed)

    def runs_on(date: datetime.date) -> int:
        day = timetable.day(date)
        return len(set(day.call_run[contract_calls(timetable, day, rules, others)].tolist()))

    nearest = sorted(timetable.service_dates(), key=lambda date: (date.weekday() >= 5, date <= now, abs(date - now)))
    counted = ((date, runs_on(date)) for date in nearest[:_DAYS_TO_TRY])
    runs = dict(islice(((date, number) for date, number in counted if number), 2 * count + 1))
    if not runs:
        raise InputError(_("None of the contract's lines has a run in %(feed)s.") % {"feed": feed.name})
    least = _USUAL * median(runs.values())
    return sorted([date for date, number in runs.items() if number >= least][:count])
