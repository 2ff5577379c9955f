"""What a report would change in money. It is tried out in a transaction that is then rolled back."""

import copy
import datetime
from dataclasses import asdict, dataclass
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.utils.formats import date_format, number_format
from django.utils.translation import gettext as _

from contracts.core.months import days_of
from contracts.findings.refresh import check_month
from contracts.models.findings import Finding
from contracts.reports import store
from contracts.reports.preview import Preview
from contracts.statements.drafting import draft
from contracts.statements.readiness import make_ready


@dataclass(frozen=True)
class Effect:
    """On one month's statement. The amounts are texts, as in a statement, so that it can be stored as JSON."""

    month: str
    currency: str
    total_before: str
    total_after: str
    hidden_before: str  # the part of the total that is for hidden runs
    hidden_after: str
    suspicions: int  # not yet reviewed, so in no total, and naming a run that the file would newly report in time

    @property
    def difference(self) -> Decimal:
        return Decimal(self.total_after) - Decimal(self.total_before)

    @property
    def lowers_hidden_fines(self) -> bool:
        return Decimal(self.hidden_after) < Decimal(self.hidden_before)

    def as_json(self) -> dict[str, Any]:
        return asdict(self)

    def __str__(self) -> str:
        amounts = ("total_before", "total_after", "hidden_before", "hidden_after")
        facts: dict[str, Any] = {name: self._money(getattr(self, name)) for name in amounts}
        facts |= {"month": date_format(datetime.date.fromisoformat(f"{self.month}-01"), "F Y")}
        if self.difference:
            sentences = [_("The fines for %(month)s would go from %(total_before)s to %(total_after)s.")]
        else:
            sentences = [_("The fines for %(month)s would stay at %(total_before)s.")]
        if self.hidden_before != self.hidden_after:
            sentences.append(_("Those for hidden runs would go from %(hidden_before)s to %(hidden_after)s."))
        elif Decimal(self.hidden_before):
            sentences.append(_("Those for hidden runs would stay at %(hidden_before)s."))
        if self.suspicions:
            sentences.append(_("Suspicions waiting for review whose runs it reports: %(count)d."))
        return " ".join(sentence % {**facts, "count": self.suspicions} for sentence in sentences)

    def _money(self, amount: str) -> str:
        return f"{number_format(Decimal(amount), 2, force_grouping=True)} {self.currency}"


def effects_of(preview: Preview) -> list[Effect]:
    """For each month that the report speaks for or has a run in. Call it before the preview is kept."""
    if not preview.periods or store.already_loaded(preview.report):
        return []
    months = {period.month for period in preview.periods}
    months |= {row.date.replace(day=1) for row in preview.rows if row.period}
    checks = {month: make_ready(month) for month in sorted(months)}  # first, since a transaction holds others up
    effects = []
    with transaction.atomic():
        before = {month: (draft(check), set(store.cancellations(days_of(month)))) for month, check in checks.items()}
        store.accept(store.keep(copy.deepcopy(preview)))
        for month, (old, reported) in before.items():
            now_reported = set(store.cancellations(days_of(month)))
            findings = Finding.objects.filter(month=month).only("date", "runs")
            waiting, new_runs = findings.filter(state__in=Finding.WAITING), now_reported - reported
            suspicions = sum(any((each.date, *run) in new_runs for run in each.runs) for each in waiting)
            # Comparing again is slow, and can change the money only through a finding that was once confirmed.
            is_at_stake = now_reported != reported and findings.filter(decision=Finding.Decision.CONFIRMED).exists()
            new = draft(check_month(month) if is_at_stake else checks[month])
            hidden = old["hidden_charge"]["amount"], new["hidden_charge"]["amount"]
            effects.append(Effect(f"{month:%Y-%m}", new["currency"], old["total"], new["total"], *hidden, suspicions))
        transaction.set_rollback(True)
    return effects
