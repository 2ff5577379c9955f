"""The contract's tolerance, as planning asks for it."""

import datetime

from agency.lib.clock import MINUTE
from contracts.terms.in_force import terms_for
from routing.plans.tolerance import Tolerance


def tolerance_in_force(date: datetime.date) -> Tolerance:
    terms = terms_for(date)
    return terms.early_minutes * MINUTE, terms.late_minutes * MINUTE
