"""The page for the board."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from agency.core.roles import Role, allow
from agency.network.feeds import today
from contracts.terms.wording import PREMISES
from contracts.verdict.comparison import before_and_after, stated_limits
from contracts.verdict.judging import Grounds
from contracts.verdict.recommendation import recommend
from contracts.views.scenarios import chosen_comparison


@allow(Role.MANAGER)
@require_safe
def board(request: HttpRequest) -> HttpResponse:
    """`recommend` is the key of a scenario whose fines to put forward. They are judged on today's figures."""
    grounds = Grounds.load()
    contract, comparison = grounds.contract, chosen_comparison(request, grounds)
    choices = [
        column
        for column in comparison.columns
        if column.outcome.currency == contract.currency and column.outcome.play.hidden_fine < contract.retender_cost
    ]
    chosen = next((column for column in choices if column.key == request.GET.get("recommend")), None)
    fines = (chosen.outcome.play.reported_fine, chosen.outcome.play.hidden_fine) if chosen else None
    recommendation = recommend(grounds, fines)
    options = before_and_after(recommendation)
    context = {
        "contract": contract,
        "recommendation": recommendation,
        "options": options,
        "chart": [
            {
                "name": column.name,
                "reported": round(column.verdict.missed_a_year - column.verdict.hidden_a_year),
                "hidden": round(column.verdict.hidden_a_year),
            }
            for column in options.columns
        ],
        "comparison": comparison,
        "choices": choices,
        "chosen": chosen,
        "kept": [(name, value) for name in ("show", "baseline") for value in request.GET.getlist(name)],
        "limits": stated_limits(contract),
        "premises": PREMISES,
        "today": today(),
    }
    return render(request, "contract/print.html", context)
