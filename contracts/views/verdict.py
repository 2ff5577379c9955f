"""The Contract page: what the game expects of the present fines."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from agency.core.roles import Role, allow
from agency.models import Operator
from contracts.game import Assumptions
from contracts.models.contract import Contract
from contracts.terms.control import recent_checking, roster
from contracts.terms.outcomes import Outcome, best_outcome
from contracts.terms.wording import PREMISES


@allow(Role.MANAGER)
def contract(request: HttpRequest) -> HttpResponse:
    terms = Contract.load()
    assumptions = terms.assumptions()
    outcome, best = Outcome(assumptions, terms.equilibrium()), best_outcome(assumptions)
    context = {
        **control_context(outcome),
        "contract": terms,
        "best": best,
        "gain": best.utility_a_year - outcome.utility_a_year,
        "is_preset": assumptions == Assumptions(),
        "parameters": assumptions.parameters(),
        "premises": PREMISES,
        "operators": Operator.objects.filter(in_contract=True, retired=False),
    }
    return render(request, "contract/contract.html", context)


def control_context(outcome: Outcome) -> dict[str, Any]:
    """What contract/control.html shows."""
    return {"outcome": outcome, "roster": roster(), "checking": recent_checking()}
