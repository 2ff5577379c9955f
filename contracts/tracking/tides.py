"""Read the TIDES tables `trips_performed` and `stop_visits`."""

import datetime
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from agency.gtfs.arrays import same_as_previous
from agency.gtfs.day import Ints
from agency.lib.clock import DAY, day_start
from agency.lib.i18n import _, figure
from agency.spreadsheets.dates import read_dates
from agency.spreadsheets.errors import Ambiguous, BadCell, shortened
from agency.spreadsheets.headers import plain
from contracts.tracking import limits
from contracts.tracking.claims import UNKNOWN, Claims, Status, ints
from contracts.tracking.files import Member, RecordError
from contracts.tracking.performed import Delivery
from contracts.tracking.rows import Batch, batches
from contracts.tracking.values import CLOCK, CLOCK_END, EPOCH, MISSING, Moments, Names, Reading, one_of, whole_number

_DATE, _RUN, _STATE = "service_date", "trip_id_performed", "schedule_relationship"
_ARRIVAL, _DEPARTURE = "actual_arrival_time", "actual_departure_time"
_ORDER, _SEQUENCE = "trip_stop_sequence", "scheduled_stop_sequence"

_RUN_STATES = {
    "Scheduled": Status.MADE,
    "Added": Status.MADE,  # with a scheduled trip, it is a bus sent in another's place
    "Unscheduled": Status.MADE,
    "Canceled": Status.CANCELLED,
    "Cancelled": Status.CANCELLED,
    "Duplicated": Status.OTHER,
}
_SERVED, _SKIPPED, _NO_DATA = range(3)
_CALL_STATES = {"Scheduled": _SERVED, "Skipped": _SKIPPED, "Added": _NO_DATA, "Missing": _NO_DATA}

Columns = dict[str, Ints]


@dataclass(frozen=True)
class _File:
    name: str
    first_row: int


class _Table:
    """The rows of all the files of one kind, as columns of whole numbers."""

    def __init__(self, readers: Mapping[str, Callable[[str], int]]) -> None:
        self.readings = {column: Reading(read) for column, read in readers.items()}
        self.columns = {column: array("i") for column in readers}
        self.lines = array("i")
        self.files: list[_File] = []

    def extend(self, batch: Batch) -> None:
        for column, reading in self.readings.items():
            if column not in batch.columns:
                self.columns[column].extend(array("i", [reading[""]]) * len(batch.lines))
                continue
            try:
                self.columns[column].fromlist(list(map(reading.__getitem__, batch.columns[column])))
            except ValueError as error:
                row = next(row for row, text in enumerate(batch.columns[column]) if not _reads(reading, text))
                cause = _about(column, batch.columns[column][row], str(error))
                raise RecordError.at(self.files[-1].name, batch.lines[row], cause) from None
        self.lines.extend(batch.lines)

    def column(self, name: str) -> Ints:
        return np.frombuffer(self.columns[name], dtype=np.int32)

    def error(self, row: int, cause: str) -> RecordError:
        return RecordError.at(*self.place_of(row), cause)

    def place_of(self, row: int) -> tuple[str, int]:
        return next(file.name for file in reversed(self.files) if file.first_row <= row), self.lines[row]


