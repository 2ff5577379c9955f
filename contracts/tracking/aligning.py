"""Lay a source's claims beside a day's timetable."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from agency.gtfs import ServiceDay, Timetable
from agency.gtfs.arrays import nearest_marked, same_as_previous, spread
from agency.gtfs.day import Flags, Ints
from agency.lib.clock import DAY, HOUR, MINUTE, day_start
from contracts.tracking.claims import UNKNOWN, Claims, Status, ints
from contracts.tracking.day_record import DayRecord
from contracts.tracking.values import MISSING

LONGEST_SILENCE = 5 * MINUTE  # of a live feed, before it counts as a gap

_FURTHEST_FROM_TIMETABLE = 3 * HOUR  # beyond this, a time is a tracker's fault and not a delay
_FEWEST_COPIED = 3  # times of a run, before their agreeing with the timetable can be more than chance
_SHARE_COPIED = 0.9


@dataclass(frozen=True)
class Placed:
    """Where each of a source's runs and calls is in a ServiceDay: -1 for one that it does not have."""

    run: Ints
    call: Ints
    time: NDArray[np.float64]  # of each of the source's calls, on the clock of the ServiceDay


def align(
    claims: Claims, timetable: Timetable, day: ServiceDay, *, days_after: int = 0, live: bool = False
) -> DayRecord:
    """`claims` are about the service day that is `days_after` this one, whose night runs `day` may hold.

    Of a `live` source, the last word on a run holds, and only the hours in which it was heard are covered.
    """
    record, placed = DayRecord.empty(day), place(claims, timetable, day, days_after)
    _fill_calls(record, claims, placed, day)
    _fill_runs(record, claims, placed, live)
    _cancel_skipped_runs(record, day)
    of_that_day = day.run_day == days_after
    if live:
        heard = _heard(claims.spans + _shift(timetable, day, days_after), day)
        record.run_covered[:] = of_that_day & heard | record.run_traced
    else:
        operators = np.unique([line.operator_id for line in timetable.lines], return_inverse=True)[1][day.run_line]
        # With no times at all, only trips_performed has come so far, and no run could have a trace.
        record.run_covered[:] = of_that_day & np.isin(operators, operators[record.run_traced | record.run_copied])
    return record


def place(claims: Claims, timetable: Timetable, day: ServiceDay, days_after: int = 0) -> Placed:
    shift = _shift(timetable, day, days_after)
    arrival, departure = (
        np.where(times == UNKNOWN, np.nan, times + shift) for times in (claims.call_arrival, claims.call_departure)
    )
    time = np.where(np.isnan(departure), arrival, departure)
    run = _find_runs(claims, time, timetable, day, days_after)
    call = _find_calls(claims, run[claims.call_run], time, timetable, day)
    found = np.flatnonzero(call >= 0)
    # At the last stop the run ends when the bus arrives, however long it then stands.
    ends = found[np.isin(call[found] + 1, day.run_calls) & ~np.isnan(arrival[found])]
    time[ends] = arrival[ends]
    # Some exports start the clock again at midnight.
    time[found[time[found] < day.call_departure[call[found]] - DAY / 2]] += DAY
    return Placed(run, call, time)


def merged_spans(spans: NDArray[np.integer]) -> list[tuple[int, int]]:
    """In order, with those that are no more than a short silence apart made one."""
    merged: list[tuple[int, int]] = []
    for start, end in sorted(spans.tolist()):
        if merged and start - merged[-1][1] <= LONGEST_SILENCE:
            merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
        else:
            merged.append((start, end))
    return merged


def _shift(timetable: Timetable, day: ServiceDay, days_after: int) -> int:
    other = day.date.fromordinal(day.date.toordinal() + days_after)
    return int((day_start(other, timetable.timezone) - day_start(day.date, timetable.timezone)).total_seconds())


