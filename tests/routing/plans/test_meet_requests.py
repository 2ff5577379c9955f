import datetime
import random

import pytest

from agency.lib.clock import HOUR, MINUTE
from agency.lib.progress import silent
from routing import cdp
from routing.planner import agenda, best_set
from routing.planner import solve as day_plan
from routing.planner.build import build_model
from routing.planner.inputs.day import DayInputs
from routing.planner.inputs.duty import Duty
from routing.planner.inputs.requests import Reason, Request
from routing.planner.obligations import requests_met
from routing.planner.solve import plan_day
from tests.feeds import CENTRE, TUESDAY, town


def outskirts():
    feed = town().stop("Idle", 300, 300).stop("Isle A", 40_000, 0).stop("Isle B", 41_000, 0)
    feed.frequent("ferry", ["Isle A", "Isle B"], every=60)
    return feed.trip("dawn", "night", "X 5:00, E1 5:05").trip("once", "school", "W1 10:47, W2 10:50").read()


TOWN = outskirts()


def model_of(requests, minutes=(240,), **inputs):
    duties = tuple(Duty("Controller", 9 * HOUR, 9 * HOUR + length * MINUTE) for length in minutes)
    numbered = tuple(Request("complaint", number, **fields) for number, fields in enumerate(requests))
    return build_model(DayInputs(TOWN, TUESDAY, duties, CENTRE, requests=numbered, choosing_seconds=1, **inputs))


def planned(model, method="search"):
    plan = plan_day(model, seconds=0.05, seed=1, method=method)
    return plan, {request.id: stay for request, stay in plan.requests_met().items()}


def lines_due(model, stay):
    return {TOWN.lines[model.day.run_line[model.day.call_run[call]]].id for call in stay.calls}


def left_out(model):
    return {request.id: reason for request, reason in model.agenda.left_out.items()}


def taken(model):
    return {way.request.id for errand in model.agenda.errands for way in errand}


def test_two_neighbours_are_both_visited_and_a_long_stay_becomes_an_option():
    model = model_of([{"stop": "W3"}, {"stop": "W4", "least_stay": 45}])
    plan, met = planned(model)
    assert [TOWN.stops[met[number].stop].id for number in (0, 1)] == ["W3", "W4"]
    assert met[1].minutes == 45
    assert [minutes for minutes, _prize in model.instance.stops[met[1].node - 1].stays] == [15, 20, 30, 45]
    assert sorted(least for _node, least in model.instance.required_stops) == [15, 45]
    assert not cdp.faults(model.instance, plan.result.solution)


@pytest.mark.parametrize(
    ("asked", "line"),
    [({"stop": "V"}, "9"), ({"line": "9"}, "9"), ({"stop": "W1", "line": "school"}, "school")],
)
def test_a_visit_is_timed_to_a_run_of_an_infrequent_line(asked, line):
    model = model_of([asked])
    assert line in lines_due(model, planned(model)[1][0])


def test_a_line_with_a_least_stay_gets_that_stay():
    model = model_of([{"line": "1", "least_stay": 90}])
    assert planned(model)[1][0].minutes == 90


def test_each_request_left_out_says_why_and_the_plan_succeeds():
    cases = [
        ({"stop": "Idle"}, Reason.NO_SERVICE),
        ({"stop": "retired long ago"}, Reason.NO_SERVICE),
        ({"line": "retired long ago"}, Reason.NO_SERVICE),
        ({"stop": "X", "line": "retired long ago"}, Reason.NO_SERVICE),
        ({"stop": "S4", "line": "1"}, Reason.NO_SERVICE),
        ({"line": "night"}, Reason.NO_SERVICE),
        ({"stop": "Isle A"}, Reason.UNREACHABLE),
        ({"line": "ferry"}, Reason.UNREACHABLE),
        ({"stop": "E4", "least_stay": 235}, Reason.NO_TIME),
        ({"stop": "N2"}, Reason.BANNED),
    ]
    model = model_of([asked for asked, _reason in cases], banned_stops=frozenset({"N2", "unknown"}))
    plan, met = planned(model)
    assert left_out(model) == {number: reason for number, (_asked, reason) in enumerate(cases)}
    assert not met
    assert plan.itinerary.services_checked > 0


def test_urgency_comes_before_the_due_date_and_the_due_date_before_age():
    long_stay = {"least_stay": 70}
    soon, late = TUESDAY, TUESDAY + datetime.timedelta(days=9)
    first, due = {"stop": "W1", "due_date": late, **long_stay}, {"stop": "E1", "due_date": soon, **long_stay}
    assert taken(model_of([first, due], [120])) == {1}
    assert taken(model_of([first, due, {"stop": "N1", "urgency": 2, **long_stay}], [120])) == {2}


@pytest.mark.parametrize("chooser", ["CP-SAT", "exchanges"])
def test_the_best_set_beats_taking_requests_in_turn(monkeypatch, chooser):
    if chooser == "CP-SAT":
        monkeypatch.setattr(agenda, "_PATIENCE", 0)
    else:
        monkeypatch.setattr(best_set, "best_rounds", lambda _streets, _ways, hint, _seconds: hint)
    model = model_of([{"stop": "W1", "least_stay": 90}, *({"stop": stop} for stop in ("E1", "E2", "X"))], [120])
    assert taken(model) == {1, 2, 3}
    assert left_out(model) == {0: Reason.NO_TIME}


@pytest.mark.parametrize(("seed", "method"), [(1, "search"), (2, "greedy"), (3, "search")])
def test_of_dozens_of_requests_the_routes_meet_all_that_were_taken_on(seed, method):
    draw = random.Random(seed)
    places = [{"stop": stop.id} for stop in TOWN.stops] + [{"line": line.id} for line in TOWN.lines]
    requests = [
        {**draw.choice(places), "urgency": draw.randint(1, 3), "least_stay": draw.choice([0, 0, 25, 50])}
        for _ in range(48)
    ]
    model = model_of(requests, [180, 240])
    plan, met = planned(model, method)
    assert 10 < len(taken(model)) < 48
    assert taken(model) <= met.keys()
    assert taken(model) | left_out(model).keys() == set(range(48))
    assert all(
        route[-1].end <= duty.end for route, duty in zip(plan.itinerary.routes, model.inputs.duties, strict=True)
    )


def test_when_the_plan_is_built_around_the_agenda_a_line_is_still_checked_where_it_earns_most():
    model = model_of([{"line": "1"}, {"line": "2"}], [90], own_values={"S1": 500})
    assert [TOWN.stops[errand[0].stop].id for errand in model.agenda.errands] == ["X"]  # which rules out S1
    itinerary = day_plan._from_the_agenda(model, 1, silent)
    assert len(requests_met(model.inputs.requests, model.network, model.instance, itinerary)) == 2
    assert "S1" in [model.instance.stops[node - 1].id for node, _stay in itinerary.solution.routes[0]]
