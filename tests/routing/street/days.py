"""Published routes in the test town, written out rather than solved."""

import datetime
import uuid

from agency.lib.clock import moment, parse_time
from agency.models import Stop, Visit
from agency.network.feeds import current_feed, timetable_of
from routing.models import Plan
from routing.plans.publishing import publish
from tests.feeds import TUESDAY
from tests.routing.stored_plans import OFFICE, store_plan

CHECK_MINUTES = {"1": 15, "2": 18, "3": 23, "4": 30}
COLOURS = {"1": "#d7263d", "2": "#ffdd00", "3": "#1b998b", "4": "#2e294e"}


def at(time, date=TUESDAY):
    return moment(date, parse_time(time), "Europe/Rome").astimezone(datetime.UTC)


def _runs_due(date, stop, start, end):
    timetable = timetable_of(current_feed())
    day = timetable.day(date)
    for call in day.calls_at(timetable.stop_index[stop], start, end):
        run = day.call_run[call]
        line, trip = timetable.lines[day.run_line[run]], day.run_trip[run]
        yield {
            "line": {"id": line.id, "name": line.name, "colour": COLOURS.get(line.id, "")},
            "trip_id": timetable.trip_ids[trip],
            "trip_start": int(day.run_start[run]),
            "day": 0,
            "direction": int(timetable.trip_direction[trip]),
            "headsign": timetable.trip_headsigns[trip],
            "exact": True,
            "time": int(day.call_departure[call]),
            "estimated": False,
        }


def _steps(date, visits):
    place = OFFICE
    for stop_id, start, end in visits:
        stop, start, end = Stop.objects.get(gtfs_id=stop_id), parse_time(start), parse_time(end)
        target = {"id": stop_id, "name": stop.name, "lat": stop.lat, "lon": stop.lon}
        due = list(_runs_due(date, stop_id, start, end))
        lines = list({run["line"]["id"]: run["line"] for run in due}.values())
        stay = {"stop": target, "minutes": (end - start) // 60, "prize": 100, "lines": lines, "expected": due}
        yield {"kind": "walk", "start": start - 300, "end": start, "origin": place, "target": target}
        yield {"kind": "visit", "start": start, "end": end, **stay}
        place = target
    yield {"kind": "walk", "start": end, "end": end + 300, "origin": place, "target": OFFICE}


def publish_routes(*routes, date=TUESDAY, draft=False):
    """Each route lists (stop, start, end), and the nth is Controller n's. Returns the planned visits by stop."""
    lines = [{"id": line, "minutes": minutes, "checked": True} for line, minutes in CHECK_MINUTES.items()]
    reported = [visit.pk for visit in Visit.objects.filter(date=date).exclude(status__in=["planned", "withdrawn"])]
    plan = store_plan(date, stops=[""] * len(routes), status=Plan.Status.DRAFT, lines=lines, reported_visits=reported)
    for route, visits in zip(plan.routes.all(), routes, strict=True):
        route.steps = list(_steps(date, visits))
        route.shift_start, route.shift_end = route.steps[0]["start"], route.steps[-1]["end"]
        route.save()
    if not draft:
        publish(plan)
    return {visit.stop.gtfs_id: visit for visit in Visit.objects.filter(date=date, status="planned")}


def tap(visit, kind, time, **fields):
    return {"key": str(uuid.uuid4()), "visit": visit.pk, "kind": kind, "at": at(time).isoformat(), **fields}


def listed(visit, position):
    return {name: visit.expected[position][name] for name in ("trip_id", "trip_start")}