def _find_runs(
    claims: Claims, time: NDArray[np.float64], timetable: Timetable, day: ServiceDay, days_after: int
) -> Ints:
    of_trip: dict[int, list[int]] = defaultdict(list)
    own = np.flatnonzero(day.run_day == days_after)
    for run, trip in zip(own.tolist(), day.run_trip[own].tolist(), strict=True):
        of_trip[trip].append(run)
    found = np.full(claims.run_count, -1, dtype=np.int32)
    unplaced = []
    for number, (trip_id, status) in enumerate(zip(claims.run_trip, claims.run_status.tolist(), strict=True)):
        runs = of_trip.get(timetable.trip_index.get(trip_id, -1), [])
        if status == Status.OTHER or not runs:
            continue
        if len(runs) == 1:
            found[number] = runs[0]
        elif (start := int(claims.run_start[number])) == UNKNOWN:
            unplaced.append((number, runs))
        else:
            apart = np.abs(day.run_start[runs] - start)
            nearest = runs[int(apart.argmin())]
            if apart.min() < MINUTE or not day.run_exact[nearest]:  # on a headway, a run starts when it likes
                found[number] = nearest
    _place_by_times(found, unplaced, claims, time, timetable, day)
    return found


def _place_by_times(
    found: Ints,
    unplaced: list[tuple[int, list[int]]],
    claims: Claims,
    time: NDArray[np.float64],
    timetable: Timetable,
    day: ServiceDay,
) -> None:
    """Where a trip runs many times and no start is given, take the run that its first time is nearest to."""
    if not unplaced:
        return
    timed = np.flatnonzero(~np.isnan(time))[::-1]
    first_call = dict(zip(claims.call_run[timed].tolist(), timed.tolist(), strict=True))
    for number, runs in unplaced:
        if (call := first_call.get(number)) is not None:
            stop = timetable.stop_index.get(claims.stop_ids[claims.call_stop[call]], -1)
            for position in np.flatnonzero(timetable.stops_of(int(day.run_trip[runs[0]])) == stop)[:1]:
                found[number] = runs[
                    int(np.abs(day.call_departure[day.run_calls[runs] + position] - time[call]).argmin())
                ]


def _find_calls(claims: Claims, run: Ints, time: NDArray[np.float64], timetable: Timetable, day: ServiceDay) -> Ints:
    """By stop, or by stop_sequence where no stop is named. On a loop the sequence decides, or else the time."""
    unnamed, unknown = -1, -2
    stops = ints([timetable.stop_index.get(name, unnamed if name in MISSING else unknown) for name in claims.stop_ids])
    stop, sequence = stops[claims.call_stop], claims.call_sequence
    by_stop = _pairs(np.flatnonzero((run >= 0) & (stop >= 0)), run, stop, day.call_run, day.call_stop)
    numbered = np.flatnonzero((run >= 0) & (stop == unnamed) & (sequence >= 0))
    by_sequence = _pairs(numbered, run, sequence, day.call_run, day.call_sequence)
    rows, calls = np.concatenate([by_stop, by_sequence], axis=1)
    apart = np.nan_to_num(np.abs(time[rows] - day.call_departure[calls]))
    order = np.lexsort((apart, sequence[rows] != day.call_sequence[calls], rows))
    best = order[~same_as_previous(rows[order])]
    found = np.full(len(run), -1, dtype=np.int32)
    found[rows[best]] = calls[best]
    return found


def _pairs(rows: NDArray[np.intp], run: Ints, value: Ints, call_run: Ints, call_value: Ints) -> NDArray[np.intp]:
    """Each of the rows with every scheduled call that has its run and its value."""
    if not len(rows):
        return np.empty((2, 0), dtype=np.intp)
    keys = (call_run.astype(np.int64) << 32) + call_value
    order = np.argsort(keys, kind="stable")
    wanted = (run[rows].astype(np.int64) << 32) + value[rows]
    first, last = np.searchsorted(keys[order], wanted), np.searchsorted(keys[order], wanted, side="right")
    owner, position = spread(last - first)
    return np.stack([rows[owner], order[first[owner] + position]])


