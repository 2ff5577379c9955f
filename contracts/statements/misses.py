"""Which runs a month is charged for, as reported or as hidden. No run is both."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from contracts.checking.fines import chargeable
from contracts.checking.runs import RunKey
from contracts.decisions.dossiers import Dossier
from contracts.decisions.excuses import Admission, admissions_in
from contracts.models.findings import Finding
from contracts.models.reports import ReportRow


@dataclass(frozen=True)
class Caught:
    """A confirmed finding."""

    dossier: Dossier
    fined: int  # as hidden
    waived: int
    unlisted: int  # of those waived, how many no report names: they were admitted in answer to a notice


@dataclass(frozen=True)
class Misses:
    reported: list[Admission]
    caught: list[Caught]

    @property
    def hidden(self) -> int:
        return sum(each.fined for each in self.caught)

    @property
    def unlisted(self) -> list[tuple[Finding, RunKey]]:
        """The reported misses that come from no row of a report."""
        return [(each.dossier.finding, run) for each in self.caught for run in each.dossier.runs[: each.unlisted]]


def misses_in(month: datetime.date, dossiers: Sequence[Dossier], is_covered: Callable[[ReportRow], bool]) -> Misses:
    """A late admission is a reported miss, unless its run is fined as hidden. Only a waiver turns that back."""
    confirmed = [dossier for dossier in dossiers if dossier.finding.state == Finding.State.CONFIRMED]
    counts = chargeable([(set(dossier.runs), dossier.finding.count) for dossier in confirmed])
    caught, spoken_for, fined_as_hidden = [], set[int](), set[int]()
    for dossier, count in zip(confirmed, counts, strict=True):
        rows = [row.pk for row in dossier.late_rows if row.pk not in spoken_for][:count]
        waived = min(dossier.waived, count)
        spoken_for.update(rows)
        fined_as_hidden.update(rows[waived:])
        caught.append(Caught(dossier, count - waived, waived, max(0, waived - len(rows))))
    admissions = [each for each in admissions_in(month) if is_covered(each.row)]
    return Misses([each for each in admissions if each.row.pk not in fined_as_hidden], caught)