class TidesReader:
    """Takes any number of files of either table, and then gives their claims by day."""

    def __init__(self, zone: str, date_order: str | None = None) -> None:
        self._zone, self._date_order, self._moments = zone, date_order, Moments(zone)
        self._dates, self._vehicles = Names(required=True, missing=frozenset()), Names()
        self._runs = Names(required=True, missing=frozenset())
        self._ids = Names(missing=frozenset())  # a feed may really have a stop or a trip called NA
        shared: dict[str, Callable[[str], int]] = {_DATE: self._dates, _RUN: self._runs, "vehicle_id": self._vehicles}
        self._trips = _Table(
            {
                **shared,
                "trip_id_scheduled": self._ids,
                "schedule_trip_start": self._moments,
                "trip_type": _is_out_of_service,
                _STATE: one_of(_RUN_STATES),
            }
        )
        self._visits = _Table(
            {
                **shared,
                _ORDER: whole_number,
                _SEQUENCE: whole_number,
                "stop_id": self._ids,
                _ARRIVAL: self._moments,
                _DEPARTURE: self._moments,
                _STATE: one_of(_CALL_STATES),
            }
        )

    @property
    def row_count(self) -> int:
        return len(self._trips.lines) + len(self._visits.lines)

    @property
    def warnings(self) -> list[str]:
        doubt = _("Times in the hour that the clocks repeat were left out, because they have no UTC offset.")
        return [doubt] if self._moments.doubtful else []

    def read(self, member: Member, on_batch: Callable[[], None]) -> None:
        rows = batches(member, list(self._trips.columns | self._visits.columns), _RUN)
        table = self._table_with(set(next(rows).columns), member.name)
        table.files.append(_File(member.name, len(table.lines)))
        for batch in rows:
            table.extend(batch)
            if self.row_count > limits.ROWS:
                cause = _("the record has more than %(limit)s rows. Import fewer days at a time.")
                raise RecordError.at(member.name, None, cause % {"limit": figure(limits.ROWS)})
            on_batch()

    def days(self) -> Iterator[tuple[datetime.date, Delivery]]:
        codes_of = self._codes_by_date()
        runs, ids, vehicles = (np.array(n.texts(), dtype=object) for n in (self._runs, self._ids, self._vehicles))
        for date, codes in sorted(codes_of.items()):
            trips = self._rows_of(self._trips, codes, date, runs, [])
            visits = self._rows_of(self._visits, codes, date, runs, [_ORDER, _SEQUENCE, _DEPARTURE, _ARRIVAL])
            yield (
                date,
                Delivery(
                    trips=_as_trips(trips, runs, ids, vehicles) if len(trips[_RUN]) else None,
                    visits=_as_visits(visits, runs, ids, vehicles) if len(visits[_RUN]) else None,
                ),
            )

    def _table_with(self, columns: set[str], name: str) -> _Table:
        if columns & {_ORDER, _SEQUENCE, "stop_id", _ARRIVAL, _DEPARTURE}:
            table, needed = self._visits, [[_DATE], ["stop_id", _SEQUENCE], [_DEPARTURE, _ARRIVAL]]
        else:
            table, needed = self._trips, [[_DATE], ["trip_id_scheduled"]]
        for alternatives in needed:
            if columns.isdisjoint(alternatives):
                missing = _(", or ").join(f"“{column}”" for column in alternatives)
                raise RecordError.at(name, None, _("the header lacks the column %(column)s.") % {"column": missing})
        return table

    def _codes_by_date(self) -> dict[datetime.date, list[int]]:
        texts = self._dates.texts()
        try:
            dates = read_dates(texts, self._date_order)
        except BadCell as bad:
            table = self._trips if bad.row in self._trips.column(_DATE) else self._visits
            error = table.error(
                int((table.column(_DATE) == bad.row).argmax()), _about(_DATE, texts[bad.row], bad.cause)
            )
            raise (Ambiguous(str(error), bad.option, bad.alternatives) if bad.option else error) from None
        codes_of = defaultdict(list)
        for code, date in enumerate(dates):
            if date:
                codes_of[date].append(code)
        return codes_of

    def _rows_of(
        self, table: _Table, codes: list[int], date: datetime.date, runs: NDArray[np.object_], order: Sequence[str]
    ) -> Columns:
        """One day's rows, in an order that does not depend on the file's, each once, on that day's clock."""
        rows = np.flatnonzero(np.isin(table.column(_DATE), codes))
        named, run = np.unique(table.column(_RUN)[rows], return_inverse=True)
        rank = np.argsort(np.argsort(runs[named]))[run]
        keys: list[np.ndarray] = [*(table.column(name)[rows] for name in reversed(order)), rank]
        rows = rows[np.lexsort(keys)]
        columns = {name: table.column(name)[rows] for name in table.columns if name != _DATE}
        for name in columns.keys() & {_ARRIVAL, _DEPARTURE, "schedule_trip_start"}:
            columns[name] = self._on_clock(table, name, rows, date)

        repeated = same_as_previous(*columns.values())
        same_key = same_as_previous(*(columns[name] for name in (_RUN, *order[:1])))
        for row in np.flatnonzero(same_key & ~repeated & (columns.get(_ORDER, 0) != UNKNOWN))[:1]:
            earlier, later = sorted(rows[row - 1 : row + 1])
            cause = _("%(file)s, line %(line)d, already says something else about this row of the trip “%(trip)s”.")
            file, line = table.place_of(earlier)
            raise table.error(later, cause % {"file": file, "line": line, "trip": shortened(runs[columns[_RUN][row]])})
        return {name: values[~repeated] for name, values in columns.items()}

    def _on_clock(self, table: _Table, column: str, rows: NDArray[np.intp], date: datetime.date) -> Ints:
        moments = table.column(column)[rows]
        start = int(day_start(date, self._zone).timestamp()) - EPOCH
        seconds = moments.astype(np.int64) - np.where(moments < CLOCK_END, CLOCK, start)
        given = moments != UNKNOWN
        for wrong in np.flatnonzero(given & ((seconds < -DAY / 2) | (seconds > 3 * DAY)))[:1]:
            cause = _("%(column)s: this time is not on the service day %(date)s.")
            raise table.error(rows[wrong], cause % {"column": column, "date": date})
        return ints(np.where(given, seconds, UNKNOWN))


