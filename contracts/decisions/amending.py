from typing import Any

from django.db import transaction

from agency.core.audit import Actor
from contracts.models.contract import Contract
from contracts.models.reports import ReportPeriod
from contracts.reports.closing import settle
from contracts.terms.editing import save_contract
from contracts.terms.in_force import terms_for


@transaction.atomic
def amend(contract: Contract, user: Actor, **when: Any) -> bool:
    """`save_contract`, and then work out again which reports were in time, wherever the deadline has moved."""
    months = sorted(set(ReportPeriod.objects.values_list("month", flat=True)))
    before = {month: terms_for(month).days_to_report for month in months}
    changed = save_contract(contract, user, **when)
    for month in months:
        if terms_for(month).days_to_report != before[month]:
            settle(month)
    return changed
