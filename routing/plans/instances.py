"""The instance behind a plan. A large one is kept without its journey times, which the feed gives again."""

import datetime
import zlib
from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from agency.errors import InputError
from agency.lib.clock import DAY
from agency.lib.progress import Progress, silent
from agency.network.feeds import timetable_of
from routing import cdp, journeys
from routing.models import Plan, StoredInstance

MOST_STOPS_KEPT_WHOLE = 1500  # their journey times take about 2 MB


def packed(instance: cdp.Instance, windows: Sequence[tuple[int, int]]) -> StoredInstance:
    """`windows` are the hours over which journey times were averaged."""
    if len(instance.stops) <= MOST_STOPS_KEPT_WHOLE or not windows:
        return StoredInstance(data=instance.to_bytes())
    # In a replan, the legs that leave node 0 are those from where the controllers stand.
    recipe = {
        "version": 2,
        "windows": list(windows),
        "first_legs": instance.times[0].tolist(),
        "checksum": _checksum(instance),
    }
    return StoredInstance(data=replace(instance, travel=None).to_bytes(), journey_times=recipe)


def stored_instance(date: datetime.date, progress: Progress = silent) -> cdp.Instance | None:
    """The instance behind the day's newest plan that has not been replaced."""
    standing = StoredInstance.objects.filter(plan__date=date).exclude(plan__status=Plan.Status.REPLACED)
    stored = standing.order_by("-plan__version").first()
    if stored is None:
        return None
    instance = cdp.Instance.from_bytes(bytes(stored.data))
    if stored.journey_times is None:
        return instance
    instance = _with_journey_times(instance, stored.plan, stored.journey_times, progress)
    if _checksum(instance) != stored.journey_times["checksum"]:
        cause = _("The plan for %(date)s was made with other journey times than this release gives. Plan it again.")
        raise InputError(cause % {"date": date})
    return instance


def _with_journey_times(instance: cdp.Instance, plan: Plan, recipe: dict[str, Any], progress: Progress) -> cdp.Instance:
    timetable = timetable_of(plan.feed, plan.date if recipe["version"] > 1 else None)
    windows, starts = recipe["windows"], recipe.get("starts", [])
    day = timetable.day(plan.date, overnight=True, until=max([DAY, *(end for _start, end in windows)]))
    names = {field.name for field in fields(journeys.TravelRules)}
    rules = journeys.TravelRules(**{name: value for name, value in plan.settings.items() if name in names})
    network = journeys.Network(timetable, day, (plan.office_lat, plan.office_lon), rules)
    stops = [timetable.stop_index[stop.id] for stop in instance.stops[: len(instance.stops) - len(starts)]]
    travel = network.mean_minutes(stops, windows, progress)
    if "first_legs" in recipe:
        travel = np.vstack([recipe["first_legs"], travel[1:]]).astype(travel.dtype)
    return replace(instance, travel=_with_starts(travel, np.array(starts)) if starts else travel)


def _with_starts(travel: NDArray[np.integer], legs: NDArray[np.integer]) -> NDArray[np.integer]:
    """A replan of version 1 has a last node for each controller, which only the office leads to."""
    nodes = len(travel)
    wider = np.full((nodes + len(legs),) * 2, cdp.UNREACHABLE, np.int32)
    wider[1:nodes, :nodes], wider[nodes:, :nodes], wider[0, nodes:] = travel[1:], legs, 0
    np.fill_diagonal(wider, 0)
    return wider


def _checksum(instance: cdp.Instance) -> int:
    return zlib.crc32(instance.times.data)
