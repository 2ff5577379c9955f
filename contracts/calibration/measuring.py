"""Plan one shift pattern, and count the distinct services that its routes see on the timetable."""

import datetime
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from statistics import fmean
from typing import NamedTuple

import numpy as np
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from agency.errors import InputError
from agency.lib.progress import Progress, part, silent
from agency.models import Feed
from contracts.models.calibration import Trial
from contracts.terms.control import distinct_services
from routing.journeys import Itinerary, Network
from routing.models import PlanningSettings
from routing.models.steps import VisitStep
from routing.planner.build import DayModel, build_model
from routing.planner.inputs.rules import Objective
from routing.planner.instance.travel_times import TravelTimes
from routing.planner.solve import plan_day
from routing.plans.load_inputs import gather_inputs
from routing.plans.load_shifts import stand_in_duties
from routing.plans.serialise import describe_routes


class _Count(NamedTuple):
    services: int
    seen: int
    greedy_seen: int


class _SharedTravelTimes(TravelTimes):
    """Equal shifts have the same mean journeys, however many controllers work them."""

    def between(
        self, network: Network, stops: Sequence[int], windows: Sequence[tuple[int, int]], progress: Progress = silent
    ) -> NDArray[np.int32]:
        return super().between(network, stops, sorted(set(windows)), progress)


@lru_cache(maxsize=1)
def _travel_times() -> TravelTimes:
    return _SharedTravelTimes()


def forget_travel_times() -> None:
    """They outlive a job, for the worker's next part of the calibration."""
    _travel_times.cache_clear()


def measure(trial: Trial, progress: Progress = silent) -> None:
    """Fill in the trial's counts. Nothing is stored or published."""
    feed = trial.calibration.feed
    if feed is None:
        raise InputError(_("The feed was removed during the calibration. Calibrate again."))
    counts = list(_count_days(trial, feed, progress))
    trial.services, trial.seen, trial.greedy_seen = map(fmean, zip(*counts, strict=True))


def _count_days(trial: Trial, feed: Feed, progress: Progress) -> Iterator[_Count]:
    """Each day is history for the next. Complaints and pins are left out, since they are today's alone."""
    calibration, settings, history = trial.calibration, PlanningSettings.load(), None
    counting = trial.kind == Trial.Kind.CEILING
    dates = [datetime.date.fromisoformat(date) for date in calibration.dates[: 1 if counting else None]]
    method = "greedy" if settings.method == "greedy" and not counting else "search"
    for seed, date in enumerate(dates):
        day_progress = part(progress, seed / len(dates), (seed + 1) / len(dates))
        inputs = gather_inputs(date, feed, settings, stand_in_duties(trial.shifts), history)
        # The contract's lines when the calibration began, so that all its trials count the same ones.
        inputs = replace(inputs, other_lines=frozenset(inputs.timetable.line_index).difference(calibration.line_ids))
        if counting:
            inputs = replace(inputs, rules=replace(inputs.rules.plain(), objective=Objective.COUNTING))
        model = build_model(inputs, part(day_progress, 0, 0.2), travel_times=_travel_times())
        runs = {line.id: scored.service.runs for line, scored in zip(model.instance.lines, model.lines, strict=True)}
        try:
            planned = plan_day(
                model, seconds=calibration.seconds, seed=seed, method=method, progress=part(day_progress, 0.2, 1)
            )
        except InputError:  # no visit fits these shifts, which is a result too
            yield _Count(sum(runs.values()), 0, 0)
            continue
        visits, greedy_visits = _visits(model, planned.itinerary), _visits(model, planned.greedy_itinerary)
        checked = [(visit["stop"]["id"], [line["id"] for line in visit["lines"]]) for visit in visits]
        history = inputs.history.with_visits(date, checked)
        yield _Count(sum(runs.values()), _seen(visits, runs), _seen(greedy_visits, runs))


def _visits(model: DayModel, itinerary: Itinerary) -> list[VisitStep]:
    return [step for route in describe_routes(model, itinerary, {}) for step in route if step["kind"] == "visit"]


def _seen(visits: Sequence[VisitStep], line_ids: Collection[str]) -> int:
    return distinct_services((run for visit in visits for run in visit["expected"]), line_ids)
