"""A generated operator's record for benchmarks/load.py, as TIDES tables."""

import csv
import datetime
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from agency.lib.clock import moment
from contracts.checking.simulation import SimulatedDay

_TIMING_POINTS = 3  # of each run
_RUN = ("service_date", "trip_id_performed")


def write_record(folder: Path, days: Mapping[datetime.date, SimulatedDay]) -> list[Path]:
    """Every run that ran. Each date takes the runs and delays of its day, which may have been simulated for another."""
    paths = [folder / "trips_performed.csv", folder / "stop_visits.csv"]
    with paths[0].open("w", newline="") as trips_file, paths[1].open("w", newline="") as visits_file:
        trips, visits = csv.writer(trips_file), csv.writer(visits_file)
        trips.writerow([*_RUN, "vehicle_id", "trip_id_scheduled", "schedule_relationship"])
        visits.writerow([*_RUN, "trip_stop_sequence", "scheduled_stop_sequence", "stop_id", "actual_departure_time"])
        for date, simulated in days.items():
            day, timetable = simulated.day, simulated.timetable
            left = day.call_departure + simulated.delay
            timed = np.linspace(day.run_calls[:-1], day.run_calls[1:] - 1, _TIMING_POINTS, axis=1).astype(int)
            for run in np.flatnonzero(simulated.ran).tolist():
                trips.writerow([date, run, run, timetable.trip_ids[day.run_trip[run]], "Scheduled"])
                for order, call in enumerate(dict.fromkeys(timed[run].tolist()), 1):
                    time = moment(date, int(left[call]), timetable.timezone).isoformat()
                    visits.writerow(
                        [date, run, order, day.call_sequence[call], timetable.stops[day.call_stop[call]].id, time]
                    )
    return paths
