"""A visit's sheet: the runs due beside the buses seen. Saving one turns its differences into taps."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, cast
from uuid import UUID

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from agency.complaints.sightings import Unseen, why_unseen
from agency.lib.clock import MINUTE
from agency.models import Observation, Stop, Visit
from agency.models.observations import Tap
from routing.models.steps import DueRun
from routing.street.replay import replay


@dataclass
class Row:
    run: DueRun | None  # None for a bus that is not on the list
    bus: Observation | None = None
    stop: Stop | None = None  # a nearby one
    why_unseen: Unseen | None = None

    @property
    def minutes_late(self) -> int | None:
        if self.run and self.bus and self.run["exact"] and not self.bus.time_estimated:
            return round((self.bus.time - self.run["time"]) / MINUTE)
        return None


@dataclass(frozen=True)
class Entry:
    """A row as it was typed."""

    key: UUID | None  # of the observation that the row showed
    values: dict[str, Any] | None  # an observation's fields, or None where no bus passed


def rows_of(visit: Visit) -> list[Row]:
    """A row for each run due, and then one for each further bus. A loop is due twice, so a bus takes the nearer."""
    rows, further = [Row(cast(DueRun, run), stop=stop) for stop, run in visit.runs_listed()], []
    for bus in visit.observations.filter(undone=False).select_related("line", "stop"):
        free = [
            (abs(row.run["time"] - bus.time), position)
            for position, row in enumerate(rows)
            if row.run and not row.bus and (row.run["trip_id"], row.run["trip_start"]) == (bus.trip_id, bus.trip_start)
        ]
        if free:
            rows[min(free)[1]].bus = bus
        else:
            further.append(Row(None, bus, bus.stop))
    if visit.status == Visit.Status.MADE:
        any_bus_seen = bool(further) or any(row.bus for row in rows)
        for row in rows:
            if (run := row.run) and not row.bus:
                row.why_unseen = why_unseen(
                    visit, run["trip_id"], run["trip_start"], run["time"], any_bus_seen=any_bus_seen
                )
    return rows + further


def are_many(unseen: int, due: int) -> bool:
    """Whether so many runs were left unticked that the controller should say why. static/js/street/ending.js agrees."""
    return unseen >= 3 or (unseen == 2 and due <= 4)


@transaction.atomic
def save_sheet(
    user: User,
    visit: Visit,
    start: int,
    end: int,
    entries: Sequence[Entry],
    *,
    no_bus_passed: bool = False,
    count_incomplete: bool = False,
) -> None:
    """Times are whole minutes: where a phone recorded the same minute, its seconds stay."""
    visit = Visit.objects.select_for_update().get(pk=visit.pk)
    start, end = _keep_seconds(start, visit.actual_start), _keep_seconds(end, visit.actual_end)
    taps = []
    stored = (visit.actual_start, visit.actual_end, visit.no_bus_passed, visit.count_incomplete)
    if (start, end, no_bus_passed, count_incomplete) != stored:
        ending = {"time": end, "no_bus_passed": no_bus_passed, "count_incomplete": count_incomplete}
        taps += [Tap(kind=Tap.Kind.START, values={"time": start}), Tap(kind=Tap.Kind.END, values=ending)]

    unclaimed = {bus.key: bus for bus in visit.observations.filter(undone=False)}
    shown = [unclaimed.pop(entry.key, None) if entry.key else None for entry in entries]
    for entry, bus in zip(entries, shown, strict=True):
        values = entry.values
        if values is None:
            taps += [Tap(kind=Tap.Kind.UNDO, target=bus.key)] if bus else []
            continue
        if bus is None and (bus := _twin(values, list(unclaimed.values()))):
            # It was saved since the form was drawn, by a phone or by this very form. Blanks erase none of it.
            del unclaimed[bus.key]
            values = _filled_in(values)
        taps += _amendments(bus, values) if bus else [Tap(kind=Tap.Kind.BUS, values=values)]
    _record(user, visit, taps)


@transaction.atomic
def skip_on_paper(user: User, visit: Visit, reason: str) -> None:
    visit = Visit.objects.select_for_update().get(pk=visit.pk)
    taps = [Tap(kind=Tap.Kind.UNDO, target=bus.key) for bus in visit.observations.filter(undone=False)]
    if (visit.status, visit.skip_reason) != (Visit.Status.SKIPPED, reason):
        taps.append(Tap(kind=Tap.Kind.SKIP, values={"reason": reason}))
    _record(user, visit, taps)


def _twin(values: dict[str, Any], buses: Sequence[Observation]) -> Observation | None:
    def is_twin(bus: Observation) -> bool:
        if values.get("trip_id"):
            return (bus.trip_id, bus.trip_start) == (values["trip_id"], values["trip_start"])
        return bus.line_id == values["line_id"] and bus.time // MINUTE == values["time"] // MINUTE

    return min(filter(is_twin, buses), key=lambda bus: abs(bus.time - values["time"]), default=None)


def _filled_in(values: dict[str, Any]) -> dict[str, Any]:
    filled = {name: value for name, value in values.items() if value and name not in ("time", "time_estimated")}
    return filled if values["time_estimated"] else filled | {"time": values["time"], "time_estimated": False}


def _amendments(bus: Observation, values: dict[str, Any]) -> list[Tap]:
    if "time" in values:
        values = values | {"time": _keep_seconds(values["time"], bus.time)}
    changes = {name: value for name, value in values.items() if value != getattr(bus, name)}
    if "line_id" in changes:
        changes |= {"trip_id": "", "trip_start": None}
    return [Tap(kind=Tap.Kind.AMEND, target=bus.key, values=changes)] if changes else []


def _keep_seconds(typed: int, stored: int | None) -> int:
    return stored if stored is not None and stored // MINUTE == typed // MINUTE else typed


def _record(user: User, visit: Visit, taps: Sequence[Tap]) -> None:
    # A sheet corrects all that came before it, even from a phone whose clock runs a little ahead.
    at = max([timezone.now(), *visit.taps.values_list("at", flat=True)])
    for tap in taps:
        at += datetime.timedelta(microseconds=1)
        tap.visit, tap.user, tap.at, tap.on_paper = visit, user, at, True
    Tap.objects.bulk_create(taps)
    replay(visit, user)
