"""Keep the operator's answers, and the files that come with them. Neither decides anything."""

import datetime
import hashlib

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from agency.core.audit import Actor, audit
from agency.errors import InputError
from agency.network.feeds import today
from contracts.core.locking import lock_fines
from contracts.models.findings import Finding
from contracts.models.notices import Answer, Attachment, Notice

MEGABYTE = 2**20
LARGEST_ATTACHMENT = 20 * MEGABYTE
LONGEST_REASON = 2000


def date_received(notice: Notice, given: datetime.date | None) -> datetime.date:
    """Today, unless another is given. An answer cannot come before its notice."""
    if given and given > today():
        raise InputError(_("The date received cannot be in the future."))
    if given and given < timezone.localdate(notice.sent_at):
        raise InputError(_("The date received is before notice %(notice)s was sent.") % {"notice": notice})
    return given or today()


def keep_answer(answer: Answer, user: Actor) -> None:
    answer.save()
    detail = {"position": answer.position, "reason": answer.reason, "received_on": answer.received_on.isoformat()}
    audit(user, "answered", answer.finding, notice=str(answer.notice), **detail)


@transaction.atomic
def record_answer(
    finding: Finding, position: str, reason: str, user: Actor, *, received_on: datetime.date | None = None
) -> Answer:
    """An answer that came outside the workbook, as in a letter."""
    lock_fines()
    notice = finding.notices.defer("document").first()
    if notice is None:
        raise InputError(_("No notice names this finding, so the operator has not been asked about it."))
    received_on = date_received(notice, received_on)
    answer = Answer(finding=finding, notice=notice, position=position, reason=reason.strip(), received_on=received_on)
    keep_answer(answer, user)
    return answer


@transaction.atomic
def attach(finding: Finding, upload: UploadedFile, user: Actor) -> Attachment:
    """The same file twice is kept once."""
    name = (upload.name or "")[-255:]
    if (upload.size or 0) > LARGEST_ATTACHMENT:
        error = _("%(name)s is larger than the limit of %(limit)d MB.")
        raise InputError(error % {"name": name, "limit": LARGEST_ATTACHMENT // MEGABYTE})
    data = upload.read()
    lock_fines()  # so that a double click keeps it once on PostgreSQL too
    attachment, is_new = finding.attachments.defer("data").get_or_create(
        finding=finding,
        sha256=hashlib.sha256(data).hexdigest(),
        defaults={"name": name, "data": data, "added_by": user.get_username() if user else ""},
    )
    if is_new:
        audit(user, "file attached", finding, file=name, sha256=attachment.sha256)
    return attachment


@transaction.atomic
def detach(attachment: Attachment, user: Actor) -> None:
    audit(user, "file removed", attachment.finding, file=attachment.name, sha256=attachment.sha256)
    attachment.delete()
