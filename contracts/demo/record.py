"""The generated operator's record of its runs, with the faults and the forgeries that a manager should look for."""

from collections.abc import Container, Sequence
from dataclasses import replace

import numpy as np
from django.utils.translation import gettext as _

from contracts.checking.runs import RunKey
from contracts.checking.simulation import SimulatedDay
from contracts.demo.traffic import SEED
from contracts.models.records import RecordImport, RecordPart
from contracts.records.importing import new_part
from contracts.tracking.claims import UNKNOWN, Claims, Status, ints

_TIMING_POINT = 4  # one stop in so many
_DEAD_TRACKER = 0.02  # of the runs made
_TURNED_SHORT = 0.002
_STOPS_LEFT_OUT = 5
# Of the hidden runs. The rest get times that are forged well.
_UNTRACED, _CANCELLED, _BORROWED_VEHICLE = 0.25, 0.01, 0.02


def record_of(simulated: SimulatedDay, vehicles: Sequence[str], seen: Container[RunKey]) -> tuple[Claims, Claims]:
    """The day's two TIDES tables. No run that a controller has `seen` is turned short."""
    timetable, day = simulated.timetable, simulated.day
    chance, trips = (
        np.random.default_rng([SEED, day.date.toordinal(), 2]),
        [timetable.trip_ids[t] for t in day.run_trip],
    )
    keys = [RunKey(day.date, *run) for run in zip(trips, day.run_start.tolist(), strict=True)]
    hidden, luck = np.array([key in simulated.hidden for key in keys], dtype=bool), chance.random(day.run_count)
    cancelled = ~simulated.ran & (~hidden | (luck < _CANCELLED))
    traced = ~cancelled & (luck >= np.where(hidden, _UNTRACED, _DEAD_TRACKER))
    short = simulated.ran & (luck > 1 - _TURNED_SHORT) & np.array([key not in seen for key in keys], dtype=bool)
    claimed_vehicles = list(vehicles)
    for run in np.flatnonzero(hidden & (luck > 1 - _BORROWED_VEHICLE)).tolist():
        claimed_vehicles[run] = vehicles[run - 1]

    calls = np.arange(len(day.call_run))
    done, left = calls - day.run_calls[day.call_run], day.run_calls[day.call_run + 1] - 1 - calls
    skipped = short[day.call_run] & (left < _STOPS_LEFT_OUT)
    time = day.call_departure + simulated.delay + chance.integers(-15, 16, len(calls))
    runs = Claims(
        run_performed=[str(run) for run in range(day.run_count)],
        run_trip=trips,
        run_vehicle=claimed_vehicles,
        run_start=day.run_start,
        run_status=ints(np.where(cancelled, Status.CANCELLED, Status.MADE)),
    )
    visits = replace(
        runs,
        stop_ids=[stop.id for stop in timetable.stops],
        call_run=day.call_run,
        call_stop=day.call_stop,
        call_sequence=day.call_sequence,
        call_arrival=np.full_like(day.call_run, UNKNOWN),
        call_departure=ints(np.where(skipped, UNKNOWN, time)),
        call_skipped=skipped,
    )
    is_logged = traced[day.call_run] & ((done % _TIMING_POINT == 0) | (left == 0) | skipped)
    return runs, visits.with_calls(is_logged)


def store_record(days: Sequence[SimulatedDay], tables: Sequence[tuple[Claims, Claims]]) -> None:
    """A month's tables, as one import."""
    dates = [simulated.day.date for simulated in days]
    stored = RecordImport.objects.create(
        name=_("Generated record of %(month)s") % {"month": f"{dates[0]:%Y-%m}"},
        is_generated=True,
        first_date=dates[0],
        last_date=dates[-1],
        run_count=sum(trips.run_count for trips, _visits in tables),
        time_count=sum(int((~visits.call_skipped).sum()) for _trips, visits in tables),
    )
    for date, (trips, visits) in zip(dates, tables, strict=True):
        for part in (new_part(date, RecordPart.Source.TRIPS, trips), new_part(date, RecordPart.Source.VISITS, visits)):
            part.record_import = stored
            part.save()
