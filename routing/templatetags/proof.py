"""How close a plan's outline is proved to be to the best possible, and how the solver got there."""

from decimal import Decimal
from typing import Any

from django import template
from django.utils.translation import gettext_lazy as _

from routing.models import Plan
from routing.plans.failures import proof_failed

register = template.Library()

_STAGE_NAMES = {
    "greedy": _("Greedy routes"),
    "knapsack": _("Set a rough ceiling"),
    "search": _("Search for better routes"),
    "bound": _("Work out the ceiling"),
    "preselect": _("Search the most promising stops"),
    "recombine": _("Combine the routes found"),
    "branch": _("Lower the ceiling, case by case"),
    "cpsat": _("Exact solver (CP-SAT)"),
    "mip": _("Exact solver (SCIP)"),
}


@register.simple_tag
def proof_of(plan: Plan) -> dict[str, Any]:
    best = max((prize for _seconds, prize, _bound in plan.trace), default=plan.prize)
    return {
        "gap": _gap(plan.prize, plan.bound),
        "loss_to_greedy": -(plan.scheduled_gain_over_greedy or 0),
        "best_found": best if best > plan.prize else None,
        "stages": _stages(plan.stages, plan.failed_parts),
        "failed": proof_failed(plan),
        "chart": _chart(plan.trace),
    }


def _gap(prize: int, bound: int | None) -> Decimal | None:
    """In percent of the bound, rounded up so that the claim stays true. None if there is no bound over the prize."""
    if bound is None or prize > bound:
        return None
    places = 2 if 1000 * (bound - prize) < bound else 1
    return Decimal(-(100 * 10**places * (prize - bound) // max(bound, 1))).scaleb(-places)


def _stages(stages: list[dict[str, Any]], failed_parts: list[str]) -> list[dict[str, Any]]:
    """A row for each kind of stage, with what it gained in all its turns."""
    rows: dict[str, dict[str, Any]] = {}
    prize, bound = 0, None
    for stage in stages:
        name = stage["name"]
        row = rows.setdefault(name, {"name": _STAGE_NAMES.get(name, name), "seconds": 0, "gain": 0, "lowered": 0})
        row["failed"] = name in failed_parts
        row["seconds"] += stage["seconds"]
        row["gain"] += stage["prize"] - prize
        if bound is None:
            row["first_bound"] = stage["bound"]
        elif row.get("first_bound") is not None:
            row["first_bound"] -= bound - stage["bound"]
        else:
            row["lowered"] += bound - stage["bound"]
        prize, bound = stage["prize"], stage["bound"]
    return list(rows.values())


def _chart(trace: list[list[Any]]) -> dict[str, list[dict[str, float]]] | None:
    prizes = [{"x": round(seconds, 3), "y": prize} for seconds, prize, _bound in trace if prize]
    bounds = [{"x": round(seconds, 3), "y": bound} for seconds, _prize, bound in trace if bound is not None]
    has_a_story = len({point["y"] for point in prizes}) > 1 or (len(prizes) > 1 and bounds)
    return {"prizes": prizes, "bounds": bounds} if has_a_story else None
