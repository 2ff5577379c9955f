"""What the planning benchmarks do in a site's shell."""

import datetime
import json
import time
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

from django.core.management import call_command
from django.db.models import F

from agency.lib.clock import HOUR, MINUTE, moment
from agency.models import Controller, Feed, Stop, Visit, WeeklyShift
from routing import cdp
from routing.exports.plan_json import plan_document
from routing.journeys.fitting.parameters import Parameters
from routing.models import Plan, PlanningSettings, Route
from routing.planner import warm_up
from routing.planner.build import DayModel
from routing.planner.solve import DayPlan, on_real_departures, plan_day
from routing.plans import planning
from routing.plans.load_inputs import feed_for
from routing.plans.one_route import Whereabouts


def set_up(*, window: bool = True, **settings: object) -> None:
    """Two controllers work six hours from Monday to Friday: from 09:00, or with a start from 05:30 to 16:30."""
    start, latest = (datetime.time(5, 30), datetime.time(16, 30)) if window else (datetime.time(9), None)
    for number in (1, 2):
        controller = Controller.objects.get_or_create(name=f"Controller {number}")[0]
        for weekday in range(5):
            hours = {"start": start, "end": start.replace(hour=start.hour + 6), "latest_start": latest}
            WeeklyShift.objects.update_or_create(controller=controller, weekday=weekday, defaults=hours)
    PlanningSettings(**settings).save()


def replan_at_noon(date: str, out: str) -> None:
    """The morning's visits were made as planned."""
    day, noon = datetime.date.fromisoformat(date), 12 * HOUR
    morning = Visit.objects.filter(date=day, status=Visit.Status.PLANNED, end__lte=noon)
    morning.update(status=Visit.Status.MADE, actual_start=F("start"), actual_end=F("end"))
    with patch("django.utils.timezone.now", return_value=moment(day, noon, feed_for(day).timezone)):
        call_command("plan", "--date", date, "--out", out)


def miss_a_bus(date: str, out: str) -> None:
    """The first controller to ride is left at the stop, and asks for a new route. That leaves the most to plan."""
    day = datetime.date.fromisoformat(date)
    routes = Plan.objects.published().get(date=day).routes.all()
    rides = ((route, step) for route in routes for step in route.steps if step["kind"] == "ride")
    route, ride = min(rides, key=lambda pair: pair[1]["start"])
    assert route.controller is not None
    where = Whereabouts(route.controller, Stop.objects.get(gtfs_id=ride["origin"]["id"]), ride["start"] + MINUTE)
    with patch("django.utils.timezone.now", return_value=moment(day, where.time, feed_for(day).timezone)):
        plan = planning.replan_route(day, where)
    _write(Path(out, f"{date}.json"), plan, None)


def plan_a_week(monday: str) -> None:
    """Five quick plans are published, to be the history of the next."""
    for offset in range(5):
        feed, model = planning.model_for(datetime.date.fromisoformat(monday) + datetime.timedelta(days=offset))
        planning.store(planning.proposal_of(plan_day(model, seconds=1, seed=offset, quick=True), feed), publish=True)


def plan_both_ways(date: str, out: str, seconds: float, seeds: int) -> None:
    """For each seed, the whole planner, and then the search on real departures alone for as long."""
    feed, model = planning.model_for(datetime.date.fromisoformat(date))
    warm_up.finish()
    plan_day(model, seconds=0.1, seed=0)  # loads the compiled code
    speed = 1.0
    for seed in range(1, seeds + 1):
        started = time.perf_counter()
        whole = plan_day(model, seconds=seconds, seed=seed)
        allowed = time.perf_counter() - started
        _write_planned(Path(out, f"{seed}-whole.json"), whole, feed, allowed)
        if seed == 1:  # the search counts moves, so find how many fill the time
            once, twice = (_search_alone(model, seed, seconds, work)[1] for work in (0.1, 1))
            speed = 0.9 / max(twice - once, 0.01)
        alone, taken = _search_alone(model, seed, seconds, max(1, 1 + (allowed - twice) * speed))
        _write_planned(Path(out, f"{seed}-alone.json"), alone, feed, taken)


def _search_alone(model: DayModel, seed: int, seconds: float, work: float) -> tuple[DayPlan, float]:
    """From empty routes, with `work` times the usual moves. Returns the seconds that it took too."""
    usual = Parameters.for_seconds(seconds)
    counts = {name: round(work * getattr(usual, name)) for name in ("moves_a_route", "most_moves", "moves_a_stop")}
    empty = cdp.solution_of(model.instance, [()] * len(model.instance.shifts))
    started = time.perf_counter()
    planned = on_real_departures(
        model, cdp.Result(empty, stages=(), trace=()), empty, seed, replace(usual, **counts), cdp.Failures()
    )
    return planned, time.perf_counter() - started


def _write_planned(path: Path, planned: DayPlan, feed: Feed, seconds: float) -> None:
    proposal = planning.proposal_of(planned, feed)
    _write(path, proposal.plan, list(proposal.routes), worth=planned.itinerary.value, seconds=seconds)


def _write(path: Path, plan: Plan, routes: list[Route] | None, **more: float) -> None:
    path.parent.mkdir(exist_ok=True)
    path.write_text(json.dumps(plan_document(plan, routes) | more), encoding="utf-8")
