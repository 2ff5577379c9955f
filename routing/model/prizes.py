"""What checking a line, and staying at a stop, is worth."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from agency import geo
from agency.gtfs.day import ServiceDay
from routing.model.graph import hops
from routing.model.history import recency
from routing.model.inputs import DayInputs
from routing.model.ridership import ridership_weights
from routing.model.rules import PRIZE_SCALE, Objective
from routing.model.scope import LineService


@dataclass(frozen=True)
class ScoredLine:
    service: LineService
    weight: int = 0  # w1
    estimated: bool = False  # w1 comes from the timetable, not from counted passengers
    score: float = 0  # w1 + w2 + w3
    prize: int = 0


def score_lines(inputs: DayInputs, day: ServiceDay, services: Sequence[LineService]) -> list[ScoredLine]:
    """Score the frequent lines. One that is in scope only because it is required earns nothing."""
    rules = inputs.rules
    frequent = [service for service in services if service.frequent]
    ids = [inputs.timetable.lines[service.line].id for service in frequent]
    passengers = [inputs.passengers.get(line_id) for line_id in ids]
    weights = ridership_weights(passengers, [service.calls for service in frequent], rules.ridership_bands)
    metres = _metres_run(inputs, day, [service.line for service in frequent])
    longest, fewest_runs = max(metres, default=0) or 1, min((service.runs or 1 for service in frequent), default=0)

    scored = {}
    for service, line_id, count, weight, length in zip(frequent, ids, passengers, weights, metres, strict=True):
        score = (
            rules.ridership_weight * weight
            + rules.length_weight * length / longest
            + rules.rarity_weight * fewest_runs / max(service.runs, 1)
        )
        left = recency(inputs.history.lines.get(line_id), inputs.date) if rules.recency_discount else 1
        prize = 0 if rules.objective is Objective.COUNTING else round(PRIZE_SCALE * rules.line_prize * weight * left)
        scored[service.line] = ScoredLine(service, weight, count is None, score, prize)
    return [scored.get(service.line) or ScoredLine(service) for service in services]


def stay_prizes(inputs: DayInputs, stop: int, lines: Sequence[ScoredLine]) -> tuple[tuple[int, int], ...]:
    """The stays on offer at a stop where these lines count, and the prize of each."""
    rules, record = inputs.rules, inputs.timetable.stops[stop]
    least = inputs.required_stops.get(record.id, 0)
    stays = (*rules.stays, least) if least > max(rules.stays) else rules.stays
    if rules.objective is Objective.COUNTING:
        hourly = sum(
            float(line.service.runs_an_hour[np.searchsorted(line.service.stops, stop)])
            for line in lines
            if line.service.frequent
        )
        return tuple((stay, round(PRIZE_SCALE * hourly * stay / 60)) for stay in stays)

    own_value = inputs.own_values.get(record.id, rules.terminal_value if record.is_terminal else 0)
    left = recency(inputs.history.stops.get(record.id), inputs.date) if rules.recency_discount else 1

    def prize(stay: int) -> int:
        scores = sum(line.score for line in lines if line.service.check_minutes <= stay)
        return round(PRIZE_SCALE * (scores + own_value) * left)

    return tuple((stay, prize(stay)) for stay in stays)


def _metres_run(inputs: DayInputs, day: ServiceDay, lines: Sequence[int]) -> list[float]:
    """How far each line's buses travel that day, from stop to stop."""
    xy = geo.project(inputs.timetable.stop_lat, inputs.timetable.stop_lon)
    calls = hops(day, lines)
    calls = calls[day.run_day[day.call_run[calls]] == 0]
    metres = np.hypot(*(xy[day.call_stop[calls + 1]] - xy[day.call_stop[calls]]).T)
    totals = np.bincount(day.run_line[day.call_run[calls]], metres, minlength=len(inputs.timetable.lines))
    return [float(totals[line]) for line in lines]
