"""Draw up a notice, and freeze it. Stopcheck sends no mail: the manager serves the documents."""

import datetime
from collections.abc import Iterable
from decimal import Decimal

from django.db import transaction
from django.db.models.fields.json import KT
from django.utils import translation
from django.utils.translation import gettext as _

from agency.core.audit import Actor, audit
from agency.core.languages import current_language
from agency.errors import InputError
from agency.models import Operator
from agency.network.feeds import today
from contracts.checking.evidence import digest as digest_of
from contracts.core.locking import lock_fines
from contracts.core.months import days_of
from contracts.decisions.dossiers import Dossier, dossiers_in
from contracts.findings.refresh import check_month, current_check
from contracts.models.findings import Finding, MonthCheck
from contracts.models.notices import Notice
from contracts.models.reports import Report
from contracts.notices.document import FORMAT, NoticeDocument
from contracts.records.days import record_basis
from contracts.statements.cases import Anonymiser, case_of
from contracts.statements.document import Case
from contracts.statements.letters import letter_of
from contracts.terms.in_force import terms_for

_STANDING = (*Finding.WAITING, Finding.State.QUERY, Finding.State.CONFIRMED)


def draft_notice(month: datetime.date, language: str = "") -> NoticeDocument:
    """Every finding and query that stands, unless an earlier notice put it with the same evidence."""
    new = not_yet_put(month, [each for each in dossiers_in(month) if each.finding.state in _STANDING])
    terms, anonymous, language = terms_for(month), Anonymiser(new), language or current_language()
    with translation.override(language):
        findings = [_case(each, anonymous) for each in new if not _is_query(each.finding)]
        queries = [_case(each, anonymous) for each in new if _is_query(each.finding)]
    concerned = {each.finding.line.operator_id for each in new}
    return {
        "format": FORMAT,
        "month": f"{month:%Y-%m}",
        "simulated": Report.objects.filter(periods__month=month, periods__in_force=True, is_simulated=True).exists(),
        "operators": [operator.name for operator in Operator.objects.all() if operator.pk in concerned],
        "letter": letter_of(terms, language),
        "currency": terms.currency,
        "hidden_fine": f"{terms.hidden_fine:.2f}",
        "firm_chance": terms.firm_chance,
        "findings": findings,
        "queries": queries,
        "fingerprints": {str(each.finding.pk): each.finding.fingerprint for each in new},
    }


def not_yet_put(month: datetime.date, dossiers: Iterable[Dossier]) -> list[Dossier]:
    """Those that no notice has put to the operator with the evidence that they have now."""
    put: dict[str, str] = {}
    for fingerprints in Notice.objects.filter(month=month).reverse().values_list("document__fingerprints", flat=True):
        put |= fingerprints or {}
    return [each for each in dossiers if put.get(str(each.finding.pk)) != each.finding.fingerprint]


def lower_fine_in_notice(month: datetime.date) -> Decimal | None:
    """The hidden fine that the month's last notice named, if its terms have raised it since."""
    last = Notice.objects.filter(month=month).annotate(fine=KT("document__hidden_fine"))
    named = last.values_list("fine", flat=True).first()
    return Decimal(named) if named and Decimal(named) < terms_for(month).hidden_fine else None


def notice_digest(document: NoticeDocument) -> str:
    return digest_of(document["fingerprints"])


def earliest_answer_date(month: datetime.date) -> datetime.date:
    return today() + datetime.timedelta(days=terms_for(month).days_to_answer)


def is_running(month: datetime.date) -> bool:
    return today() <= days_of(month)[-1]


def days_without_record(month: datetime.date) -> int:
    """The past days that lack a record where one is expected: the terms require it, or other days have one."""
    with_feed = MonthCheck.objects.filter(month=month).values_list("days", flat=True).first() or {}
    over = today()
    past = [day for day in map(datetime.date.fromisoformat, with_feed) if day < over]
    recorded = [bool(basis) for basis in record_basis(past).values()]
    return recorded.count(False) if any(recorded) or terms_for(month).tracked_share else 0


def send_notice(
    month: datetime.date,
    user: Actor,
    *,
    answer_by: datetime.date | None = None,
    note: str = "",
    language: str = "",
    digest: str = "",
    early: bool = False,
) -> Notice:
    """Freeze the month's next notice, which closes the month. `digest` is that of the draft that the manager saw."""
    if is_running(month) and not early:
        raise InputError(
            _("The month is not over. A notice closes it, so any miss that the operator reports afterwards is late.")
        )
    earliest = earliest_answer_date(month)
    if answer_by and answer_by < earliest:
        raise InputError(_("The contract gives the operator until %(date)s to answer.") % {"date": earliest})
    check_month(month)
    with transaction.atomic():
        lock_fines()
        document = draft_notice(month, language) if current_check(month) else None
        if document is None or digest not in ("", notice_digest(document)):
            raise InputError(_("The month has changed since this draft was made. Look at it again before sending it."))
        if not document["fingerprints"]:
            raise InputError(_("This month has no finding or query that is still to be put to the operator."))
        notice = as_sent_today(month, document, answer_by)
        notice.sent_by, notice.note = user.get_username() if user else "", Anonymiser([])(note.strip())
        notice.save()
        notice.findings.set(map(int, document["fingerprints"]))
        counts = {"findings": len(document["findings"]), "queries": len(document["queries"])}
        audit(user, "sent", notice, answer_by=notice.answer_by.isoformat(), **counts)
    return notice


def as_sent_today(month: datetime.date, document: NoticeDocument, answer_by: datetime.date | None = None) -> Notice:
    """The notice that a draft would become. It is not saved."""
    last = Notice.objects.filter(month=month).defer("document").first()
    return Notice(
        month=month,
        version=last.version + 1 if last else 1,
        answer_by=answer_by or earliest_answer_date(month),
        language=document["letter"]["language"],
        document=document,
    )


def _is_query(finding: Finding) -> bool:
    return not finding.firm and finding.state != Finding.State.CONFIRMED


def _case(dossier: Dossier, anonymous: Anonymiser) -> Case:
    """The operator is heard before a decision is made known."""
    return {**case_of(dossier, anonymous), "reason": "", "reviewed_by": "", "reviewed_on": ""}
