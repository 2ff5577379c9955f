"""Decisions on many findings at once, and waivers."""

from collections.abc import Iterable, Mapping

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from agency.core.audit import Actor, audit
from agency.errors import InputError
from contracts.core.locking import lock_fines
from contracts.decisions.dossiers import Dossier, dossiers_of
from contracts.decisions.reasons import reason_for
from contracts.findings.review import review
from contracts.models.findings import Finding
from contracts.models.statements import Waiver


@transaction.atomic
def decide(
    fingerprints: Mapping[int, str], decision: Finding.Decision, user: Actor, *, reason: str = "", stock: str = ""
) -> list[Finding]:
    """Decide all of these findings or none. Each goes by its id, with the fingerprint that the manager saw, or ""."""
    lock_fines()
    text = reason_for(decision, stock, reason)
    if not text.strip():
        raise InputError(_("Give the reason for the decision."))
    dossiers = _chosen(fingerprints)
    for dossier in dossiers:
        try:
            _check_stock_reason(stock, dossier)
            review(dossier.finding, decision, text, user, fingerprint=fingerprints[dossier.finding.pk])
        except InputError as error:
            raise _about(dossier, error, among=len(dossiers)) from error
    return [dossier.finding for dossier in dossiers]


@transaction.atomic
def waive(ids: Iterable[int], reason: str, user: Actor) -> list[Finding]:
    """Let the runs that were admitted late count as reported misses. All of these findings, or none."""
    lock_fines()
    if not reason.strip():
        raise InputError(_("Give the reason for the waiver."))
    dossiers = _chosen(ids)
    for dossier in dossiers:
        if not dossier.can_be_waived:
            error = InputError(_("It has no late admission that is still to be waived."))
            raise _about(dossier, error, among=len(dossiers))
        ruling = {"reason": reason.strip(), "decided_by": user.get_username() if user else ""}
        Waiver.objects.update_or_create(
            finding=dossier.finding, defaults={**ruling, "count": dossier.admitted_late, "decided_at": timezone.now()}
        )
        audit(user, "waived", dossier.finding, reason=reason.strip(), runs=dossier.admitted_late)
    return [dossier.finding for dossier in dossiers]


@transaction.atomic
def revoke_waiver(finding: Finding, user: Actor) -> None:
    lock_fines()
    if Waiver.objects.filter(finding=finding).delete()[0]:
        audit(user, "waiver revoked", finding)


def _chosen(ids: Iterable[int]) -> list[Dossier]:
    wanted = set(ids)
    if not wanted:
        raise InputError(_("Tick at least one finding."))
    findings = list(Finding.objects.filter(pk__in=wanted).select_related("line").defer("line__geometry"))
    if missing := wanted - {finding.pk for finding in findings}:
        raise InputError(_("There is no finding %(number)d.") % {"number": min(missing)})
    return dossiers_of(findings)


def _check_stock_reason(stock: str, dossier: Dossier) -> None:
    """The statement will quote the reason, so one that speaks of the operator's answer must be true of it."""
    if stock == "admitted" and dossier.admitted_late < dossier.finding.count:
        raise InputError(_("The operator has not admitted it, so that reason would be untrue."))
    if stock == "silence" and dossier.response != "silent" and not dossier.answered_late:
        raise InputError(_("The operator has not missed a date to answer it by, so that reason would be untrue."))
    if stock == "silence" and dossier.later_times:
        raise InputError(_("The operator has sent new times for it, so that reason would be untrue."))
    if stock == "unproven" and dossier.response != "contested" and not dossier.later_times:
        raise InputError(_("The operator has not contested it, so that reason would be untrue."))


def _about(dossier: Dossier, error: InputError, *, among: int) -> InputError:
    if among == 1:
        return InputError(str(error))
    about = {"number": dossier.finding.pk, "cause": error}
    return InputError(_("Nothing was saved, because of finding %(number)d. %(cause)s") % about)
