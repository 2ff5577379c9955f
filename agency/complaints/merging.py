"""Several calls about one thing. One complaint is checked and decided, and each caller gets its verdict."""

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from agency.complaints.states import locked
from agency.core.audit import Actor, audit
from agency.errors import InputError
from agency.models.complaints import Complaint


@transaction.atomic
def merge(duplicate: Complaint, into: Complaint, user: Actor) -> Complaint:
    """Close `duplicate` in favour of `into`, which becomes as pressing as either was. Reopening it undoes that."""
    main_pk = Complaint.objects.get(pk=into.pk).merged_into_id or into.pk
    if main_pk == duplicate.pk:
        raise InputError(_("A complaint cannot be merged into itself, or into one of its own duplicates."))
    both = {complaint.pk: complaint for complaint in locked().filter(pk__in=[duplicate.pk, main_pk])}
    duplicate, main = both[duplicate.pk], both[main_pk]
    if duplicate.survey or main.survey:
        raise InputError(_("A survey cannot be merged."))
    if duplicate.state == Complaint.State.CLOSED:
        raise InputError(_("This complaint is closed already."))
    if main.merged_into_id:
        raise InputError(_("Someone merged that complaint at the same moment. Try again."))

    duplicate.state, duplicate.visit = Complaint.State.CLOSED, None
    duplicate.left_out_on, duplicate.left_out_reason, duplicate.left_out_shift = None, "", None
    for complaint in [duplicate, *locked().filter(merged_into=duplicate)]:
        complaint.merged_into = main
        _follow(complaint, main)
        audit(user, "merged", complaint, into=main.pk)
    if main.state != Complaint.State.CLOSED:
        main.urgency = max(main.urgency, duplicate.urgency)
        main.due_date = min(filter(None, [main.due_date, duplicate.due_date]), default=None)
        main.save()
    audit(user, "took in", main, duplicate=duplicate.pk)
    return duplicate


def pass_on_verdict(main: Complaint) -> None:
    """Call it when a complaint has been closed or reopened."""
    for duplicate in locked().filter(merged_into=main):
        _follow(duplicate, main)


def _follow(duplicate: Complaint, main: Complaint) -> None:
    duplicate.verdict, duplicate.replied_at = main.verdict, None
    duplicate.closed_at = timezone.now() if main.state == Complaint.State.CLOSED else None
    duplicate.save()
