"""What staff do to complaints."""

import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from agency.complaints.states import locked, move, put_back
from agency.complaints.verification import shortfall
from agency.core.audit import Actor, audit
from agency.core.roles import Role
from agency.errors import InputError
from agency.lib.search_text import fold
from agency.models import Line, LineStop, Stop
from agency.models.complaints import Complaint, ComplaintQuerySet

HANDLERS = (Role.COMPLAINTS, Role.PLANNER)
"""Who may log and change complaints. All office staff may read them."""


def check_place(stop: Stop | None, line: Line | None) -> None:
    """Refuse a place where no visit could ever check a complaint."""
    if not stop and not line:
        raise InputError(_("Choose a stop, a line or both."))
    if stop and stop.retired:
        raise InputError(_("The stop %(stop)s is retired: the current feed no longer has it.") % {"stop": stop})
    if line and line.retired:
        raise InputError(_("Line %(line)s is retired: the current feed no longer has it.") % {"line": line})
    if stop and line and not LineStop.objects.filter(stop=stop, line=line).exists():
        raise InputError(_("Line %(line)s does not call at %(stop)s.") % {"line": line, "stop": stop})


@transaction.atomic
def log(user: Actor, *, file: str = "", **fields: Any) -> Complaint:
    """Open a complaint with these model fields. `file` names the spreadsheet that it came from."""
    logged_at = fields.pop("logged_at", None) or timezone.now()
    complaint = Complaint(logged_at=logged_at, counts_from=logged_at, **fields)
    check_place(complaint.stop, complaint.line)
    _save(complaint)
    if file:
        audit(user, "imported", complaint, file=file)
    else:
        audit(user, "logged", complaint)
    return complaint


def order_survey(stop: Stop | None, line: Line | None, minutes: int, user: Actor) -> Complaint:
    """Ask for one long stay, which is planned and checked like any complaint."""
    return log(user, stop=stop, line=line, least_stay=minutes, survey=True)


@transaction.atomic
def edit(complaint: Complaint, user: Actor, **fields: Any) -> Complaint:
    """Change model fields. A complaint that moves, or now asks for more than its visit gives, opens again."""
    complaint = locked().get(pk=complaint.pk)
    if complaint.state == Complaint.State.CLOSED:
        raise InputError(_("This complaint is closed. Reopen it to change it."))
    changed = {name: value for name, value in fields.items() if getattr(complaint, name) != value}
    if not changed:
        return complaint
    changes = {name: [_plain(getattr(complaint, name)), _plain(value)] for name, value in changed.items()}
    for name, value in changed.items():
        setattr(complaint, name, value)
    if changed.keys() & {"stop", "line"}:
        check_place(complaint.stop, complaint.line)
        complaint.left_out_on, complaint.left_out_reason = None, ""
    _save(complaint)
    audit(user, "edited", complaint, changes=changes)
    if changed.keys() & {"stop", "line", "least_stay"} and not _visit_still_serves(complaint):
        put_back(complaint, "edited", user)
    return complaint


@transaction.atomic
def close(complaint: Complaint, user: Actor, outcome: str = "") -> Complaint:
    complaint = locked().get(pk=complaint.pk)
    if complaint.state == Complaint.State.CLOSED:
        raise InputError(_("This complaint is closed already."))
    complaint.outcome = outcome
    evidence = complaint.visit if complaint.state == Complaint.State.CHECKED else None
    move(complaint, Complaint.State.CLOSED, evidence, user, note=outcome)
    return complaint


@transaction.atomic
def reopen(complaint: Complaint, user: Actor, note: str = "") -> Complaint:
    """Ask for another visit. Those made so far no longer count."""
    complaint = locked().get(pk=complaint.pk)
    if complaint.is_waiting:
        raise InputError(_("This complaint is open already."))
    complaint.outcome, complaint.counts_from = "", timezone.now()
    move(complaint, Complaint.State.OPEN, None, user, note=note)
    return complaint


def waiting_at(stop: Stop | None, line: Line | None) -> ComplaintQuerySet:
    """The complaints that a new one at this place might repeat, latest first."""
    place = Q(pk=None)
    if stop:
        place |= Q(stop=stop)
    if line:
        place |= Q(line=line, stop=None) if stop else Q(line=line)
    return Complaint.objects.waiting().with_places().filter(place)


def _save(complaint: Complaint) -> None:
    try:
        complaint.clean_fields(exclude=["stop", "line", "visit"])
    except ValidationError as error:
        raise InputError(" ".join(error.messages)) from None
    complaint.search_text = fold(complaint.note, complaint.reference)
    complaint.save()


def _visit_still_serves(complaint: Complaint) -> bool:
    return complaint.visit is None or not shortfall(complaint, complaint.visit)


def _plain(value: object) -> object:
    """A field's value as the history keeps it."""
    if isinstance(value, Stop):
        return f"{value.name} ({value.code or value.gtfs_id})"
    return str(value) if isinstance(value, Line | datetime.date) else value
