"""A controller's day as the phone keeps it: the published steps, and all that has been reported on them."""

import datetime
from typing import Any, Literal, TypedDict

from django.db.models import Prefetch, Q, QuerySet
from django.utils import timezone

from agency.complaints.briefing import Briefing, briefings
from agency.lib.clock import HOUR, day_start, service_seconds
from agency.models import Controller, Observation, Visit
from agency.models.complaints import Complaint
from agency.models.observations import Tap
from agency.network.feeds import current_feed, feed_in_force, today
from agency.network.identity import FeedIds, ids_on
from routing.models import Plan, Route
from routing.plans.load_shifts import duties_on
from routing.street.guides import Guide, guide_of
from routing.street.services import Service, services_at

OVERTIME = 3 * HOUR
"""How long after its planned end a night's work may still go on."""

_REPORTED = (Visit.Status.STARTED, Visit.Status.MADE)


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


class Whereabouts(TypedDict):
    key: str
    kind: str
    time: int
    stop: str | None  # None is the office
    trip_id: str
    trip_start: int | None


class NearbyStop(TypedDict):
    id: str
    name: str
    lat: float
    lon: float
    expected: list[dict[str, Any]]  # those that call at no stop before it in the list


class StreetVisit(TypedDict):
    id: int
    url: str
    stop_id: str
    lat: float
    lon: float
    stop_name: str
    stop_code: str
    start: int
    end: int
    status: str
    expected: list[dict[str, Any]]
    services: list[Service]  # for a bus that is not on the list
    stay_taps: list[StayTap]  # those not undone, in order
    buses: list[Bus]
    nearby: list[NearbyStop]
    own_runs: list[Any]
    look_for: list[Briefing]
    whereabouts: list[Whereabouts]  # said on the way to it


class StreetDay(TypedDict):
    date: datetime.date
    starts_at: datetime.datetime  # the moment from which its seconds count
    version: int | None
    steps: list[dict[str, Any]]
    visits: list[StreetVisit]
    breaks: list[dict[str, Any]]
    guide_key: str  # tells one guide from the next
    guide: Guide | None  # None until it is made, and for a phone that has it


def zone_on(date: datetime.date) -> str:
    feed = feed_in_force(date) or current_feed()
    return feed.timezone if feed else "UTC"


def seconds_into(date: datetime.date) -> int:
    """The time now, on that service day's clock."""
    return service_seconds(date, timezone.now(), zone_on(date))


def is_off_today(controller: Controller) -> bool:
    date = today()
    is_rostered = any(duty.controller_id == controller.pk for duty in duties_on(date))
    return not is_rostered and not _published_routes(controller).filter(plan__date=date).exists()


