"""What a record, or a sheet of sightings, would change in money. It is tried out, and then rolled back."""

import datetime
from collections.abc import Callable, Iterable

from django.db import transaction

from contracts.findings.refresh import check_month
from contracts.models.findings import Finding, MonthCheck
from contracts.models.records import RecordImport
from contracts.previews.effects import Effect
from contracts.records.importing import accept, months_of
from contracts.statements.drafting import draft


def effects_of_change(months: Iterable[datetime.date], change: Callable[[], object]) -> list[Effect]:
    checks = {month: check_month(month) for month in sorted(months)}  # first, since a transaction holds others up
    before = {month: draft(check) for month, check in checks.items()}
    effects = []
    with transaction.atomic():
        change()
        for month, old in before.items():
            new = draft(_checked_again(checks[month]))
            hidden = old["hidden_charge"]["amount"], new["hidden_charge"]["amount"]
            effects.append(Effect(f"{month:%Y-%m}", new["currency"], old["total"], new["total"], *hidden, suspicions=0))
        transaction.set_rollback(True)
    return effects


def price_record(preview: RecordImport) -> list[Effect]:
    """The effects are kept with the preview, for its page."""
    effects = effects_of_change(months_of(preview), lambda: accept(RecordImport.objects.get(pk=preview.pk), None))
    RecordImport.objects.filter(pk=preview.pk, is_preview=True).update(effects=[each.as_json() for each in effects])
    return effects


def _checked_again(check: MonthCheck) -> MonthCheck:
    """Comparing is slow, and can change the money only through a finding that was once confirmed."""
    is_at_stake = Finding.objects.filter(month=check.month, decision=Finding.Decision.CONFIRMED).exists()
    return check_month(check.month) if is_at_stake else check
