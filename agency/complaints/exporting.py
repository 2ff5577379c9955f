"""The list of complaints as a table."""

from collections.abc import Iterator

from django.utils import timezone
from django.utils.translation import gettext as _

from agency.models.complaints import Complaint, ComplaintQuerySet
from agency.models.timing import days_in_words
from agency.network.feeds import today
from agency.network.identity import FeedIds, ids_on


def table_of(complaints: ComplaintQuerySet, *, with_callers: bool) -> Iterator[list[object]]:
    """A header, and a row for each complaint."""
    titles: list[object] = [
        *[_("Number"), _("Reference"), _("Received"), _("Stop id"), _("Stop"), _("Line"), _("Category"), _("Note")],
        *[_("Happened on"), _("Happened at"), _("Vehicle"), _("Time"), _("Days"), _("Urgency"), _("Due date")],
        *[_("Status"), _("Verdict"), _("Outcome"), _("Merged into"), _("Replied")],
    ]
    yield [*titles, _("Caller"), _("Contact")] if with_callers else titles
    ids = ids_on(today())
    for complaint in complaints.with_places().iterator():
        row = _row(complaint, ids)
        yield [*row, complaint.caller_name, complaint.caller_contact] if with_callers else row


def _row(complaint: Complaint, ids: FeedIds) -> list[object]:
    stop, line = complaint.stop, complaint.line
    return [
        complaint.pk,
        complaint.reference,
        timezone.localdate(complaint.logged_at),
        ids.id_of(stop) if stop else None,
        stop.name if stop else None,
        line.name if line else None,
        complaint.title,
        complaint.note,
        complaint.happened_on,
        None if complaint.happened_at is None else f"{complaint.happened_at:%H:%M}",
        complaint.vehicle,
        complaint.hours,
        days_in_words(complaint.weekdays),
        complaint.get_urgency_display(),
        complaint.due_date,
        complaint.get_state_display(),
        complaint.get_verdict_display(),
        complaint.outcome,
        complaint.merged_into_id,
        timezone.localdate(complaint.replied_at) if complaint.replied_at else None,
    ]
