"""Freeze a month's statement."""

import datetime
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _

from agency.core.audit import Actor, audit
from agency.errors import InputError
from agency.network.feeds import today
from contracts.core.locking import lock_fines
from contracts.findings.refresh import current_check
from contracts.models.statements import Statement
from contracts.statements.cases import Anonymiser
from contracts.statements.document import Document, substance
from contracts.statements.drafting import draft
from contracts.statements.readiness import make_ready


def issue(month: datetime.date, user: Actor, *, note: str = "", digest: str = "", language: str = "") -> Statement:
    """Issue the month's next version. `digest` is the substance of the draft that the manager had in front of them."""
    make_ready(month)
    with transaction.atomic():
        lock_fines()
        check = current_check(month)
        document = draft(check, language) if check else None
        if document is None or digest not in ("", substance(document)):
            raise InputError(_("The month has changed since this draft was made. Look at it again before issuing it."))
        last = Statement.objects.filter(month=month).defer("document").first()
        if last is None and not document["reports"]:
            raise InputError(_("There is no report for this month. Upload the operator's report first."))
        if last and last.digest == substance(document):
            raise InputError(_("Nothing has changed since statement %(last)s was issued.") % {"last": last})
        if last and not note.strip():
            raise InputError(_("Say why statement %(last)s is being corrected.") % {"last": last})
        statement = as_issued_today(month, document, last)
        statement.issued_by, statement.note = user.get_username() if user else "", Anonymiser([])(note.strip())
        statement.save()
        audit(user, "issued", statement, total=statement.total, currency=statement.currency, note=statement.note)
    return statement


def as_issued_today(month: datetime.date, document: Document, last: Statement | None) -> Statement:
    """The statement that a draft would become. It is not saved."""
    pay_by = today() + datetime.timedelta(days=document["letter"]["days_to_pay"])
    return Statement(
        month=month,
        version=last.version + 1 if last else 1,
        currency=document["currency"],
        total=Decimal(document["total"]),
        digest=substance(document),
        document={**document, "pay_by": pay_by.isoformat()},
    )
