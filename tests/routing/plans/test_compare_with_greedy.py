import pytest

from agency.lib.clock import HOUR
from routing import cdp
from routing.planner.build import build_model
from routing.planner.inputs.day import DayInputs, Done
from routing.planner.inputs.duty import Duty
from routing.planner.solve import plan_day
from tests.feeds import CENTRE, TUESDAY
from tests.routing.plans.test_meet_requests import TOWN, model_of, planned

ONCE_A_DAY = {"stop": "W1", "line": "school"}


def replanned(*origins):
    duties = tuple(Duty("", 9 * HOUR, 11 * HOUR, origin=origin) for origin in origins)
    model = build_model(DayInputs(TOWN, TUESDAY, duties, CENTRE, done=Done()))
    return plan_day(model, seconds=5, seed=1, method="greedy")


def test_the_greedy_does_as_well_from_the_stop_at_the_office_door_as_from_the_office():
    assert replanned("X").greedy.prize == replanned(None).greedy.prize


def test_controllers_in_the_street_share_out_the_greedy_stops():
    plan = replanned("W4", None, "E2")
    assert all(len(route) > 1 for route in plan.greedy.routes[:2])
    assert not cdp.faults(plan.model.instance, plan.greedy)


@pytest.mark.parametrize("others", [[], [{"stop": "F3"}, {"line": "2"}, {"line": "4"}]])
def test_waiting_for_a_rare_run_does_not_cost_the_greedy_the_rest_of_its_day(others):
    model = model_of([ONCE_A_DAY, *others], [150])
    plan, _met = planned(model)
    greedy = plan.greedy_itinerary
    assert greedy.solution.prize > 0.9 * plan.itinerary.solution.prize
    assert greedy.unmet_stops == greedy.unmet_lines == greedy.late_routes == ()
