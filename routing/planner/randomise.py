"""Keep the operator from computing the plan: a secret seed draws the starts, the places and the order."""

import datetime
import hashlib
import math
import random
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from agency.lib import geo
from agency.lib.clock import MINUTE
from agency.lib.progress import Progress, silent
from routing import cdp
from routing.journeys import Itinerary, Network, Shift
from routing.planner.inputs.duty import Duty
from routing.planner.inputs.rules import Rules
from routing.planner.origins import fit

_START_STEP = 5 * MINUTE
_TIME_SHARE = 0.2  # of the time to look for routes
_ITERATIONS = 20_000  # of one attempt
_STRENGTHS = (1.0, 0.6, 0.3)  # of the noise, at each attempt
_NOISE = 1.5  # a visit's mean prize times this, times the root of the tolerance: the loss grows with the square
_WAVES, _WAVE_METRES = 24, 1000  # luck is shared by stops this near, or the draw would only move one stop along
_SHUFFLES = 40
_REVERSAL_OVERTIME = 0.06  # the share of a shift by which a reversed route may be too long, for the fitting to mend


@dataclass(frozen=True, eq=False)
class Draw:
    instance: cdp.Instance
    solution: cdp.Solution  # valid on the instance, with its true prize and the instance's bound
    seed: int
    _tilted: cdp.Instance  # with the noise that the solution was drawn under
    _start: tuple[cdp.Route, ...]  # the solution's routes, in the directions drawn
    failed_parts: tuple[str, ...] = ()  # "draw" if the places are the best solution's because drawing them failed

    def fit(
        self,
        network: Network,
        node_stops: Sequence[int],
        shifts: Sequence[Shift],
        *,
        must_see: Mapping[int, Collection[int]] | None = None,
        progress: Progress = silent,
    ) -> Itinerary:
        """Fit the routes under the same noise, or the fitting would find its way back to the best plan."""
        start = cdp.solution_of(self._tilted, self._start)
        fitted = fit(
            network, self._tilted, start, node_stops, shifts, seed=self.seed, must_see=must_see, progress=progress
        )
        prize = cdp.prize_of(self.instance, fitted.solution.routes)
        return replace(fitted, solution=replace(fitted.solution, prize=prize))


def day_seed(seed: int, date: datetime.date) -> int:
    """A seed for one day of a run of days."""
    return _generator(seed, date.isoformat()).getrandbits(63)


def draw_starts(duties: Sequence[Duty], seed: int) -> tuple[Duty, ...]:
    """Move each shift that has a window to a start within it, in steps of five minutes."""
    generator = _generator(seed, "starts")

    def drawn(duty: Duty) -> Duty:
        if duty.latest_start is None:
            return duty
        delay = generator.randrange(0, max(0, duty.latest_start - duty.start) + 1, _START_STEP)
        return replace(duty, start=duty.start + delay, end=duty.end + delay, latest_start=None)

    return tuple(map(drawn, duties))


def draw(
    instance: cdp.Instance,
    best: cdp.Solution,
    *,
    rules: Rules,
    seed: int,
    seconds: float | None = None,
    method: str = "auto",
    floor: int = 0,
) -> Draw:
    """A solution within the rules' tolerance of `best`, and not under `floor` unless `best` is.

    It takes at most a fifth of `seconds`. The greedy method is a baseline, so only the order of its visits is drawn.
    """
    if not rules.surprise_percent or not any(best.routes):
        return Draw(instance, best, seed, instance, best.routes)
    tolerance = rules.surprise_percent / 100
    tilted, routes = instance, best.routes
    failures = cdp.Failures()
    if method != "greedy":
        least = min(best.prize, max(floor, math.ceil(best.prize * (1 - tolerance))))
        limit = None if seconds is None else seconds * _TIME_SHARE / len(_STRENGTHS)
        with failures.tolerate("draw"):
            tilted, routes = _draw_places(instance, best, tolerance, least, seed, limit)

    generator = _generator(seed, "order")
    valid, start = [], []
    for route, shift in zip(routes, instance.shifts, strict=True):
        shuffled = _shuffled(instance, route, shift, generator)
        turned = shuffled[::-1] if generator.random() < 0.5 else shuffled
        minutes = cdp.duration_of(instance, turned)
        valid.append(turned if minutes <= shift else shuffled)
        start.append(turned if minutes <= shift * (1 + _REVERSAL_OVERTIME) else shuffled)
    return Draw(instance, cdp.solution_of(instance, valid, best.bound), seed, tilted, tuple(start), failures.parts)


def _draw_places(
    instance: cdp.Instance, best: cdp.Solution, tolerance: float, least: int, seed: int, seconds: float | None
) -> tuple[cdp.Instance, tuple[cdp.Route, ...]]:
    """Search again under noisy prizes, with less noise each time that the result truly earns under `least`."""
    from routing.cdp.search import search

    luck = _luck(instance, np.random.default_rng(_generator(seed, "places").getrandbits(128)))
    noise = _NOISE * math.sqrt(tolerance) * best.prize / sum(map(len, best.routes))
    for strength in _STRENGTHS:
        tilted = _tilt(instance, strength * noise * luck)
        start = cdp.solution_of(tilted, best.routes)
        routes = search(tilted, seconds=seconds, iterations=_ITERATIONS, seed=seed, start=start).routes
        if cdp.prize_of(instance, routes) >= least:
            return tilted, routes
    return instance, best.routes


def _luck(instance: cdp.Instance, generator: np.random.Generator) -> NDArray[np.float64]:
    """A number for each stop, with mean 0 and deviation 1, that changes smoothly over the map."""
    xy = geo.project([stop.lat or 0 for stop in instance.stops], [stop.lon or 0 for stop in instance.stops])
    waves = generator.normal(scale=1 / _WAVE_METRES, size=(2, _WAVES))
    phases = generator.uniform(0, 2 * np.pi, _WAVES)
    return np.asarray(np.cos(xy @ waves + phases).sum(axis=1) * math.sqrt(2 / _WAVES))


def _tilt(instance: cdp.Instance, gains: NDArray[np.float64]) -> cdp.Instance:
    """Each stop's best stay gains that much, and its others in proportion, so a worthless stay stays worthless."""

    def tilted(stop: cdp.Stop, gain: float) -> cdp.Stop:
        most = max((prize for _minutes, prize in stop.stays), default=0) or 1
        factor = max(0.0, 1 + gain / most)
        return replace(stop, stays=tuple((minutes, round(prize * factor)) for minutes, prize in stop.stays))

    return replace(instance, stops=list(map(tilted, instance.stops, gains.tolist())))


def _shuffled(instance: cdp.Instance, route: cdp.Route, shift: int, generator: random.Random) -> cdp.Route:
    """A random walk among the orders that fit the shift."""
    for _shuffle in range(_SHUFFLES if len(route) > 1 else 0):
        first, last = sorted(generator.sample(range(len(route) + 1), 2))
        other = route[:first] + route[first:last][::-1] + route[last:]
        if cdp.duration_of(instance, other) <= shift:
            route = other
    return route


def _generator(seed: int, purpose: str) -> random.Random:
    """Draws for different purposes tell nothing about each other, or about the seed."""
    return random.Random(hashlib.sha256(f"{seed}:{purpose}".encode()).digest())
