"""What must be up to date before a statement is drafted: the comparison, and service quality if the terms price it."""

import datetime

from agency.core.audit import Actor
from agency.models import Job
from contracts.findings.refresh import check_month, current_check
from contracts.models.findings import MonthCheck
from contracts.models.records import MeasuredMonth
from contracts.quality.measuring import basis_of, measure_month
from contracts.tasks.records import request_measuring
from contracts.tasks.reports import request_comparison
from contracts.terms.in_force import terms_for


def ready_check(month: datetime.date) -> MonthCheck | None:
    """The month's comparison, unless drafting would first have slow work to do."""
    if _prices_quality(month) and not MeasuredMonth.objects.filter(month=month, basis=basis_of(month)).exists():
        return None
    return current_check(month)


def make_ready(month: datetime.date) -> MonthCheck:
    if _prices_quality(month):
        measure_month(month)
    return check_month(month)


def request_readying(month: datetime.date, user: Actor) -> Job:
    return (request_measuring if _prices_quality(month) else request_comparison)(month, user)


def _prices_quality(month: datetime.date) -> bool:
    terms = terms_for(month)
    return bool(terms.km_deduction or terms.punctuality_fine or terms.tracking_fine)
