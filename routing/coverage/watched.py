"""The runs that visits watched in a period: those whose whole window lay in a visit that held their stop."""

import datetime
from collections import defaultdict
from collections.abc import Mapping
from functools import cache

import numpy as np
from django.db.models import Count, F, Max, Sum
from django.db.models.functions import Coalesce
from numpy.typing import NDArray

from agency.models import Feed, Visit
from agency.network.identity import FeedIds, ids_of
from routing.coverage.parts import kept, version_of
from routing.models import Plan
from routing.models.steps import RunKey, run_key
from routing.plans.load_checks import watched_in
from routing.plans.tolerance import Tolerance, tolerance_on


def watched_runs(in_force: Mapping[datetime.date, Feed]) -> dict[datetime.date, NDArray[np.int32]]:
    """For each date, rows of the line's key, the run's start, and 1 if a made visit watched it, or else 0."""
    tolerance_in, ids = cache(tolerance_on), cache(ids_of)

    def tolerance(date: datetime.date) -> Tolerance:
        return tolerance_in(date.replace(day=1))  # terms change by the month

    sources = {
        date: (visits, version_of(in_force[date]), tolerance(date))
        for date, visits in (_states(min(in_force), max(in_force)) if in_force else {}).items()
        if date in in_force
    }
    days = kept("watched", sources, lambda date: _pack(date, ids(in_force[date]), tolerance(date)))
    return {date: np.frombuffer(data, dtype="<i4").reshape(-1, 3) for date, data in days.items()}


def _states(first: datetime.date, last: datetime.date) -> dict[datetime.date, list[object]]:
    """For each date with visits, figures that change whenever one of them does, by whatever means."""
    visits = Visit.objects.history().filter(date__range=(first, last), count_incomplete=False)
    start, end = Coalesce("actual_start", "start"), Coalesce("actual_end", "end")
    weight = F("pk") % 97 + 1  # so that two changes do not cancel out
    sums = visits.values_list("date", "status").annotate(
        Count("pk"), Sum("pk"), Sum("stop"), starts=Sum(start * weight), ends=Sum(end * weight)
    )
    states = defaultdict[datetime.date, list[object]](list)
    for date, *state in sums.order_by("date", "status"):
        states[date].append(state)
    published = Plan.objects.published().filter(date__range=(first, last)).values_list("date").annotate(Max("pk"))
    for date, plan in published.order_by():
        states[date].append(plan)
    return states


def _pack(date: datetime.date, ids: FeedIds, tolerance: Tolerance) -> bytes:
    runs: dict[RunKey, tuple[int, int, bool]] = {}
    for _date, status, run in watched_in(Visit.objects.filter(date=date), tolerance):
        made = status == Visit.Status.MADE
        if (line := ids.line_pk.get(run["line"]["id"])) and (made or run_key(run) not in runs):
            runs[run_key(run)] = (line, run["trip_start"], made)
    return np.array(list(runs.values()), dtype="<i4").tobytes()
