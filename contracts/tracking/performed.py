"""Join the two TIDES tables of a day, which may arrive apart, in parts, and again as corrections."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, replace

import numpy as np

from contracts.tracking.claims import UNKNOWN, Claims, Status, ints, joined

_NEARLY_ALL = 0.9

RunName = tuple[str, int]  # the scheduled trip, and its start


@dataclass(frozen=True)
class Delivery:
    """The tables of one day that came in one import."""

    trips: Claims | None = None
    visits: Claims | None = None


def join_tables(deliveries: Sequence[Delivery], trip_ids: Container[str]) -> Claims:
    """What the deliveries say together, given oldest first. A later one replaces the runs that it names."""
    parts: list[Claims] = []
    newer_runs: set[RunName] = set()
    newer_calls: set[RunName] = set()
    for number in reversed(range(len(deliveries))):
        trips, visits = deliveries[number].trips, deliveries[number].visits
        if visits:
            visits = _named(visits, _trips_for(number, deliveries), trip_ids)
            replaced = _among(visits, newer_calls)
            parts.append(_without(visits, replaced).with_calls(~replaced[visits.call_run]))
            newer_calls.update(_names(visits))
        if trips:
            parts.append(_without(trips, _among(trips, newer_runs)))
            newer_runs.update(_names(trips))
            if visits:
                newer_calls.update(_names(trips))
    return joined(parts)


def _trips_for(number: int, deliveries: Sequence[Delivery]) -> list[Claims]:
    """The tables that may explain a delivery's stop visits, likeliest first, since each export may number anew."""
    before, after = deliveries[:number][::-1], deliveries[number + 1 :]
    follows_its_trips = bool(before) and before[0].visits is None
    partner = [] if follows_its_trips else [later for later in after[:1] if later.visits is None]
    return [delivery.trips for delivery in (deliveries[number], *partner, *before, *after) if delivery.trips]


def _named(visits: Claims, tables: Sequence[Claims], trip_ids: Container[str]) -> Claims:
    """The stop visits, with the scheduled trip of each of their runs."""
    known: dict[str, tuple[str, int, int]] = {}
    for table in reversed(tables):
        facts = zip(table.run_trip, table.run_start.tolist(), table.run_status.tolist(), strict=True)
        known.update(zip(table.run_performed, facts, strict=True))
    # Without trips_performed, the ids can only be the timetable's own. A few that match would be a coincidence.
    if not known and sum(name in trip_ids for name in visits.run_performed) >= _NEARLY_ALL * visits.run_count:
        known = {name: (name, UNKNOWN, Status.MADE) for name in visits.run_performed}
    runs = [known.get(name, ("", UNKNOWN, Status.OTHER)) for name in visits.run_performed]
    # An export often lists the stops of a cancelled run too, so they are no claim that it was made.
    return replace(
        visits,
        run_trip=[trip for trip, _start, _status in runs],
        run_start=ints([start for _trip, start, _status in runs]),
        run_status=ints([status for _trip, _start, status in runs]),
    )


def _names(claims: Claims) -> list[RunName]:
    return list(zip(claims.run_trip, claims.run_start.tolist(), strict=True))


def _among(claims: Claims, names: Container[RunName]) -> np.ndarray:
    return np.array([name in names for name in _names(claims)], dtype=bool)


def _without(claims: Claims, runs: np.ndarray) -> Claims:
    return replace(claims, run_status=ints(np.where(runs, Status.OTHER, claims.run_status)))
