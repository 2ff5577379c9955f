"""Play a visit's taps in the order in which they were made, so that the order of their arrival cannot matter."""

import datetime
from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django.contrib.auth.models import User

from agency.complaints.verification import review_visit
from agency.core.audit import audit
from agency.lib.clock import MINUTE
from agency.models import Observation, Visit
from agency.models.observations import Tap
from agency.network.identity import ids_on
from routing.models import Plan
from routing.street.waits import update_waits

DETAILS = ("did_not_stop", "left_early", "turned_short", "vehicle", "cleanliness", "courtesy", "note")

_BUS_FIELDS = ("time", "time_estimated", "stop_id", "line_id", "direction", "trip_id", "trip_start", *DETAILS, "undone")
_VISIT_FIELDS = ("status", "actual_start", "actual_end", "no_bus_passed", "count_incomplete", "skip_reason")
_STAY_KINDS = (Tap.Kind.START, Tap.Kind.END, Tap.Kind.SKIP)
_SAID_AT_THE_END = ("no_bus_passed", "count_incomplete")
_SAME_BUS = 2 * MINUTE

Values = dict[str, Any]


def replay(visit: Visit, user: User) -> None:
    """Bring the visit and its observations up to date. Call it in a transaction that has locked the visit's row."""
    taps = list(visit.taps.filter(refusal=""))
    undone = {tap.target for tap in taps if tap.kind == Tap.Kind.UNDO}
    buses_changed = _update_buses(visit, taps, undone, user)
    stay_changed = _update_stay(visit, taps, undone, user)
    update_waits(visit, taps, undone, user)
    if buses_changed or stay_changed:
        review_visit(visit, user)


def _update_buses(visit: Visit, taps: Sequence[Tap], undone: set[UUID | None], user: User) -> bool:
    stored = {bus.key: bus for bus in visit.observations.all()}
    sightings = [tap for tap in taps if tap.kind == Tap.Kind.BUS]
    buses = {key: _values(bus, _BUS_FIELDS) for key, bus in stored.items()}
    buses |= {tap.key: _values(Observation(**tap.values), _BUS_FIELDS) for tap in sightings}
    for tap in taps:
        if tap.kind == Tap.Kind.AMEND and tap.target in buses and tap.key not in undone:
            buses[tap.target] |= tap.values
    for key, values in buses.items():
        values["undone"] |= key in undone
    _drop_what_paper_holds(sightings, buses)

    changed = False
    for tap in sightings:
        if tap.key not in stored:
            bus = visit.observations.create(key=tap.key, recorded_by_id=tap.user_id, **buses[tap.key])
            audit(user, "recorded", bus, on_paper=tap.on_paper, **buses[tap.key])
            changed = True
    for key, bus in stored.items():
        if changes := _assign(bus, buses[key]):
            bus.save()
            audit(user, "undone" if bus.undone and "undone" in changes else "corrected", bus, **changes)
            changed = True
    return changed


def _drop_what_paper_holds(sightings: Sequence[Tap], buses: dict[UUID, Values]) -> None:
    """A phone that comes back to life after its sheet was typed in must not count each bus again."""
    for paper in (tap for tap in sightings if tap.on_paper and not buses[tap.key]["undone"]):
        late = (buses[tap.key] for tap in sightings if not tap.on_paper and _came_after(tap, paper))
        if twin := next((bus for bus in late if not bus["undone"] and _same_bus(bus, buses[paper.key])), None):
            twin["undone"] = True


def _came_after(tap: Tap, paper: Tap) -> bool:
    return tap.pk > paper.pk and tap.at < paper.at + datetime.timedelta(minutes=1)


def _same_bus(phone: Values, paper: Values) -> bool:
    same_run = all(phone[name] == paper[name] for name in ("line_id", "direction", "trip_id", "trip_start"))
    return same_run and (paper["time_estimated"] or abs(phone["time"] - paper["time"]) <= _SAME_BUS)


