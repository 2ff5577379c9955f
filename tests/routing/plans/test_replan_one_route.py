"""One controller goes on from where they say they are, and nobody else's day changes."""

import datetime

import pytest

from agency.errors import InputError
from agency.lib.clock import HOUR, MINUTE, format_time
from agency.models import Controller, Job, Stop, Visit, WeeklyShift
from routing.models import Plan, PlanningSettings
from routing.plans import planning
from routing.plans.one_route import Whereabouts
from routing.tasks import request_route
from tests.feeds import TUESDAY
from tests.routing.plans.days import assert_whole, pin, plan_now, report, route_of

pytestmark = pytest.mark.usefixtures("site")


@pytest.fixture(autouse=True)
def brief_search(monkeypatch):
    monkeypatch.setattr(planning, "_SECONDS_FOR_ONE_ROUTE", 0.05)


def go_on(stop, time, number=1):
    controller = Controller.objects.get(name=f"Controller {number}")
    return planning.replan_route(TUESDAY, Whereabouts(controller, Stop.objects.filter(gtfs_id=stop).first(), time))


def test_after_a_missed_bus_the_route_goes_on_from_that_stop_and_is_published_at_once(at):
    pin("W4")
    pin("F3")
    first = plan_now()
    route, index = next(
        (route, index)
        for route in first.routes.all()
        for index, step in enumerate(route.steps)
        if step["kind"] == "ride" and route.steps[index - 1]["kind"] == "visit"
    )
    for step in route.steps[:index]:
        if step["kind"] == "visit":
            report(step, "made", actual_start=step["start"], actual_end=step["end"])
    missed, other = route.steps[index], first.routes.exclude(pk=route.pk).get()
    PlanningSettings.objects.update(publish_automatically=False)
    at(format_time(missed["start"] + MINUTE))
    second = go_on(missed["origin"]["id"], missed["start"] + MINUTE, route.position + 1)

    new = second.routes.get(position=route.position)
    assert second.status == "published"
    assert new.steps[:index] == route.steps[:index]
    assert new.steps[index]["start"] > missed["start"]
    assert new.steps[-1]["end"] <= 12 * HOUR
    assert second.routes.get(position=other.position).steps == other.steps
    assert {visit.status for visit in Visit.objects.filter(controller=other.controller)} == {"planned"}
    assert_whole(second)


def test_from_a_stop_off_the_route_the_way_there_is_marked_and_unmade_visits_are_withdrawn(at):
    old = route_of(plan_now(), 1).visits
    at("10:00")
    second = go_on("V", 10 * HOUR)
    own_way = route_of(second, 1).steps[0]
    assert (own_way["unplanned"], own_way["target"]["id"], own_way["end"]) == (True, "V", 10 * HOUR)
    assert Visit.objects.get(pk=old[0]["visit"]).status == "withdrawn"
    assert_whole(second)


def test_after_the_shift_only_the_way_back_is_left(at):
    plan_now()
    at("12:05")
    route = route_of(go_on("W4", 12 * HOUR + 5 * MINUTE), 1)
    assert {step["kind"] for step in route.steps if step["start"] >= 12 * HOUR} <= {"walk", "ride"}
    assert (route.steps[-1]["target"]["id"], route.steps[-1]["end"] > 12 * HOUR) == (None, True)
    with pytest.raises(InputError, match="is over"):
        go_on("W4", 16 * HOUR)


def test_the_other_part_of_a_split_shift_stays(at):
    controller = Controller.objects.get(name="Controller 1")
    WeeklyShift.objects.create(controller=controller, weekday=1, start=datetime.time(16), end=datetime.time(18))
    morning, evening = plan_now().routes.filter(controller=controller)
    at("16:30")
    second = go_on("W4", 16 * HOUR + 30 * MINUTE)
    assert second.routes.get(position=morning.position).steps == morning.steps
    assert second.routes.get(position=evening.position).steps[0]["start"] >= 16 * HOUR
    assert_whole(second)


def test_the_job_starts_from_the_present_and_a_second_tap_queues_nothing(at, run_jobs):
    controller, stop = Controller.objects.get(name="Controller 1"), Stop.objects.get(gtfs_id="W4")
    job = request_route(TUESDAY, controller, stop, 10 * HOUR)
    run_jobs()
    assert "no published route" in Job.objects.get(pk=job.pk).error

    plan_now()
    at("10:10")
    assert request_route(TUESDAY, controller, stop, 10 * HOUR) == request_route(
        TUESDAY, controller, stop, 10 * HOUR + 5
    )
    run_jobs()
    assert Plan.objects.published().get().resumes_at == 10 * HOUR + 11 * MINUTE
