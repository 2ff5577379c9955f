"""Lockouts in the audit trail."""

from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.utils import timezone

from agency.core.audit import audit, trail_of


def audit_lockout(username: str | None, ip_address: str | None, **signal: Any) -> None:
    """Record a lockout once, though each attempt during it is signalled.

    A name that is no account's is left out, since it may be a password typed in the wrong field.
    """
    user = User.objects.filter(username=username).first() if username and "\0" not in username else None
    if user is None:
        return
    recent = trail_of(user).filter(action="locked out", at__gt=timezone.now() - settings.AXES_COOLOFF_TIME)
    if not recent.filter(detail__address=ip_address).exists():
        audit(None, "locked out", user, address=ip_address)
