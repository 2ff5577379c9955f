"""What checking a line, and staying at a stop, is worth."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np
from numpy.typing import NDArray

from agency.gtfs.day import ServiceDay
from agency.lib import geo
from routing.planner.inputs.day import DayInputs
from routing.planner.inputs.history import days_since, recency
from routing.planner.inputs.ridership import ridership_weights
from routing.planner.inputs.rules import PRIZE_SCALE, Objective
from routing.planner.instance import coverage
from routing.planner.instance.graph import Table, hops
from routing.planner.instance.scope import LineService

_LINE_SHARE = 0.5  # of the runs given up for an area: a line can be checked at any of its stops


@dataclass(frozen=True)
class ScoredLine:
    service: LineService
    weight: int = 0  # w1
    estimated: bool = False  # w1 comes from the timetable, not from counted passengers
    score: float = 0  # w1 + w2 + w3
    prize: int = 0
    undiscounted_prize: int = 0


Stays = tuple[tuple[int, int], ...]
"""The stays on offer at a stop, as minutes and prize."""


@dataclass(frozen=True)
class StopPrizes:
    stays: Stays
    undiscounted: Stays  # as if nothing had ever been checked
    bonuses: Stays  # the part of each prize that is the neglect bonus
    days_since_covered: int | None
    days_since_visited: int | None
    covering: int = 0  # what this stop adds to the bonus of each stop that covers it


def score_lines(
    inputs: DayInputs, day: ServiceDay, services: Sequence[LineService], runs_given_up: float = 0
) -> list[ScoredLine]:
    """Score the frequent lines. One that is in scope only because it is required earns nothing.

    A neglected line's bonus has to outweigh the `runs_given_up` for it.
    """
    rules = inputs.rules
    frequent = [service for service in services if service.frequent]
    ids = [inputs.timetable.lines[service.line].id for service in frequent]
    passengers = [inputs.passengers.get(line_id) for line_id in ids]
    weights = ridership_weights(passengers, [service.calls for service in frequent], rules.ridership_bands)
    metres = _metres_run(inputs, day, [service.line for service in frequent])
    longest, fewest_runs = max(metres, default=0) or 1, min((service.runs or 1 for service in frequent), default=0)

    unit = 0 if rules.objective is Objective.COUNTING else PRIZE_SCALE * rules.line_prize
    scored = {}
    for service, line_id, count, weight, length in zip(frequent, ids, passengers, weights, metres, strict=True):
        score = (
            rules.ridership_weight * weight
            + rules.length_weight * length / longest
            + rules.rarity_weight * fewest_runs / max(service.runs, 1)
        )
        days = days_since(inputs.history.lines.get(line_id), inputs.date)
        left = recency(days) if rules.recency_discount else 1
        bonus = rules.line_neglect_weight * coverage.line_neglect(inputs, days)
        prize = round(unit * (weight * left + bonus) + (_LINE_SHARE * bonus * runs_given_up if unit else 0))
        scored[service.line] = ScoredLine(service, weight, count is None, score, prize, round(unit * weight))
    return [scored.get(service.line) or ScoredLine(service) for service in services]


def price_stops(
    inputs: DayInputs,
    stops: Sequence[int],
    lines_at: Sequence[Sequence[ScoredLine]],
    incompatible: Table,
    travel: NDArray[np.integer],
    runs_given_up: float = 0,
) -> tuple[StopPrizes, ...]:
    """The prizes of node 1, 2 and so on. Each is a stop of the timetable, with the lines that count there.

    The neglect bonus has to outweigh the `runs_given_up` for it, as well as a usual visit's prize.
    """
    rules, history = inputs.rules, inputs.history
    ids = [inputs.timetable.stops[stop].id for stop in stops]
    worths = [_stay_worths(inputs, stop, lines) for stop, lines in zip(stops, lines_at, strict=True)]
    areas = coverage.Areas(len(stops), incompatible)
    since_covered = areas.least([days_since(history.checks.get(stop_id), inputs.date) for stop_id in ids])
    counting = rules.objective is Objective.COUNTING
    watched = np.array([any(line.service.frequent for line in lines) for lines in lines_at], dtype=bool)
    neglect = coverage.stop_neglect(inputs, areas, since_covered, watched, travel)
    usual_visit = _usual_visit(worths, lines_at) + runs_given_up / PRIZE_SCALE
    unit = 0 if counting else rules.neglect_weight * usual_visit
    bonuses = areas.total(neglect) * unit

    def price(position: int) -> StopPrizes:
        covered, visited = since_covered[position], days_since(history.stops.get(ids[position]), inputs.date)
        lately = [days for days in (visited, covered if rules.wider_discount else None) if days is not None]
        left = recency(min(lately, default=None)) if rules.recency_discount and not counting else 1
        checking = min((line.service.check_minutes for line in lines_at[position]), default=math.inf)
        worth = worths[position]
        bonus = {stay: round(PRIZE_SCALE * bonuses[position]) if stay >= checking else 0 for stay in worth}
        return StopPrizes(
            stays=tuple((stay, round(PRIZE_SCALE * worth[stay] * left) + bonus[stay]) for stay in worth),
            undiscounted=tuple((stay, round(PRIZE_SCALE * worth[stay])) for stay in worth),
            bonuses=tuple(bonus.items()),
            days_since_covered=covered,
            days_since_visited=visited,
            covering=round(PRIZE_SCALE * neglect[position] * unit),
        )

    return tuple(map(price, range(len(stops))))


def _stay_worths(inputs: DayInputs, stop: int, lines: Sequence[ScoredLine]) -> dict[int, float]:
    """The stays on offer at a stop where these lines count, and what each is worth before any discount."""
    rules, record = inputs.rules, inputs.timetable.stops[stop]
    stays = rules.stays
    if rules.objective is Objective.COUNTING:
        hourly = sum(
            float(line.service.runs_an_hour[np.searchsorted(line.service.stops, stop)])
            for line in lines
            if line.service.frequent
        )
        return {stay: hourly * stay / 60 for stay in stays}
    own_value = inputs.own_values.get(record.id, rules.terminal_value if record.is_terminal else 0)
    return {stay: own_value + sum(line.score for line in lines if line.service.check_minutes <= stay) for stay in stays}


def _usual_visit(worths: Sequence[dict[int, float]], lines_at: Sequence[Sequence[ScoredLine]]) -> float:
    """The mean of a long stay plus the mean line: the bonus's unit, so that it keeps pace with other settings."""
    line_prizes = {line.service.line: line.undiscounted_prize for lines in lines_at for line in lines if line.weight}
    if not line_prizes:
        return 0
    return fmean(max(worth.values()) for worth in worths) + fmean(line_prizes.values()) / PRIZE_SCALE


def _metres_run(inputs: DayInputs, day: ServiceDay, lines: Sequence[int]) -> list[float]:
    """How far each line's buses travel that day, from stop to stop."""
    xy = geo.project(inputs.timetable.stop_lat, inputs.timetable.stop_lon)
    calls = hops(day, lines)
    calls = calls[day.run_day[day.call_run[calls]] == 0]
    metres = np.hypot(*(xy[day.call_stop[calls + 1]] - xy[day.call_stop[calls]]).T)
    totals = np.bincount(day.run_line[day.call_run[calls]], metres, minlength=len(inputs.timetable.lines))
    return [float(totals[line]) for line in lines]