def _update_stay(visit: Visit, taps: Sequence[Tap], undone: set[UUID | None], user: User) -> bool:
    stay_taps = [tap for tap in taps if tap.kind in _STAY_KINDS]
    if not stay_taps and visit.status in (Visit.Status.MADE, Visit.Status.SKIPPED):
        return False  # generated history has no taps
    visit.was_withdrawn |= visit.status == Visit.Status.WITHDRAWN
    if visit.check_minutes is None:
        visit.check_minutes = _check_minutes(visit)
    changes = _assign(visit, _stay(visit, [tap for tap in stay_taps if tap.key not in undone]))
    visit.save(update_fields=[*_VISIT_FIELDS, "was_withdrawn", "check_minutes"])
    if changes:
        _credit_lines(visit, visit.check_minutes)
        audit(user, _action(visit, changes), visit, **changes)
    return bool(changes)


def _stay(visit: Visit, taps: Sequence[Tap]) -> Values:
    """Of two starts or two ends from a phone the first holds. Paper corrects either."""
    start = end = skip = None
    ending: Values = {}
    for tap in taps:
        if tap.kind == Tap.Kind.SKIP:
            start, end, skip = None, None, tap
        elif tap.kind == Tap.Kind.START and (start is None or tap.on_paper):
            start, skip = tap.values["time"], None
        elif tap.kind == Tap.Kind.END and (end is None or tap.on_paper):
            end, skip, ending = tap.values["time"], None, tap.values
    if start is None and skip is None:
        # Nothing shows that the controller was there before the first bus.
        start = min(visit.observations.filter(undone=False).values_list("time", flat=True), default=end)

    if start is not None:
        status = Visit.Status.STARTED if end is None else Visit.Status.MADE
        end = None if end is None else max(start, end)
    elif visit.was_withdrawn and not (skip and visit.status == Visit.Status.SKIPPED):
        status = Visit.Status.WITHDRAWN
    else:
        status = Visit.Status.SKIPPED if skip else Visit.Status.PLANNED
    said_empty, said_incomplete = (end is not None and ending.get(name, False) for name in _SAID_AT_THE_END)
    return {
        "status": status.value,
        "actual_start": start,
        "actual_end": end,
        "no_bus_passed": said_empty and not visit.observations.filter(undone=False).exists(),
        "count_incomplete": said_incomplete,
        "skip_reason": skip.values.get("reason", "") if skip else "",
    }


def _check_minutes(visit: Visit) -> dict[str, int]:
    """A line that the plan gives no stay for, being infrequent, needs the whole visit."""
    whole = (visit.end - visit.start) // MINUTE
    plans = Plan.objects.filter(date=visit.date).exclude(status=Plan.Status.DRAFT)
    known = {line["id"]: line.get("minutes", whole) for line in plans.values_list("lines", flat=True).first() or []}
    line_ids = map(ids_on(visit.date).id_of, visit.lines.all())
    return {line_id: min(known.get(line_id, whole), whole) for line_id in line_ids}


def _credit_lines(visit: Visit, check_minutes: dict[str, int]) -> None:
    stayed = visit.seconds_stayed
    checked = [line for line, minutes in check_minutes.items() if stayed is None or round(stayed / MINUTE) >= minutes]
    line_pk = ids_on(visit.date).line_pk
    visit.lines.set({line_pk[line] for line in checked if line in line_pk})


def _action(visit: Visit, changes: Values) -> str:
    if "status" not in changes:
        return "corrected"
    if visit.status == Visit.Status.STARTED and "actual_end" in changes:
        return "resumed"
    return {"started": "started", "made": "ended", "skipped": "skipped"}.get(visit.status, "reset")


def _values(record: Observation, names: Sequence[str]) -> Values:
    return {name: getattr(record, name) for name in names}


def _assign(record: Observation | Visit, values: Values) -> Values:
    """Set the fields, and return [before, after] for those that differ."""
    changes = {name: [getattr(record, name), new] for name, new in values.items() if getattr(record, name) != new}
    for name in changes:
        setattr(record, name, values[name])
    return changes
