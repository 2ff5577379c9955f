"""What staff do to complaints."""

import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from agency.complaints.callers import CALLER_FIELDS
from agency.complaints.merging import pass_on_verdict
from agency.complaints.runs import runs_of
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

_ASKED_OF_A_VISIT = {"stop", "line", "least_stay", "time_from", "time_to", "weekdays"}
_WORKING_DAYS = [0, 1, 2, 3, 4]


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
    complaint = Complaint(logged_at=logged_at, **{"counts_from": logged_at, **fields})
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
    changes = {
        name: [_plain(getattr(complaint, name)), _plain(value)]
        for name, value in changed.items()
        if name not in CALLER_FIELDS  # the history is read by more people, and is never erased
    }
    for name, value in changed.items():
        setattr(complaint, name, value)
    if changed.keys() & {"stop", "line"}:
        check_place(complaint.stop, complaint.line)
    if changed.keys() & _ASKED_OF_A_VISIT:
        complaint.left_out_on, complaint.left_out_reason, complaint.left_out_shift = None, "", None
    if changed.keys() & {"stop", "line", "happened_on", "happened_at"}:
        complaint.run = ""
    _save(complaint)
    if changes:
        audit(user, "edited", complaint, changes=changes)
    if changed.keys() & set(CALLER_FIELDS):
        audit(user, "changed the caller", complaint)
    if changed.keys() & _ASKED_OF_A_VISIT and not _visit_still_serves(complaint):
        put_back(complaint, "edited", user)
    return complaint


@transaction.atomic
def choose_run(complaint: Complaint, user: Actor, key: str) -> Complaint:
    """Say which of the possible runs it was. Unless the complaint asks for a span, a visit will be for that run."""
    complaint = locked().get(pk=complaint.pk)
    run = next((run for run in runs_of(complaint) if run.key == key), None)
    if run is None:
        raise InputError(_("That is not one of the runs that it may have been."))
    fields: dict[str, Any] = {"line": run.line}
    if complaint.time_to is None:
        weekday = run.due_at.weekday()
        fields["time_from"] = run.due_at.time().replace(second=0)
        fields["weekdays"] = complaint.weekdays or (_WORKING_DAYS if weekday in _WORKING_DAYS else [weekday])
    complaint = edit(complaint, user, **fields)
    complaint.run = key
    complaint.save(update_fields=["run"])
    audit(user, "chose the run", complaint, line=run.line.name, due=f"{run.due_at:%H:%M}")
    return complaint


@transaction.atomic
def close(complaint: Complaint, user: Actor, outcome: str = "", verdict: str = "") -> Complaint:
    """With no verdict it is undecided. A survey has none."""
    complaint = locked().get(pk=complaint.pk)
    if complaint.state == Complaint.State.CLOSED:
        raise InputError(_("This complaint is closed already."))
    complaint.outcome, complaint.closed_at, complaint.replied_at = outcome, timezone.now(), None
    complaint.verdict = "" if complaint.survey else Complaint.Verdict(verdict or Complaint.Verdict.UNDECIDED).value
    evidence = complaint.visit if complaint.state == Complaint.State.CHECKED else None
    move(complaint, Complaint.State.CLOSED, evidence, user, note=outcome, verdict=complaint.verdict)
    pass_on_verdict(complaint)
    return complaint


@transaction.atomic
def reopen(complaint: Complaint, user: Actor, note: str = "") -> Complaint:
    """Ask for another visit. Those made so far no longer count, and a duplicate stands by itself again."""
    complaint = locked().get(pk=complaint.pk)
    if complaint.is_waiting:
        raise InputError(_("This complaint is open already."))
    complaint.outcome, complaint.counts_from = "", timezone.now()
    complaint.verdict, complaint.closed_at, complaint.merged_into = "", None, None
    move(complaint, Complaint.State.OPEN, None, user, note=note)
    pass_on_verdict(complaint)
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
        complaint.clean_fields(exclude=["stop", "line", "visit", "merged_into"])
    except ValidationError as error:
        raise InputError(" ".join(error.messages)) from None
    complaint.search_text = fold(complaint.note, complaint.reference, complaint.vehicle)
    complaint.caller_search_text = fold(complaint.caller_name, complaint.caller_contact)
    complaint.save()


def _visit_still_serves(complaint: Complaint) -> bool:
    return complaint.visit is None or not shortfall(complaint, complaint.visit)


def _plain(value: object) -> object:
    """A field's value as the history keeps it."""
    if isinstance(value, Stop):
        return f"{value.name} ({value.code or value.gtfs_id})"
    if isinstance(value, datetime.time):
        return f"{value:%H:%M}"
    return str(value) if isinstance(value, Line | datetime.date) else value
