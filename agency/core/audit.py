"""The audit trail."""

from typing import Any

from django.contrib.auth.base_user import AbstractBaseUser
from django.contrib.auth.models import AnonymousUser, User
from django.db.models import Model, QuerySet

from agency.models import AuditEntry

Actor = AbstractBaseUser | AnonymousUser | None


def audit(user: Actor, action: str, subject: Model, /, **detail: Any) -> AuditEntry:
    """Record a change, in the transaction that makes it. `action` is a plain past verb, such as "closed"."""
    return AuditEntry.objects.create(
        user=user if isinstance(user, User) else None,
        username=user.username if isinstance(user, User) else "",
        action=action,
        subject_type=subject._meta.label_lower,
        subject_id=str(subject.pk),
        subject=str(subject),
        detail=detail,
    )


def trail_of(subject: Model) -> QuerySet[AuditEntry]:
    """What was done to a record, latest first."""
    return AuditEntry.objects.filter(subject_type=subject._meta.label_lower, subject_id=str(subject.pk))