def _as_trips(
    rows: Columns, runs: NDArray[np.object_], ids: NDArray[np.object_], vehicles: NDArray[np.object_]
) -> Claims:
    return Claims(
        run_performed=runs[rows[_RUN]].tolist(),
        run_trip=ids[rows["trip_id_scheduled"]].tolist(),
        run_vehicle=vehicles[rows["vehicle_id"]].tolist(),
        run_start=rows["schedule_trip_start"],
        run_status=ints(np.where(rows["trip_type"], Status.OTHER, rows[_STATE])),
    )


def _as_visits(
    rows: Columns, runs: NDArray[np.object_], ids: NDArray[np.object_], vehicles: NDArray[np.object_]
) -> Claims:
    starts_run = ~same_as_previous(rows[_RUN])
    first, count = np.flatnonzero(starts_run), int(starts_run.sum())
    named, stop = np.unique(rows["stop_id"], return_inverse=True)
    stop_ids, renumbered = np.unique(ids[named], return_inverse=True)
    lowest, highest = (extreme.reduceat(rows["vehicle_id"], first) for extreme in (np.minimum, np.maximum))
    claims = Claims(
        run_performed=runs[rows[_RUN][first]].tolist(),
        run_trip=[""] * count,
        run_vehicle=vehicles[np.where(lowest == highest, lowest, 0)].tolist(),
        run_start=ints([UNKNOWN] * count),
        run_status=ints([Status.MADE] * count),
        stop_ids=stop_ids.tolist(),
        call_run=ints(np.cumsum(starts_run) - 1),
        call_stop=ints(renumbered[stop]),
        call_sequence=rows[_SEQUENCE],
        call_arrival=rows[_ARRIVAL],
        call_departure=rows[_DEPARTURE],
        call_skipped=rows[_STATE] == _SKIPPED,
    )
    return claims.with_calls(rows[_STATE] != _NO_DATA)


def _is_out_of_service(trip_type: str) -> int:
    return trip_type not in MISSING and plain(trip_type) not in ("inservice", "revenue")


def _reads(reading: Reading, text: str) -> bool:
    try:
        reading[text]
    except ValueError:
        return False
    return True


def _about(column: str, value: str, cause: str) -> str:
    about = {"column": column, "value": shortened(value.encode(errors="replace").decode()), "cause": cause}
    return (_("%(column)s “%(value)s”: %(cause)s") if about["value"] else _("%(column)s: %(cause)s")) % about