def _fill_calls(record: DayRecord, claims: Claims, placed: Placed, day: ServiceDay) -> None:
    rows = np.flatnonzero(placed.call >= 0)
    rows = rows[claims.run_status[claims.call_run[rows]] == Status.MADE]
    record.call_skipped[placed.call[rows[claims.call_skipped[rows]]]] = True
    plausible = np.abs(placed.time[rows] - day.call_departure[placed.call[rows]]) <= _FURTHEST_FROM_TIMETABLE
    rows = rows[plausible & ~claims.call_skipped[rows]]
    calls, first = np.unique(placed.call[rows], return_index=True)  # the first word on a call stands
    times = placed.time[rows[first]]

    runs = day.call_run[calls]
    as_scheduled = (times == day.call_departure[calls]) | (times == day.call_arrival[calls])
    counts, copies = np.bincount(runs, minlength=day.run_count), np.bincount(runs, as_scheduled, day.run_count)
    record.run_copied[:] = (counts >= _FEWEST_COPIED) & (copies >= _SHARE_COPIED * counts)
    record.run_traced[:] = (counts > 0) & ~record.run_copied
    kept = record.run_traced[runs]
    record.call_time[calls[kept]], record.call_recorded[calls[kept]] = times[kept], True
    record.call_skipped[calls] = False
    _interpolate(record, day)


def _interpolate(record: DayRecord, day: ServiceDay) -> None:
    """Share the time between two recorded calls as the timetable does."""
    before, after = nearest_marked(record.call_recorded, day.call_run)
    calls = np.flatnonzero((before >= 0) & (after >= 0) & ~record.call_recorded & ~record.call_skipped)
    before, after, due, time = before[calls], after[calls], day.call_departure, record.call_time
    share, span = (calls - before) / (after - before), due[after] - due[before]
    np.divide(due[calls] - due[before], span, out=share, where=span > 0)
    time[calls] = time[before] + share * (time[after] - time[before])


def _fill_runs(record: DayRecord, claims: Claims, placed: Placed, live: bool) -> None:
    vehicles: dict[int, set[str]] = defaultdict(set)
    for run, status, vehicle in zip(placed.run.tolist(), claims.run_status.tolist(), claims.run_vehicle, strict=True):
        if run < 0:
            continue
        if status == Status.MADE:
            record.run_claimed[run], record.run_cancelled[run] = True, False
            if vehicle:
                vehicles[run].add(vehicle)
        elif live or not record.run_claimed[run]:  # in a file, a second bus may have made what the first did not
            record.run_claimed[run], record.run_cancelled[run] = False, True
    record.run_claimed[record.run_traced] = True
    record.run_cancelled[record.run_traced] = False
    for run, numbers in vehicles.items():
        if len(numbers) == 1:
            record.run_vehicle[run] = numbers.pop()


def _cancel_skipped_runs(record: DayRecord, day: ServiceDay) -> None:
    """A run that skips all its stops, or all but one, was not made. As skips, they would put it beyond suspicion."""
    skipped = np.bincount(day.call_run[record.call_skipped], minlength=day.run_count)
    not_made = (skipped > 0) & (skipped >= np.diff(day.run_calls) - 1) & ~record.run_traced
    record.run_claimed[not_made], record.run_cancelled[not_made] = False, True
    record.call_skipped[not_made[day.call_run]] = False


def _heard(spans: NDArray[np.integer], day: ServiceDay) -> Flags:
    """The runs that were due wholly while the feed was being heard."""
    starts, ends = day.call_departure[day.run_calls[:-1]], day.call_arrival[day.run_calls[1:] - 1]
    heard = np.zeros(day.run_count, dtype=bool)
    for first, last in merged_spans(spans):
        heard |= (first <= starts) & (ends <= last)
    return heard
