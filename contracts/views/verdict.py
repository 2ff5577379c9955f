"""The Contract page: the verdict on the contract's fines, and what stands behind it."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from agency.core.roles import Role, allow
from agency.errors import InputError
from agency.models import Operator
from agency.network.feeds import today
from contracts.game import Assumptions
from contracts.terms.in_force import periods, terms_for
from contracts.terms.outcomes import Outcome
from contracts.terms.wording import PREMISES
from contracts.verdict import refitting
from contracts.verdict.judging import Grounds, Verdict
from contracts.verdict.recommendation import recommend
from contracts.verdict.remedies import all_lines, lines_where_hiding_pays, remedies_for

_LINES_SHOWN = 10


@allow(Role.MANAGER)
@require_safe
def contract(request: HttpRequest) -> HttpResponse:
    grounds = Grounds.load()
    lines = lines_where_hiding_pays(grounds.verdict)
    context = {
        **control_context(grounds),
        "contract": grounds.contract,
        "in_force": _in_force(grounds),
        "holds_from": periods()[-1].since,
        "all_lines": all_lines(grounds.verdict),
        "first_lines": lines[:_LINES_SHOWN],
        "other_lines": lines[_LINES_SHOWN:],
        "evidence": grounds.evidence,
        "refitted": refitting.refitted(grounds),
        "recommendation": recommend(grounds),
        "theory": Outcome(grounds.assumptions, grounds.contract.equilibrium()),
        "is_preset": grounds.assumptions == Assumptions(),
        "parameters": grounds.assumptions.parameters(),
        "premises": PREMISES,
        "operators": Operator.objects.filter(in_contract=True, retired=False),
    }
    return render(request, "contract/contract.html", context)


@allow(Role.MANAGER)
@require_POST
def refit(request: HttpRequest) -> HttpResponse:
    try:
        refitting.refit(request.user)
    except InputError as error:
        messages.error(request, str(error))
    else:
        messages.success(request, _("The forecast now uses the return on spending that the months observed show."))
    return redirect("contract")


def control_context(grounds: Grounds) -> dict[str, Any]:
    """What contract/verdict.html and contract/control.html show."""
    from routing.coverage.grid_display import gaps_in_words

    verdict = grounds.verdict
    return {"verdict": verdict, "remedies": remedies_for(grounds, verdict), "gaps": gaps_in_words(verdict.control.gaps)}


def _in_force(grounds: Grounds) -> Verdict | None:
    """On this month's fines, where the contract's newest are others that have yet to start."""
    terms, newest = terms_for(today()), grounds.contract
    fines = terms.reported_fine, terms.hidden_fine
    if fines == (newest.reported_fine, newest.hidden_fine) or terms.currency != newest.currency:
        return None
    return grounds.judge(float(terms.reported_fine), float(terms.hidden_fine))