def street_day(controller: Controller, guide_held: str = "") -> StreetDay | None:
    """Last night's route while it may still be under way, or else today's, or else the next one."""
    date = _working_date(controller)
    if date is None:
        return None
    routes = list(_published_routes(controller).filter(plan__date=date).select_related("plan").order_by("shift_start"))
    planned = [step for route in routes for step in route.steps]
    guide_key = "-".join(str(route.pk) for route in routes)
    visits = _visits(controller, date, [step.get("visit") for step in planned if step["kind"] == "visit"])
    ids, known = ids_on(date), {visit.pk for visit in visits}
    steps = [_step(step) for step in planned if step["kind"] != "visit" or step.get("visit") in known]

    # A replan cannot know of a visit that was begun out of reach of the network.
    for visit in visits:
        if all(step.get("visit") != visit.pk for step in steps):
            place = sum(step["start"] <= visit.start for step in steps)
            steps.insert(place, {"kind": "visit", "start": visit.start, "end": visit.end, "visit": visit.pk})
    asked = briefings(complaint.pk for visit in visits for complaint in visit.complaints.all())
    return {
        "date": date,
        "starts_at": day_start(date, zone_on(date)),
        "version": routes[0].plan.version if routes else None,
        "steps": steps,
        "visits": [_visit(visit, ids, asked) for visit in visits],
        "breaks": [rest for route in routes for rest in route.breaks],
        "guide_key": guide_key,
        "guide": None if guide_key == guide_held else guide_of(routes),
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
    begun = _planned(controller).filter(Q(date=this_day) | Q(date=yesterday, end__gt=over), status__in=_REPORTED)
    dates = sorted({*routes.values_list("plan__date", flat=True), *begun.values_list("date", flat=True)})
    unfinished = controller.visits.filter(date=yesterday, status__in=[Visit.Status.PLANNED, Visit.Status.STARTED])
    if dates[:2] == [yesterday, this_day] and not unfinished.exists():
        return this_day
    return dates[0] if dates else None


def _planned(controller: Controller) -> QuerySet[Visit]:
    return controller.visits.filter(origin=Visit.Origin.PLAN)


def _visits(controller: Controller, date: datetime.date, planned: list[int | None]) -> list[Visit]:
    return list(
        _planned(controller)
        .filter(Q(pk__in=planned) | Q(status__in=_REPORTED), date=date)
        .select_related("stop")
        .prefetch_related(
            Prefetch("taps", Tap.objects.filter(refusal="")),
            Prefetch("observations", Observation.objects.filter(undone=False).select_related("line")),
            "nearby__stop",
            Prefetch("complaints", Complaint.objects.only("visit")),
        )
    )


def _step(step: dict[str, Any]) -> dict[str, Any]:
    kept = ("visit",) if step["kind"] == "visit" else ("origin", "target", "run", "stops", "unplanned")
    return {name: step[name] for name in ("kind", "start", "end", *kept) if name in step}


def _visit(visit: Visit, ids: FeedIds, asked: dict[int, Briefing]) -> StreetVisit:
    taps = visit.taps.all()
    undone = {tap.target for tap in taps if tap.kind == Tap.Kind.UNDO}
    stay_taps: list[Any] = [
        {"key": str(tap.key), "kind": tap.kind, "time": tap.values.get("time"), "on_paper": tap.on_paper}
        for tap in taps
        if tap.kind in (Tap.Kind.START, Tap.Kind.END, Tap.Kind.SKIP) and tap.key not in undone
    ]
    nearby = [place.stop for place in visit.nearby.all()]
    listed = visit.runs_listed()
    return {
        "id": visit.pk,
        "stop_id": ids.id_of(visit.stop),
        "lat": visit.stop.lat,
        "lon": visit.stop.lon,
        "url": visit.get_absolute_url(),
        "stop_name": visit.stop.name,
        "stop_code": visit.stop.code,
        "start": visit.start,
        "end": visit.end,
        "status": visit.status,
        "expected": visit.expected,
        "services": services_at(visit.date, ids.id_of(visit.stop), [ids.id_of(stop) for stop in nearby]),
        "stay_taps": stay_taps,
        "buses": [_bus(bus, ids) for bus in visit.observations.all()],
        "nearby": [
            {
                "id": ids.id_of(stop),
                "name": stop.name,
                "lat": stop.lat,
                "lon": stop.lon,
                "expected": [run for at, run in listed if at == stop],
            }
            for stop in nearby
        ],
        "own_runs": visit.own_runs,
        "look_for": [asked[complaint.pk] for complaint in visit.complaints.all()],
        "whereabouts": [_whereabouts(tap) for tap in taps if "stop" in tap.values and tap.key not in undone],
    }


def _whereabouts(tap: Tap) -> Whereabouts:
    return {
        "key": str(tap.key),
        "kind": tap.kind,
        "time": tap.values["time"],
        "stop": tap.values["stop"],
        "trip_id": tap.values.get("trip_id", ""),
        "trip_start": tap.values.get("trip_start"),
    }


def _bus(bus: Observation, ids: FeedIds) -> Bus:
    return {
        "key": str(bus.key),
        "time": bus.time,
        "line": ids.id_of(bus.line) if bus.line else None,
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
