"""Plan one shift pattern, and count the distinct runs that its routes watch."""

import datetime
from collections.abc import Iterator, Sequence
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
from routing.journeys import Itinerary, Network
from routing.models import PlanningSettings
from routing.planner.build import DayModel, build_model
from routing.planner.inputs.rules import Objective, Rules
from routing.planner.instance.travel_times import TravelTimes
from routing.planner.solve import plan_day
from routing.plans.load_inputs import gather_inputs
from routing.plans.load_shifts import stand_in_duties


class _Count(NamedTuple):
    """One day's figures, under the names of a Trial's fields."""

    runs: int
    services: int
    watched: int = 0
    greedy_watched: int = 0
    seen: int = 0
    greedy_seen: int = 0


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
    for name, days in zip(_Count._fields, zip(*counts, strict=True), strict=True):
        setattr(trial, name, fmean(days))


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
            inputs = replace(inputs, rules=_only_counting(inputs.rules))
        model = build_model(inputs, part(day_progress, 0, 0.2), travel_times=_travel_times())
        scheduled = _Count(model.runs_in_scope, sum(line.service.runs for line in model.lines))
        try:
            planned = plan_day(
                model, seconds=calibration.seconds, seed=seed, method=method, progress=part(day_progress, 0.2, 1)
            )
        except InputError:  # no visit fits these shifts, which is a result too
            yield scheduled
            continue
        history = planned.history_after()
        yield scheduled._replace(
            watched=_watched(model, planned.itinerary),
            greedy_watched=_watched(model, planned.greedy_itinerary),
            seen=_due_on_frequent_lines(model, planned.itinerary),
            greedy_seen=_due_on_frequent_lines(model, planned.greedy_itinerary),
        )


def _only_counting(rules: Rules) -> Rules:
    """Runs get a weight even where the planners have set none, or the ceiling would leave out the infrequent lines."""
    return replace(rules.plain(), objective=Objective.COUNTING, runs_weight=rules.runs_weight or Rules.runs_weight)


def _watched(model: DayModel, itinerary: Itinerary) -> int:
    """The day's own runs. The night runs of the days beside it are not among those that it is a share of."""
    return len({run for stay in itinerary.stays for run in stay.watched if model.day.run_day[run] == 0})


def _due_on_frequent_lines(model: DayModel, itinerary: Itinerary) -> int:
    """The paper's count: a run is due at the visit's own stop, however near to the visit's start or end."""
    day, frequent = model.day, {line.service.line for line in model.lines}
    due = {int(day.call_run[call]) for stay in itinerary.stays for call in stay.calls}
    return len([run for run in due if day.run_day[run] == 0 and day.run_line[run] in frequent])
