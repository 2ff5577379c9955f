"""Changing the roster. It decides which hours are ever watched, so the audit trail has every change."""

from collections.abc import Callable
from typing import TypeVar

from django.db import transaction

from agency.core.audit import Actor, audit
from agency.models import Controller
from agency.models.absences import Absence, Holiday, OneOffShift
from agency.staff.roster import week_of

RosterRow = Controller | Absence | Holiday | OneOffShift
Row = TypeVar("Row", bound=RosterRow)

WEEKDAY_KEYS = [f"weekday_{weekday}" for weekday in range(7)]  # of an entry's details, each with that day's hours
_LEFT_OUT = ("id", "note")  # an absence's note may name an illness, and the trail is kept for good


@transaction.atomic
def save_audited(user: Actor, row: Row | None, save: Callable[[], Row]) -> Row:
    """Call `save`, and record what it changed in `row`. A row that is None, or not yet stored, is being added."""
    before = _facts(row) if row and row.pk else None
    saved = save()
    after = _facts(saved)
    if before is None:
        audit(user, "added", saved, **after)
    elif changes := {name: [before[name], value] for name, value in after.items() if value != before[name]}:
        audit(user, "changed", saved, changes=changes)
    return saved


@transaction.atomic
def delete_audited(user: Actor, row: RosterRow) -> None:
    audit(user, "deleted", row, **_facts(row))
    row.delete()


def _facts(row: RosterRow) -> dict[str, object]:
    """As the database has it, since a form changes its row before saving it."""
    stored = type(row)._default_manager.get(pk=row.pk)
    facts: dict[str, object] = {}
    for field in stored._meta.fields:
        if field.editable and field.name not in _LEFT_OUT:
            value = getattr(stored, field.name)
            facts[field.name] = str(value) if field.is_relation and value else value
    if isinstance(stored, Controller):
        week = week_of(stored.shifts.all())
        facts |= {key: [hours._asdict() for hours in week.get(day, ())] for day, key in enumerate(WEEKDAY_KEYS)}
    return facts
