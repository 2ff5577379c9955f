"""Read from the database what a day's plan is made from."""

import datetime
from collections.abc import Collection
from dataclasses import dataclass, replace

from django.utils.translation import gettext as _

from agency.complaints import to_plan
from agency.errors import InputError
from agency.models import Feed, Line, Office, Stop, Visit
from agency.models.complaints import Complaint
from agency.network.contracted_lines import lines_outside_contract
from agency.network.delays import learnt_delays
from agency.network.feeds import current_feed, feed_in_force, timetable_of
from agency.network.identity import FeedIds, ids_of
from routing.models import PartedStops, Pin, PlanningSettings
from routing.planner.build import NothingToPlan
from routing.planner.inputs.day import DayInputs
from routing.planner.inputs.duty import Duty
from routing.planner.inputs.history import History
from routing.planner.inputs.requests import PIN_URGENCY, Request
from routing.plans.load_checks import days_before, history_before, runs_watched_in
from routing.plans.pins import pins_on
from routing.plans.tolerance import tolerance_on

_NOT_IN_THE_FEED = "\0"  # the id of no stop and no line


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
    office, orders, ids = Office.objects.first(), orders or Orders(), ids_of(feed)
    passengers = Line.objects.exclude(passengers=None).values_list("pk", "passengers")
    own_values = Stop.objects.exclude(own_value=None).values_list("pk", "own_value")
    return DayInputs(
        timetable=timetable_of(feed, date),
        date=date,
        duties=duties,
        office=(office.lat, office.lon) if office else None,
        rules=settings.rules(),
        travel=settings.travel(),
        history=history or whole_history(date, feed, settings),
        other_lines=lines_outside_contract(feed),
        passengers={ids.line_id[pk]: count for pk, count in passengers if pk in ids.line_id and count is not None},
        own_values={ids.stop_id[pk]: value for pk, value in own_values if pk in ids.stop_id and value is not None},
        requests=orders.requests,
        banned_stops=orders.banned_stops,
        parted_stops=_parted_stops(ids),
        tolerance=tolerance_on(date),
        delays=_delays(ids),
    )


def whole_history(date: datetime.date, feed: Feed, settings: PlanningSettings) -> History:
    """With the runs watched lately, by planned visits and all others."""
    ids = ids_of(feed)
    recent = Visit.objects.filter(date__gte=days_before(date, settings.runs_days), date__lt=date)
    return replace(history_before(date, ids), runs=runs_watched_in(recent, ids, tolerance_on(date)))


def orders_for(date: datetime.date, feed: Feed, without_complaints: Collection[int] = ()) -> Orders:
    pins, ids = pins_on(date), ids_of(feed)
    pinned = (_pinned(pin, ids) for pin in pins if pin.kind == Pin.Kind.PIN)
    complaints = (_complained_of(each, ids) for each in to_plan(date) if each.pk not in without_complaints)
    banned = (ids.stop_id.get(pin.stop_id) for pin in pins if pin.kind == Pin.Kind.BAN)
    return Orders(requests=(*pinned, *complaints), banned_stops=frozenset(filter(None, banned)))


def _parted_stops(ids: FeedIds) -> frozenset[tuple[str, str]]:
    pairs = PartedStops.objects.values_list("first", "second")
    known = ids.stop_id
    return frozenset((known[one], known[other]) for one, other in pairs if one in known and other in known)


def _delays(ids: FeedIds) -> dict[tuple[str, int], float]:
    delays = learnt_delays() or {}
    return {(ids.line_id[line], hour): delay.late for (line, hour), delay in delays.items() if line in ids.line_id}


def _pinned(pin: Pin, ids: FeedIds) -> Request:
    return Request(
        kind="pin",
        id=pin.pk,
        stop=ids.stop_id.get(pin.stop_id, _NOT_IN_THE_FEED),
        least_stay=pin.least_stay,
        urgency=PIN_URGENCY,
        place=pin.stop.name,
        span=pin.service_span,
    )


def _complained_of(complaint: Complaint, ids: FeedIds) -> Request:
    return Request(
        kind="complaint",
        id=complaint.pk,
        stop=ids.stop_id.get(complaint.stop_id, _NOT_IN_THE_FEED) if complaint.stop_id else None,
        line=ids.line_id.get(complaint.line_id, _NOT_IN_THE_FEED) if complaint.line_id else None,
        least_stay=complaint.least_stay,
        urgency=complaint.urgency,
        due_date=complaint.due_date,
        label=complaint.title,
        place=complaint.place,
        span=complaint.service_span,
    )
