"""Plans for small feeds, and the rules that every plan keeps."""

from dataclasses import replace

from agency.lib.clock import HOUR, MINUTE
from routing.journeys import Stay
from routing.planner.build import build_model
from routing.planner.inputs.day import DayInputs
from routing.planner.inputs.duty import Duty
from routing.planner.inputs.requests import Request
from routing.planner.solve import plan_day
from tests.feeds import CENTRE, TUESDAY, town
from tests.routing.journeys.towns import assert_can_be_followed, at


def outskirts():
    feed = town().stop("Idle", 300, 300).stop("Isle A", 40_000, 0).stop("Isle B", 41_000, 0)
    feed.frequent("ferry", ["Isle A", "Isle B"], every=60)
    return feed.trip("dawn", "night", "X 5:00, E1 5:05").trip("once", "school", "W1 10:47, W2 10:50").read()


TOWN = outskirts()


def duty(start="9:00", end="13:00", latest=None, **fields):
    return Duty("Controller", at(start), at(end), latest_start=latest and at(latest), **fields)


def lasting(*minutes):
    return tuple(Duty("Controller", 9 * HOUR, 9 * HOUR + length * MINUTE) for length in minutes)


def span(first, last=None):
    return at(first), at(last or first)


def planned(requests=(), duties=None, *, timetable=TOWN, seed=1, method="search", **inputs):
    """Each request is the fields of a complaint, whose id is its position."""
    numbered = tuple(replace(Request("complaint", number), **fields) for number, fields in enumerate(requests))
    model = build_model(DayInputs(timetable, TUESDAY, duties or (duty(),), CENTRE, requests=numbered, **inputs))
    plan = plan_day(model, seconds=0.02, seed=seed, method=method)
    assert plan.failed_parts == ()
    for itinerary in (plan.itinerary, plan.greedy_itinerary):
        assert_keeps_the_rules(model, itinerary)
    assert {request.id for request in (*plan.requests_met(), *plan.left_out)} == set(range(len(requests)))
    return plan


def assert_keeps_the_rules(model, itinerary):
    for route, (steps, shift) in enumerate(zip(itinerary.routes, itinerary.shifts, strict=True)):
        if route not in itinerary.late_routes:
            assert_can_be_followed(model.network, steps, shift.origin, None, shift.start, shift.end)
        for rest in itinerary.breaks[route]:
            assert shift.start <= rest.start < rest.end <= shift.end
            assert not any(step.start < rest.end and rest.start < step.end for step in steps)
        for stay in (step for step in steps if isinstance(step, Stay)):
            assert (stay.end - stay.start) % MINUTE == 0
            assert 15 * MINUTE <= stay.end - stay.start <= max(45, stay.minutes) * MINUTE or stay.requests
    ordinary = [stay.stop for stay in itinerary.stays if not stay.requests]
    assert len(set(ordinary)) == len(ordinary)


def met(plan):
    return {request.id: stay for request, stay in plan.requests_met().items()}


def reasons(plan):
    return {request.id: why.reason for request, why in plan.left_out.items()}


def stop_ids(plan):
    return [plan.model.inputs.timetable.stops[stay.stop].id for stay in plan.itinerary.stays]


def line_ids(plan, runs):
    return {plan.model.inputs.timetable.lines[plan.model.day.run_line[run]].id for run in runs}
