import datetime

from agency.gtfs import read_feed
from routing import cdp
from routing.journeys import Shift, Stay, fit
from routing.planner.build import build_model
from routing.planner.inputs.day import DayInputs
from routing.planner.inputs.duty import Duty
from tests.routing.journeys.towns import assert_can_be_followed, at


def test_routes_in_ferrara_keep_their_prize_and_can_be_followed(datasets):
    timetable = read_feed(datasets / "feeds" / "ferrara_tper.zip")
    shifts = [Shift(at("9:00"), at("12:00")), Shift(at("10:30"), at("16:30"))]
    duties = tuple(Duty(f"Controller {number}", shift.start, shift.end) for number, shift in enumerate(shifts, 1))
    model = build_model(DayInputs(timetable, datetime.date(2026, 11, 4), duties))
    solution = cdp.solve(model.instance, method="greedy").solution

    itinerary = fit(model.network, model.instance, solution, model.node_stops, shifts)

    assert itinerary.solution.prize >= 0.97 * solution.prize > 0
    for steps, shift in zip(itinerary.routes, shifts, strict=True):
        assert_can_be_followed(model.network, steps, None, None, shift.start, shift.end)
    nodes = [step.node for steps in itinerary.routes for step in steps if isinstance(step, Stay)]
    assert len(set(nodes)) == len(nodes)
    assert not any({first, second} <= set(nodes) for first, second in model.instance.incompatible.tolist())
