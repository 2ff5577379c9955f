"""Knowing a complaint again when it comes a second time."""

import hashlib
import json
from typing import Any

from django.db import IntegrityError
from django.utils.translation import gettext as _

from agency.complaints.actions import log
from agency.core.audit import Actor
from agency.errors import InputError
from agency.models.complaints import Complaint
from agency.network.lookup import loosely


def source_key(*facts: Any) -> str:
    return "1:" + hashlib.sha256(json.dumps(facts, default=str).encode()).hexdigest()


def with_reference(reference: str) -> Complaint | None:
    """The complaint that has it, whatever its case and leading zeros. Older data may hold several: the first."""
    if not (wanted := loosely(reference.strip())):
        return None
    candidates = Complaint.objects.with_places().filter(search_text__contains=wanted).order_by("pk")
    return next((complaint for complaint in candidates if loosely(complaint.reference) == wanted), None)


def check_reference(reference: str, complaint: Complaint | None) -> None:
    """Refuse to give a complaint, or with None a new one, a reference that another has."""
    if complaint and loosely(reference) == loosely(complaint.reference):
        return
    if other := with_reference(reference):
        raise InputError(_("Complaint #%(number)d has this reference already.") % {"number": other.pk})


def log_once(user: Actor, **fields: Any) -> tuple[Complaint, bool]:
    """The complaint with this reference, and whether it had to be logged."""
    reference = fields.get("reference", "")
    if not reference:
        return log(user, **fields), True
    if known := with_reference(reference):
        return known, False
    key = source_key("reference", loosely(reference))
    # The key settles a race. A complaint whose reference has been changed since has no more claim to it.
    for holder in Complaint.objects.filter(source_key=key):
        if loosely(holder.reference) != loosely(reference):
            Complaint.objects.filter(pk=holder.pk).update(source_key="")
    try:
        return log(user, source_key=key, **fields), True
    except IntegrityError:
        return Complaint.objects.with_places().get(source_key=key), False
