"""Read from the database what a day's plan is made from."""

import datetime
from collections.abc import Collection
from dataclasses import dataclass

from django.utils.translation import gettext as _

from agency.complaints import to_plan
from agency.errors import InputError
from agency.models import Feed, Line, Office, Stop
from agency.models.complaints import Complaint
from agency.network.contracted_lines import lines_outside_contract
from agency.network.feeds import current_feed, feed_in_force, timetable_of
from routing.models import Pin, PlanningSettings
from routing.planner.build import NothingToPlan
from routing.planner.inputs.day import DayInputs
from routing.planner.inputs.duty import Duty
from routing.planner.inputs.history import History
from routing.planner.inputs.requests import PIN_URGENCY, Request
from routing.plans.load_checks import history_before
from routing.plans.pins import pins_on


@dataclass(frozen=True)
class Orders:
    """What complaints and planners ask of a day."""

    requests: tuple[Request, ...] = ()
    banned_stops: frozenset[str] = frozenset()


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
    orders: Orders | None = None,
) -> DayInputs:
    office, orders = Office.objects.first(), orders or Orders()
    return DayInputs(
        timetable=timetable_of(feed),
        date=date,
        duties=duties,
        office=(office.lat, office.lon) if office else None,
        rules=settings.rules(),
        travel=settings.travel(),
        history=history or history_before(date),
        other_lines=lines_outside_contract(),
        passengers={line.gtfs_id: line.passengers for line in Line.objects.all() if line.passengers is not None},
        own_values={
            stop.gtfs_id: stop.own_value for stop in Stop.objects.exclude(own_value=None) if stop.own_value is not None
        },
        requests=orders.requests,
        banned_stops=orders.banned_stops,
    )


def orders_for(date: datetime.date, without_complaints: Collection[int] = ()) -> Orders:
    pins = pins_on(date)
    complaints = (complaint for complaint in to_plan(date) if complaint.pk not in without_complaints)
    return Orders(
        requests=(*(_pinned(pin) for pin in pins if pin.kind == Pin.Kind.PIN), *map(_complained_of, complaints)),
        banned_stops=frozenset(pin.stop.gtfs_id for pin in pins if pin.kind == Pin.Kind.BAN),
    )


def _pinned(pin: Pin) -> Request:
    return Request("pin", pin.pk, pin.stop.gtfs_id, None, pin.least_stay, PIN_URGENCY, place=pin.stop.name)


def _complained_of(complaint: Complaint) -> Request:
    return Request(
        kind="complaint",
        id=complaint.pk,
        stop=complaint.stop.gtfs_id if complaint.stop else None,
        line=complaint.line.gtfs_id if complaint.line else None,
        least_stay=complaint.least_stay,
        urgency=complaint.urgency,
        due_date=complaint.due_date,
        label=complaint.title,
        place=complaint.place,
    )
