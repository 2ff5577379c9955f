"""Read a notice's workbook as it comes back, with "admitted" or "contested" and a reason on each row."""

import datetime
import hashlib
import re
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal

from django.conf import settings
from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop, ngettext

from agency.core.audit import Actor, audit
from agency.spreadsheets import Choices, Sheet, SheetError, read_sheet
from agency.spreadsheets.headers import plain
from contracts.core.locking import lock_fines
from contracts.models.notices import Answer, Notice
from contracts.notices.answers import LONGEST_REASON, date_received, keep_answer
from contracts.terms.in_force import terms_for

KIND = "replies"

_ADMITTED, _CONTESTED = Answer.Position.ADMITTED.value, Answer.Position.CONTESTED.value
_TITLES = {
    "finding": [gettext_noop("Finding"), "Finding number", "Finding id", "Rilievo", "Numero rilievo"],
    "answer": [gettext_noop("Answer"), "Reply", "Response", "Risposta"],
    "reason": [gettext_noop("Reason"), "Explanation", "Comment", "Motivo", "Motivazione"],
    "notice": [gettext_noop("Notice")],
}
# The workbook's other columns, which are not worth a warning.
_OURS = ("Date", "Line", "Towards", "Due", "Kind", "Runs", "How many of them", "Why", "Chance")
_WORDS = {
    _ADMITTED: ["admitted", "admit", "ammesso", "ammessa", "riconosciuto", "riconosciuta"],
    _CONTESTED: ["contested", "contest", "disputed", "denied", "contestato", "contestata"],
}
_NUMBER = re.compile(r"#?\s*([0-9]{1,3}(?:[.,'\s][0-9]{3})+|[0-9]{1,18})")


@dataclass(frozen=True)
class ReplyRead:
    admitted: int
    contested: int
    changed: int  # the answers that are new, or differ from the last
    unanswered: int  # the notice's findings that have no answer even now
    warnings: list[str]
    currency: str
    admitted_fines: Decimal  # what the findings that it admits are fined, if they are confirmed
    contested_fines: Decimal


@transaction.atomic
def import_reply(
    data: bytes, name: str, choices: Choices, *, notice: Notice, user: Actor, received_on: datetime.date | None = None
) -> ReplyRead:
    """Keep the file and its answers, or nothing. An empty row leaves a finding's answer as it was."""
    received_on = date_received(notice, received_on)
    sheet = _sheet(data, name, choices)
    asked = set(notice.findings.values_list("pk", flat=True))
    given = _answers(sheet, notice, asked)

    lock_fines()
    reply, is_new = notice.replies.defer("data").get_or_create(
        notice=notice,
        sha256=hashlib.sha256(data).hexdigest(),
        defaults={"name": name[-255:], "data": data, "received_on": received_on, "added_by": _name_of(user)},
    )
    last = {answer.finding_id: (answer.position, answer.reason) for answer in notice.answers.all()}
    changed = {finding: said for finding, said in given.items() if is_new and last.get(finding) != said}
    for finding in notice.findings.filter(pk__in=changed).select_related("line").defer("line__geometry"):
        position, reason = changed[finding.pk]
        source = {"notice": notice, "reply": reply, "received_on": received_on}
        keep_answer(Answer(finding=finding, position=position, reason=reason, **source), user)
    if is_new:
        audit(user, "reply imported", notice, file=name, sha256=reply.sha256, answers=len(changed))

    warnings = list(sheet.warnings)
    if not is_new:
        warnings.append(_("This file was imported before, so it changes nothing."))
    if received_on > notice.answer_by:
        warnings.append(_("It came after the date to answer by. Its answers are kept, and marked as late."))
    if bare := sum(said == (_CONTESTED, "") for said in given.values()):
        text = ngettext("%(count)d row contests without a reason.", "%(count)d rows contest without a reason.", bare)
        warnings.append(text % {"count": bare})
    positions = Counter(position for position, _reason in given.values())
    unanswered = len(asked - given.keys() - last.keys())
    counts = positions[_ADMITTED], positions[_CONTESTED], len(changed), unanswered
    terms, runs = terms_for(notice.month), Counter[str]()
    for pk, count in notice.findings.filter(pk__in=given).values_list("pk", "count"):
        runs[given[pk][0]] += count
    at_stake = (runs[position] * terms.hidden_fine for position in (_ADMITTED, _CONTESTED))
    return ReplyRead(*counts, warnings, terms.currency, *at_stake)


def _name_of(user: Actor) -> str:
    return user.get_username() if user else ""


def _in_every_language(text: str) -> list[str]:
    spellings = [text]
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            spellings.append(_(text))
    return spellings


def _sheet(data: bytes, name: str, choices: Choices) -> Sheet:
    columns = {key: [*_in_every_language(titles[0]), *titles[1:]] for key, titles in _TITLES.items()}
    labels = {key: _(titles[0]) for key, titles in _TITLES.items()}
    for title in _OURS:
        columns[plain(title)], labels[plain(title)] = _in_every_language(title), _(title)
    return read_sheet(data, name, columns, [["finding", "answer"]], choices, labels=labels)


def _answers(sheet: Sheet, notice: Notice, asked: set[int]) -> dict[int, tuple[str, str]]:
    """The position and the reason, by finding."""
    usual = {word: position for position, words in _WORDS.items() for word in words}
    for value in Answer.Position.values:
        usual |= {plain(word): value for word in _in_every_language(value.capitalize())}
    meanings = {position.value: str(position.label) for position in Answer.Position}
    positions = sheet.words("answer", meanings, usual, needed=True)
    rows = zip(sheet.codes("finding"), positions, sheet.texts("reason"), sheet.texts("notice"), strict=True)
    given: dict[int, tuple[str, str]] = {}
    faults = []
    for row, (number, position, reason, of_notice) in enumerate(rows):
        if not position and not reason:
            continue
        finding = int(re.sub("[^0-9]", "", number)) if _NUMBER.fullmatch(number) else None
        if of_notice and plain(of_notice) != plain(str(notice)):
            raise sheet.error(row, "notice", _("this is not notice %(notice)s.") % {"notice": notice})
        if finding is None:
            faults.append(sheet.error(row, "finding", _("give the finding's number, as in the notice.")))
        elif finding not in asked:
            faults.append(sheet.error(row, "finding", _("notice %(notice)s has no such finding.") % {"notice": notice}))
        elif not position:
            faults.append(sheet.error(row, "answer", _("this row has a reason. Say if it is admitted or contested.")))
        elif len(reason) > LONGEST_REASON:
            cause = _("this is longer than %(limit)d letters. Shorten it, and attach the whole text to the finding.")
            faults.append(sheet.error(row, "reason", cause % {"limit": LONGEST_REASON}))
        elif given.setdefault(finding, (position, reason)) != (position, reason):
            faults.append(sheet.error(row, "finding", _("an earlier row answers this finding differently.")))
    if faults:
        raise SheetError.of_all(faults)
    if not given:
        raise SheetError.at(sheet.name, None, _("no row has an answer. Is this the workbook as it was sent?"))
    return given
