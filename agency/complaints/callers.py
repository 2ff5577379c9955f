"""A caller's name and contact: who may see them, and their erasure.

They are kept on the complaint alone. No audit entry or plan repeats them, so erasing them there is enough.
"""

import datetime

from django.contrib.auth.base_user import AbstractBaseUser
from django.contrib.auth.models import AnonymousUser
from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db import transaction
from django.utils import timezone

from agency.complaints.states import locked
from agency.core.audit import Actor, audit
from agency.core.roles import Role, has_role
from agency.models.complaints import Complaint, ComplaintSettings

CALLER_FIELDS = ("caller_name", "caller_contact")
CALLER_READERS = (Role.COMPLAINTS,)


def may_see_callers(user: AbstractBaseUser | AnonymousUser) -> bool:
    return has_role(user, *CALLER_READERS)


def email_of(complaint: Complaint) -> str:
    """The first email address in the caller's contact, which may hold a phone number too."""
    for word in complaint.caller_contact.replace(",", " ").replace(";", " ").split():
        address = word.strip("<>().")
        try:
            validate_email(address)
        except ValidationError:
            continue
        return address
    return ""


def erasure_date(complaint: Complaint) -> datetime.datetime | None:
    return complaint.closed_at + _kept_for() if complaint.closed_at else None


@transaction.atomic
def erase_caller(complaint: Complaint, user: Actor) -> Complaint:
    complaint = locked().get(pk=complaint.pk)
    if complaint.caller_name or complaint.caller_contact:
        complaint.caller_name = complaint.caller_contact = complaint.caller_search_text = ""
        complaint.caller_erased_at = timezone.now()
        complaint.save()
        audit(user, "erased the caller", complaint)
    return complaint


@transaction.atomic
def erase_expired() -> None:
    """Erase the callers of the complaints that have been closed for as long as the settings allow."""
    expired = locked().filter(closed_at__lte=timezone.now() - _kept_for())
    for complaint in expired.exclude(caller_name="", caller_contact=""):
        erase_caller(complaint, None)


def _kept_for() -> datetime.timedelta:
    return datetime.timedelta(days=ComplaintSettings.load().caller_days)
