"""A controller's day as the phone keeps it: the published steps, and all that has been reported on them."""

import datetime
from typing import Any, Literal, TypedDict

from django.db.models import Prefetch, Q, QuerySet
from django.utils import timezone

from agency.lib.clock import HOUR, day_start, service_seconds
from agency.models import Controller, LineStop, Observation, Visit
from agency.models.observations import Tap
from agency.network.feeds import current_feed, feed_in_force, today
from routing.models import Plan, Route
from routing.models.steps import LineLabel

OVERTIME = 3 * HOUR
"""How long after its planned end a night's work may still go on."""

_REPORTED = (Visit.Status.STARTED, Visit.Status.MADE)


class Service(TypedDict):
    line: LineLabel
    direction: int
    headsign: str


class Bus(TypedDict):
    key: str
    time: int
    line: str | None
    direction: int
    trip_id: str
    trip_start: int | None
    did_not_stop: bool
    left_early: bool
    turned_short: bool
    vehicle: str
    cleanliness: int | None
    courtesy: int | None
    note: str


class StayTap(TypedDict):
    key: str
    kind: Literal["start", "end", "skip"]
    time: int | None
    on_paper: bool


class StreetVisit(TypedDict):
    id: int
    url: str
    stop_name: str
    stop_code: str
    start: int
    end: int
    status: str
    expected: list[dict[str, Any]]
    services: list[Service]  # for a bus that is not on the list
    stay_taps: list[StayTap]  # those not undone, in order
    buses: list[Bus]


class StreetDay(TypedDict):
    date: datetime.date
    starts_at: datetime.datetime  # the moment from which its seconds count
    version: int | None
    steps: list[dict[str, Any]]
    visits: list[StreetVisit]


def zone_on(date: datetime.date) -> str:
    feed = feed_in_force(date) or current_feed()
    return feed.timezone if feed else "UTC"


def seconds_into(date: datetime.date) -> int:
    """The time now, on that service day's clock."""
    return service_seconds(date, timezone.now(), zone_on(date))


def street_day(controller: Controller) -> StreetDay | None:
    """Last night's route while it may still be under way, or else today's, or else the next one."""
    date = _working_date(controller)
    if date is None:
        return None
    route = _published_routes(controller).filter(plan__date=date).select_related("plan").first()
    planned = route.steps if route else []
    visits = _visits(controller, date, [step.get("visit") for step in planned if step["kind"] == "visit"])
    known = {visit.pk for visit in visits}
    steps = [_step(step) for step in planned if step["kind"] != "visit" or step.get("visit") in known]

    # A replan cannot know of a visit that was begun out of reach of the network.
    for visit in visits:
        if all(step.get("visit") != visit.pk for step in steps):
            place = sum(step["start"] <= visit.start for step in steps)
            steps.insert(place, {"kind": "visit", "start": visit.start, "end": visit.end, "visit": visit.pk})
    return {
        "date": date,
        "starts_at": day_start(date, zone_on(date)),
        "version": route.plan.version if route else None,
        "steps": steps,
        "visits": [_visit(visit) for visit in visits],
    }


def _published_routes(controller: Controller) -> QuerySet[Route]:
    return Route.objects.filter(controller=controller, plan__status=Plan.Status.PUBLISHED)


def _working_date(controller: Controller) -> datetime.date | None:
    this_day = today()
    yesterday = this_day - datetime.timedelta(days=1)
    over = seconds_into(yesterday) - OVERTIME
    routes = _published_routes(controller).filter(
        Q(plan__date__gte=this_day) | Q(plan__date=yesterday, shift_end__gt=over)
    )
    begun = controller.visits.filter(Q(date=this_day) | Q(date=yesterday, end__gt=over), status__in=_REPORTED)
    dates = sorted({*routes.values_list("plan__date", flat=True), *begun.values_list("date", flat=True)})
    unfinished = controller.visits.filter(date=yesterday, status__in=[Visit.Status.PLANNED, Visit.Status.STARTED])
    if dates[:2] == [yesterday, this_day] and not unfinished.exists():
        return this_day
    return dates[0] if dates else None


def _visits(controller: Controller, date: datetime.date, planned: list[int | None]) -> list[Visit]:
    return list(
        controller.visits.filter(Q(pk__in=planned) | Q(status__in=_REPORTED), date=date)
        .select_related("stop")
        .prefetch_related(
            Prefetch("taps", Tap.objects.filter(refusal="")),
            Prefetch("observations", Observation.objects.filter(undone=False).select_related("line")),
            Prefetch(
                "stop__line_stops",
                LineStop.objects.filter(line__retired=False)
                .select_related("line")
                .defer("line__geometry")
                .order_by("line__position", "direction"),
            ),
        )
    )


def _step(step: dict[str, Any]) -> dict[str, Any]:
    kept = ("visit",) if step["kind"] == "visit" else ("origin", "target", "run", "stops")
    return {name: step[name] for name in ("kind", "start", "end", *kept) if name in step}


def _visit(visit: Visit) -> StreetVisit:
    taps = visit.taps.all()
    undone = {tap.target for tap in taps if tap.kind == Tap.Kind.UNDO}
    stay_taps: list[Any] = [
        {"key": str(tap.key), "kind": tap.kind, "time": tap.values.get("time"), "on_paper": tap.on_paper}
        for tap in taps
        if tap.kind in (Tap.Kind.START, Tap.Kind.END, Tap.Kind.SKIP) and tap.key not in undone
    ]
    return {
        "id": visit.pk,
        "url": visit.get_absolute_url(),
        "stop_name": visit.stop.name,
        "stop_code": visit.stop.code,
        "start": visit.start,
        "end": visit.end,
        "status": visit.status,
        "expected": visit.expected,
        "services": [
            {
                "line": {"id": call.line.gtfs_id, "name": call.line.name, "colour": call.line.colour},
                "direction": call.direction,
                "headsign": call.headsign if call.direction >= 0 else "",
            }
            for call in visit.stop.line_stops.all()
        ],
        "stay_taps": stay_taps,
        "buses": [_bus(bus) for bus in visit.observations.all()],
    }


def _bus(bus: Observation) -> Bus:
    return {
        "key": str(bus.key),
        "time": bus.time,
        "line": bus.line.gtfs_id if bus.line else None,
        "direction": bus.direction,
        "trip_id": bus.trip_id,
        "trip_start": bus.trip_start,
        "did_not_stop": bus.did_not_stop,
        "left_early": bus.left_early,
        "turned_short": bus.turned_short,
        "vehicle": bus.vehicle,
        "cleanliness": bus.cleanliness,
        "courtesy": bus.courtesy,
        "note": bus.note,
    }
