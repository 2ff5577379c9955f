"""Read from the database what a day's plan is made from."""

import datetime

from django.db.models import Max
from django.utils.translation import gettext as _

from agency.errors import InputError
from agency.feeds import current_feed, feed_in_force, timetable_of
from agency.models import Feed, Line, Office, Operator, Stop, Visit
from routing.journeys import TravelRules
from routing.model.build import NothingToPlan
from routing.model.duty import Duty
from routing.model.history import History
from routing.model.inputs import DayInputs
from routing.models import PlanningSettings


def feed_for(date: datetime.date) -> Feed:
    if feed := feed_in_force(date):
        return feed
    current = current_feed()
    if current is None:
        raise InputError(_("There is no feed yet. Import a GTFS feed first."))
    raise NothingToPlan(
        _("%(date)s is outside the feed's calendar. It covers %(first)s to %(last)s.")
        % {"date": date, "first": current.first_date, "last": current.last_date}
    )


def gather_inputs(
    date: datetime.date,
    feed: Feed,
    settings: PlanningSettings,
    duties: tuple[Duty, ...],
    history: History | None = None,
) -> DayInputs:
    office = Office.objects.first()
    return DayInputs(
        timetable=timetable_of(feed),
        date=date,
        duties=duties,
        office=(office.lat, office.lon) if office else None,
        rules=settings.rules(),
        travel=TravelRules(
            walk_speed=settings.walk_speed,
            detour=settings.detour,
            max_walk_minutes=settings.max_walk_minutes,
            change_margin_seconds=settings.change_margin_seconds,
        ),
        history=history or history_before(date),
        other_operators=Operator.ids_outside_contract(),
        passengers={line.gtfs_id: line.passengers for line in Line.objects.all() if line.passengers is not None},
        own_values={
            stop.gtfs_id: stop.own_value for stop in Stop.objects.exclude(own_value=None) if stop.own_value is not None
        },
    )


def history_before(date: datetime.date) -> History:
    """Visits that were made, and published ones that nobody has reported on."""
    visits = Visit.objects.filter(date__lt=date).history().order_by()
    return History(
        stops=dict(visits.values_list("stop__gtfs_id").annotate(last=Max("date"))),
        lines=dict(visits.filter(lines__isnull=False).values_list("lines__gtfs_id").annotate(last=Max("date"))),
    )
