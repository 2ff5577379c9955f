"""The one place where a complaint changes state, so that its history misses nothing."""

from typing import Any

from agency.core.audit import Actor, audit
from agency.models import Visit
from agency.models.complaints import Complaint, ComplaintQuerySet


def locked() -> ComplaintQuerySet:
    """Complaints that no other transaction may change until this one ends."""
    return Complaint.objects.select_for_update(of=["self"]).with_places().order_by("pk")


def move(
    complaint: Complaint, state: Complaint.State, visit: Visit | None, user: Actor = None, /, **detail: Any
) -> None:
    complaint.state, complaint.visit = state, visit
    if state != Complaint.State.OPEN:
        complaint.left_out_on, complaint.left_out_reason, complaint.left_out_shift = None, "", None
    complaint.save()
    if visit and state != Complaint.State.CLOSED:
        detail |= {"visit": visit.pk, "date": visit.date, "stop": visit.stop.name}
    audit(user, "reopened" if state == Complaint.State.OPEN else state.value, complaint, **detail)


def put_back(complaint: Complaint, cause: str, user: Actor = None) -> None:
    """Open a complaint again because its visit came to nothing. agency.complaints.events words the causes."""
    visit = complaint.visit
    about = {"visit": visit.pk, "date": visit.date, "note": visit.skip_reason} if visit else {}
    move(complaint, Complaint.State.OPEN, None, user, cause=cause, **about)
