"""A finding as it is frozen for the operator to read. It names no controller."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from django.utils import timezone

from agency.models import Controller, Visit
from contracts.checking.evidence import Evidence
from contracts.decisions.dossiers import Dossier
from contracts.findings.wording import why
from contracts.models.notices import Attachment
from contracts.statements.document import AttachedFile, Case, Response

_LEFT_OUT = "[…]"
_HALF_A_NAME = re.compile(r"[^\W\d_]{4,}")
_WORD, _CAPITAL = re.compile(r"[^\W\d_]+|\d+"), re.compile(r"(?<=[a-z])(?=[A-Z])")


class Anonymiser:
    """Takes controllers' names out of what somebody typed: those on the roster, and those who made surveys."""

    def __init__(self, dossiers: Iterable[Dossier]) -> None:
        evidence = [piece for dossier in dossiers for piece in dossier.finding.evidence]
        surveyors = Visit.objects.exclude(surveyor="").order_by().values_list("surveyor", flat=True).distinct()
        roster = Controller.objects.values_list("name", flat=True)
        known = {name.strip() for name in (*roster, *surveyors, *(piece["controller"] for piece in evidence))}
        # A contractor may number or letter its staff. Such a mark names nobody, and is also a bus, a time or a word.
        names = [name for name in known if len(name) > 1 and not name.isdigit()]
        longest_first = sorted(names, key=len, reverse=True)
        whole = ["(?i:{})".format(r"\s+".join(map(re.escape, name.split()))) for name in longest_first]
        # A first name or a surname alone must have its capital, since many are also common words.
        halves = {half for name in names for half in _HALF_A_NAME.findall(name) if half.istitle()}
        either = "|".join([*whole, *sorted(half for half in halves if not half.startswith("Controll"))])
        self._names = re.compile(rf"(?<!\w)(?:{either})(?!\w)") if either else None

    def __call__(self, text: str) -> str:
        return self._names.sub(_LEFT_OUT, text) if self._names else text

    def file_name(self, name: str) -> str:
        """A file's name joins words in any way and seldom has capitals, so all of it goes if it may hold a name."""
        words = " ".join(_WORD.findall(_CAPITAL.sub(" ", name))).title()
        return name if self(name) == name and self(words) == words else _LEFT_OUT


def case_of(dossier: Dossier, anonymous: Anonymiser, *, fined: int = 0, waived: int = 0) -> Case:
    """`why` is put into the language that is active."""
    finding = dossier.finding
    return {
        "id": finding.pk,
        "date": finding.date.isoformat(),
        "time": finding.time,
        "line": finding.line.name,
        "headsign": finding.headsign,
        "runs": finding.runs,
        "count": finding.count,
        "chance": finding.chance,
        "firm": finding.firm,
        "why": why(finding.evidence, finding.count, finding.chance),
        "fined": fined,
        "reason": anonymous(finding.reason),
        "reviewed_by": anonymous(finding.reviewed_by),
        "reviewed_on": timezone.localdate(finding.reviewed_at).isoformat() if finding.reviewed_at else "",
        "evidence": [_impersonal(piece, anonymous) for piece in finding.evidence],
        "response": _response(dossier, anonymous),
        "admitted_late": dossier.admitted_late,
        "waived": waived,
        "waiver": anonymous(dossier.waiver.reason) if dossier.waiver and waived else "",
    }


def files_of(cases: Iterable[Case], anonymous: Anonymiser) -> defaultdict[int, list[AttachedFile]]:
    """By finding, the files that were attached to it."""
    files = defaultdict[int, list[AttachedFile]](list)
    attached = Attachment.objects.filter(finding__in=[case["id"] for case in cases])
    for finding, name, sha256 in attached.values_list("finding_id", "name", "sha256"):
        files[finding].append({"name": anonymous.file_name(name), "sha256": sha256})
    return files


def _impersonal(piece: Evidence, anonymous: Anonymiser) -> Evidence:
    """A controller's note stays, since it may speak for the operator."""
    buses: list[Any] = [{**bus, "note": anonymous(bus["note"])} if "note" in bus else bus for bus in piece["buses"]]
    return {**piece, "controller": "", "buses": buses}


def _response(dossier: Dossier, anonymous: Anonymiser) -> Response:
    notice, answer = dossier.notice, dossier.answer
    return {
        "kind": str(dossier.response),
        "answer_by": notice.answer_by.isoformat() if notice else None,
        "received_on": answer.received_on.isoformat() if answer else None,
        "reason": anonymous(answer.reason) if answer else "",
        "later_times": bool(dossier.later_times),
    }
