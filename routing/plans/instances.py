"""The instance behind a plan. A large one is kept without its journey times, which the feed gives again."""

import datetime
import zlib
from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from agency.errors import InputError
from agency.lib.clock import DAY
from agency.lib.progress import Progress, silent
from agency.network.feeds import timetable_of
from routing import cdp, journeys
from routing.models import Plan, StoredInstance
from routing.planner.origins import travel_with_starts

MOST_STOPS_KEPT_WHOLE = 1500  # their journey times take about 2 MB


def packed(instance: cdp.Instance, windows: Sequence[tuple[int, int]], starts: int = 0) -> StoredInstance:
    """`windows` are the hours over which journey times were averaged. Its last `starts` nodes are starts."""
    if len(instance.stops) <= MOST_STOPS_KEPT_WHOLE or not windows:
        return StoredInstance(data=instance.to_bytes())
    recipe = {"version": 1, "windows": list(windows), "checksum": _checksum(instance)}
    if starts:
        recipe["starts"] = instance.times[-starts:, :-starts].tolist()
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
    timetable, windows, starts = timetable_of(plan.feed), recipe["windows"], recipe.get("starts", [])
    day = timetable.day(plan.date, overnight=True, until=max([DAY, *(end for _start, end in windows)]))
    names = {field.name for field in fields(journeys.TravelRules)}
    rules = journeys.TravelRules(**{name: value for name, value in plan.settings.items() if name in names})
    network = journeys.Network(timetable, day, (plan.office_lat, plan.office_lon), rules)
    stops = [timetable.stop_index[stop.id] for stop in instance.stops[: len(instance.stops) - len(starts)]]
    travel = network.mean_minutes(stops, windows, progress)
    return replace(instance, travel=travel_with_starts(travel, np.array(starts)) if starts else travel)


def _checksum(instance: cdp.Instance) -> int:
    return zlib.crc32(instance.times.data)
