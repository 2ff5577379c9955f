"""A manager's decision on a suspicion."""

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from agency.core.audit import Actor, audit
from agency.errors import InputError
from contracts.core.locking import lock_fines
from contracts.models.findings import Finding


@transaction.atomic
def review(finding: Finding, decision: Finding.Decision, reason: str, user: Actor, *, fingerprint: str = "") -> None:
    """Confirm or dismiss. `fingerprint` is that of the evidence which the manager had in front of them."""
    lock_fines()
    finding.refresh_from_db()
    if not finding.can_be_reviewed:
        raise InputError(_("This is not a suspicion that stands, so there is nothing to decide."))
    if fingerprint and fingerprint != finding.fingerprint:
        raise InputError(_("The evidence has changed since you opened it. Look at it again."))
    if not reason.strip():
        raise InputError(_("Give the reason for the decision."))
    before = finding.state
    finding.decision, finding.reason = decision, reason.strip()
    finding.reviewed_by, finding.reviewed_at = user.get_username() if user else "", timezone.now()
    finding.reviewed_fingerprint = finding.fingerprint
    finding.state = finding.standing_state()
    finding.save()
    audit(user, decision.value, finding, before=before, reason=finding.reason, evidence=finding.evidence)
