"""Store a sheet of sightings as visits that were made."""

import hashlib
import json
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.utils.translation import gettext as _

from agency.complaints.verification import review_visit
from agency.core.audit import Actor, audit
from agency.lib.clock import MINUTE
from agency.lib.search_text import fold
from agency.models import Controller, Observation, Visit
from agency.sightings import pricing
from agency.sightings.reading import Stay, read_sightings
from agency.spreadsheets import Choices

KIND = "sightings"  # under which the user's names for columns are remembered

_LONG_STAY = 30 * MINUTE  # checks a line with one run due. A shorter stay needs two


@dataclass
class ImportedSightings:
    visits: int = 0  # in the file
    buses: int = 0
    added: int = 0
    corrected: int = 0  # imported before, with other buses or times
    unchanged: int = 0
    warnings: list[str] = field(default_factory=list)
    effects: list[str] = field(default_factory=list)  # on each month's fines, where that was asked

    def as_json(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "effects"}

    def __str__(self) -> str:
        message = _(
            "Visits: %(visits)d. Buses: %(buses)d. New visits: %(added)d. Corrected: %(corrected)d. "
            "Already there: %(unchanged)d."
        )
        return message % vars(self)


def import_sightings(
    data: bytes, name: str, choices: Choices, user: Actor = None, *, priced: bool = False
) -> ImportedSightings:
    """A visit that overlaps an imported one, by the same person at the same stop, corrects it.

    A manager's preview is `priced`.
    """
    stays, warnings = read_sightings(data, name, choices)
    months = {stay.date.replace(day=1) for stay in stays}
    effects = pricing.effects_of(months, lambda: _store(stays, name, user)) if priced else []
    result = _store(stays, name, user)
    return replace(result, warnings=[*warnings, *result.warnings], effects=effects)


def _store(stays: list[Stay], name: str, user: Actor) -> ImportedSightings:
    result = ImportedSightings(len(stays), sum(len(stay.buses) for stay in stays))
    roster = {fold(controller.name): controller for controller in Controller.objects.all()}
    visits = [(_visit(stay, roster), stay) for stay in stays]
    with transaction.atomic():
        stored = _stored_visits(stays)
        kept, reported = [], 0
        for visit, stay in visits:
            same = [
                other
                for other in stored[visit.date, visit.stop_id, fold(stay.controller)]
                if (other.actual_start or 0) < stay.left and stay.arrived < (other.actual_end or 0)
            ]
            if any(other.source_key == visit.source_key for other in same):
                result.unchanged += 1
            elif any(other.origin != Visit.Origin.SURVEY for other in same):
                reported += 1
            else:
                _replace(same, visit, stored[visit.date, visit.stop_id, fold(stay.controller)])
                result.corrected, result.added = result.corrected + bool(same), result.added + (not same)
                kept.append((visit, stay, bool(same)))
        for visit, stay, is_correction in kept:
            _save(visit, stay, user)
            review_visit(visit)
            audit(user, "corrected" if is_correction else "imported", visit, file=name)
    if reported:
        message = _("Visits that the controller has already reported in Stopcheck were left out: %(count)d.")
        result.warnings.append(message % {"count": reported})
    return result


def _stored_visits(stays: list[Stay]) -> dict[tuple[Any, ...], list[Visit]]:
    made = Visit.objects.filter(date__range=(stays[0].date, stays[-1].date), status=Visit.Status.MADE)
    stored = defaultdict(list)
    for visit in made.exclude(origin=Visit.Origin.WAIT).select_related("controller").defer("expected"):
        person = visit.controller.name if visit.controller else visit.surveyor
        stored[visit.date, visit.stop_id, fold(person)].append(visit)
    return stored


def _replace(earlier: list[Visit], visit: Visit, stored: list[Visit]) -> None:
    """The visit keeps its address, since evidence links to it. What it said before is kept, as undone."""
    Observation.objects.filter(visit__in=earlier).update(undone=True)
    Visit.objects.filter(pk__in=[other.pk for other in earlier[1:]]).update(
        status=Visit.Status.WITHDRAWN, source_key=""
    )
    for other in earlier:
        stored.remove(other)
    visit.pk = earlier[0].pk if earlier else None


def _visit(stay: Stay, roster: dict[str, Controller]) -> Visit:
    network, controller = stay.network, roster.get(fold(stay.controller))
    stop_pk = network.ids.stop_pk[network.timetable.stops[stay.stop].id]
    buses = sorted(json.dumps(bus._replace(line=_line_pk(stay, bus.line))) for bus in stay.buses)
    content = [str(stay.date), stop_pk, fold(stay.controller), stay.arrived, stay.left, stay.is_doubtful, buses]
    return Visit(
        date=stay.date,
        stop_id=stop_pk,
        controller=controller,
        surveyor="" if controller else stay.controller,
        status=Visit.Status.MADE,
        origin=Visit.Origin.SURVEY,
        start=stay.arrived,
        end=stay.left,
        actual_start=stay.arrived,
        actual_end=stay.left,
        expected=_due_runs(stay),
        no_bus_passed=not stay.buses,
        count_incomplete=stay.is_doubtful,
        source_key=hashlib.sha256(json.dumps(content).encode()).hexdigest(),
    )


def _due_runs(stay: Stay) -> list[dict[str, Any]]:
    """As a plan lists them."""
    timetable, day = stay.network.timetable, stay.network.day(stay.date)
    due = []
    for call in day.calls_at(stay.stop, stay.arrived, stay.left).tolist():
        run = day.call_run[call]
        trip, line = int(day.run_trip[run]), timetable.lines[day.run_line[run]]
        if day.call_public[call]:
            due.append(
                {
                    "line": {"id": line.id, "name": line.name, "colour": line.colour},
                    "day": int(day.run_day[run]),
                    "exact": bool(day.run_exact[run]),
                    "headsign": timetable.trip_headsigns[trip],
                    "direction": int(timetable.trip_direction[trip]),
                    "trip_id": timetable.trip_ids[trip],
                    "trip_start": int(day.run_start[run]),
                    "time": int(day.call_departure[call]),
                    "estimated": bool(day.call_estimated[call]),
                }
            )
    return due


def _save(visit: Visit, stay: Stay, user: Actor) -> None:
    visit.save()
    due = Counter(stay.network.ids.line_pk[run["line"]["id"]] for run in visit.expected)
    visit.lines.set([line for line, runs in due.items() if runs > 1 or stay.left - stay.arrived >= _LONG_STAY])
    Observation.objects.bulk_create(
        Observation(
            visit=visit,
            time=bus.time,
            line_id=_line_pk(stay, bus.line),
            direction=bus.direction,
            vehicle=bus.vehicle,
            note=bus.note,
            recorded_by=user if isinstance(user, User) else None,
        )
        for bus in sorted(stay.buses, key=lambda bus: bus.time)
    )


def _line_pk(stay: Stay, line: int | None) -> int | None:
    return None if line is None else stay.network.ids.line_pk[stay.network.timetable.lines[line].id]
