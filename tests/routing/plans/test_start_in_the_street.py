import pytest

from agency.lib.clock import HOUR, MINUTE
from routing import cdp
from routing.journeys import Stay
from routing.planner.build import build_model
from routing.planner.inputs.day import DayInputs, Done
from routing.planner.inputs.duty import Duty
from routing.planner.origins import with_starts
from routing.planner.solve import plan_day
from tests.feeds import CENTRE, TUESDAY, town
from tests.routing.cdp.instances import plain


@pytest.mark.parametrize("method", ["search", "auto", "cpsat", "mip"])
def test_each_shift_is_solved_from_its_own_place_and_keeps_its_own_length(method):
    """Three stops of ten minutes lie in a row, 5, 10 and 15 minutes from the office."""
    row = [[abs(a - b) for b in range(0, 20, 5)] for a in range(0, 20, 5)]
    legs = [[20, 15, 10, 5], [60, 55, 50, 45], row[0]]  # from beyond the last stop, from far away, from the office
    instance = with_starts(plain(row, [40, 30, 19]), legs, [CENTRE] * 3)
    solution = cdp.solve(instance, method=method, seconds=5).solution
    assert solution.prize == 2
    assert [len(route) - 1 for route in sorted(solution.routes)] == [2, 0, 0]


def test_a_replan_promises_only_what_can_be_earned_from_where_the_controllers_are():
    def planned(origin):
        duties = (Duty("Far", 9 * HOUR, 9 * HOUR + 20 * MINUTE, origin=origin), Duty("Idle", 9 * HOUR, 9 * HOUR))
        model = build_model(DayInputs(town().read(), TUESDAY, duties, CENTRE, done=Done()))
        return plan_day(model, seconds=0.05, seed=1, method="search")

    assert planned(None).result.solution.prize > 0
    far = planned("V")
    assert far.result.solution.prize == far.itinerary.solution.prize == 0
    assert not any(isinstance(step, Stay) for route in far.itinerary.routes for step in route)
