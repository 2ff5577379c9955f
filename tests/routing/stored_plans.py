"""Plans stored without solving, so that tests of pages and the API know every value."""

import datetime

from django.utils import timezone

from agency.lib.clock import parse_time
from agency.models import Controller, Feed
from agency.network.importing import import_feed
from routing.models import Plan, Route
from routing.plans.load_shifts import start_roster
from tests.feeds import TUESDAY, town

MONDAY_NOON = datetime.datetime(2026, 11, 16, 11, tzinfo=datetime.UTC)
OFFICE = {"id": None, "name": "Office", "lat": 44.5, "lon": 11.3}
LINE = {"id": "L 13/a", "name": "13", "colour": "#ffdd00"}


def open_site(folder, monkeypatch, feed=None):
    """The town with two controllers, on the day before TUESDAY."""
    monkeypatch.setattr(timezone, "now", lambda: MONDAY_NOON)
    import_feed((feed or town()).write(folder))
    start_roster()


def link(user, controller="Controller 1"):
    Controller.objects.filter(name=controller).update(user=user)


def _span(start, end):
    return {"start": parse_time(start), "end": parse_time(end)}


def _run(trip):
    facts = {"trip_start": parse_time("8:50"), "day": 0, "direction": 0, "headsign": "Harbour", "exact": True}
    return {"line": LINE, "trip_id": trip, **facts}


def steps_to(name):
    """A walk, a ride, a visit to the stop `name` with two runs due, and a walk back."""
    near = {"id": "401", "name": "Town Hall", "lat": 44.501, "lon": 11.3}
    far = {"id": f"id of {name}", "name": name, "lat": 44.51, "lon": 11.31}
    ride = {"origin": near, "target": far, "run": _run("T9"), "stops": 7, "path": [[44.505, 11.3]]}
    due = [
        {**_run("T10"), "time": parse_time("9:29"), "estimated": False},
        {**_run("T11"), "time": parse_time("9:39"), "estimated": True},
    ]
    visit = {"stop": far, "minutes": 30, "prize": 118, "lines": [LINE], "expected": due}
    return [
        {"kind": "walk", **_span("9:00", "9:04"), "origin": OFFICE, "target": near},
        {"kind": "ride", **_span("9:07", "9:19"), **ride},
        {"kind": "visit", **_span("9:19", "9:49"), **visit},
        {"kind": "walk", **_span("9:49", "9:58"), "origin": far, "target": OFFICE},
    ]


def store_plan(date=TUESDAY, stops=("Market", "Cemetery"), **fields):
    """A plan in which "Controller n" visits the nth of `stops`."""
    usual = {
        "version": Plan.objects.filter(date=date).count() + 1,
        "status": Plan.Status.PUBLISHED,
        "created_at": timezone.now(),
        "feed": Feed.objects.first(),
        "seed": 987654321987,
        "office_lat": OFFICE["lat"],
        "office_lon": OFFICE["lon"],
        "lines": [{**LINE, "checked": True}],
        "prize": 1250,
        "scheduled_prize": 1240,
        "services_checked": 164,
        "services_in_scope": 900,
        "lines_checked": 1,
        "lines_in_scope": 4,
        "greedy_prize": 1000,
        "greedy_scheduled_prize": 990,
        "greedy_services_checked": 120,
        "greedy_lines_checked": 1,
    }
    plan = Plan.objects.create(date=date, **usual | fields)
    for position, stop in enumerate(stops):
        controller, _ = Controller.objects.get_or_create(name=f"Controller {position + 1}")
        Route.objects.create(
            plan=plan,
            position=position,
            controller=controller,
            controller_name=controller.name,
            shift_start=parse_time("9:00"),
            shift_end=parse_time("15:00"),
            steps=steps_to(stop),
        )
    return plan


def store_plan_with_runs(**fields):
    """As `store_plan`, which makes those of the first release, with a stop across the street and a break."""
    figures = {"runs_watched": 212, "runs_in_scope": 1900, "greedy_runs_watched": 150}
    plan = store_plan(**figures | {"worth": 2018, "greedy_worth": 2000} | fields)
    for route in plan.routes.all():
        _walk, ride, visit, back = route.steps
        ride["run"]["route_id"] = "L 13/b"
        visit["expected"][0]["watched"] = True
        across = {"id": "402", "name": "Across the street", "lat": 44.5102, "lon": 11.31}
        due = {**_run("T12"), "time": parse_time("9:33"), "estimated": False, "watched": True}
        visit["nearby"] = [{"stop": across, "expected": [due]}]
        route.breaks = [{"stop": visit["stop"], **_span("9:49", "10:19")}]
        back |= _span("10:19", "10:28")
        route.save()
    return plan
