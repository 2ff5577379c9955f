"""What the search on real departures is to earn on a day."""

from dataclasses import replace

import numpy as np

from agency.lib.clock import HOUR, MINUTE
from routing.journeys.compiled import Ints, ints
from routing.journeys.fitting.goals import Goals
from routing.journeys.fitting.tables import TIE_BREAK
from routing.planner.build import DayModel
from routing.planner.instance.prizes import StopPrizes
from routing.planner.instance.runs import run_worth, stays_without_runs
from routing.planner.randomise import seed_for
from routing.planner.requests import requirement_of

_USUAL_LATENESS = 6 * MINUTE  # that one bus in ten exceeds, until delays have been learnt
_PEAK = 5 / 3  # how far above the most calls an hour a single visit may be


def goals_of(model: DayModel, seed: int) -> Goals:
    inputs, day, rules, timetable = model.inputs, model.day, model.inputs.rules, model.inputs.timetable
    worth = run_worth(inputs, day, model.call_counts, seed_for(seed, "runs"))
    stays = [
        () if timetable.stops[stop].id in inputs.banned_stops else stays_without_runs(inputs, _without_bonus(prizes))
        for stop, prizes in zip(model.node_stops, model.prizes, strict=True)
    ]
    closed = model.exemption_needed
    return Goals(
        instance=model.instance,
        node_stops=model.node_stops,
        stay_prizes=[
            tuple((minutes, 0) for minutes, _prize in own) if stop in closed else own
            for stop, own in zip(model.node_stops, stays, strict=True)
        ],
        longest_stay=max(rules.stays_on_offer),
        run_worth=worth if rules.runs_weight else np.maximum(worth, TIE_BREAK),
        call_counts=model.call_counts,
        tolerance=inputs.tolerance,
        stays_need_a_line=True,
        covering={
            node: prizes.covering
            for node, (stop, prizes) in enumerate(zip(model.node_stops, model.prizes, strict=True), 1)
            if prizes.covering and stop not in closed
        },
        nearby=model.nearby,
        most_calls_an_hour=_PEAK * rules.sight_calls_an_hour,
        requirements=[requirement_of(model, request) for request in inputs.requests],
        exemption_needed=closed,
        reserve=rules.reserve_minutes,
        run_lateness=run_lateness(model),
        lateness_weight=rules.lateness_weight,
    )


def _without_bonus(prizes: StopPrizes) -> StopPrizes:
    """The instance pays each visit for its whole area. The search pays for each neglected stop once."""
    bonuses = dict(prizes.bonuses)
    return replace(prizes, stays=tuple((minutes, prize - bonuses[minutes]) for minutes, prize in prizes.stays))


def run_lateness(model: DayModel) -> Ints | None:
    """By its line and the hour in which it starts. Where nothing is known of those, the network's median stands in."""
    if not model.inputs.rules.lateness_weight:
        return None
    day, delays, index = model.day, model.inputs.delays, model.inputs.timetable.line_index
    usual = float(np.median(list(delays.values()))) if delays else _USUAL_LATENESS
    lateness = np.full((len(model.inputs.timetable.lines), 24), usual)
    for (line, hour), seconds in delays.items():
        if line in index:
            lateness[index[line], hour % 24] = seconds
    return ints(lateness[day.run_line, day.run_start // HOUR % 24])
