"""What it means to a planner that a part of planning failed. The parts are named by `routing.cdp.Failures`."""

import datetime
from collections.abc import Iterable

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext_lazy as _

from routing.models import Plan

_NO_DRAW = _("The random choice of places failed, so the operator may be able to predict where controllers go.")
_NO_PROOF = _("Working out the ceiling failed, so less is proved about how close this plan is to the best possible.")
_LESS_SEARCH = _("A search for better routes failed, so this plan may check less than it could.")
_NO_OUTLINE = _("No outline of the routes was found, so this plan may check less than it could, and nothing is proved.")
_NO_FITTING = _("The search on real departures failed, so this plan may watch fewer runs and meet fewer complaints.")
_OTHER = _("A step of planning failed, so this plan may be less good than usual.")

_EFFECTS = {
    "solve": _NO_OUTLINE,
    "fitting": _NO_FITTING,
    "draw": _NO_DRAW,  # in the plans of earlier releases
    "knapsack": _NO_PROOF,
    "bound": _NO_PROOF,
    "branch": _NO_PROOF,
    "search": _LESS_SEARCH,
    "preselect": _LESS_SEARCH,
    "recombine": _LESS_SEARCH,
    "cpsat": _LESS_SEARCH,
}


def failure_notices(parts: Iterable[str]) -> list[str]:
    """A sentence for each effect of the failed parts, in the reader's language. An unknown part gets a general one."""
    return list(dict.fromkeys(str(_EFFECTS.get(part, _OTHER)) for part in parts))


def proof_failed(plan: Plan) -> bool:
    return any(_EFFECTS.get(part) in (_NO_PROOF, _NO_OUTLINE) for part in plan.failed_parts)


def plans_with_failures(now: datetime.datetime) -> QuerySet[Plan]:
    """Those that are published or the newest draft, and are made today or for a day not yet over. `now` is local."""
    midnight = now.replace(hour=0, minute=0, second=0, microsecond=0)
    newer = Plan.objects.filter(date=OuterRef("date"), version__gt=OuterRef("version"))
    is_in_use = Q(status=Plan.Status.PUBLISHED) | Q(~Exists(newer), status=Plan.Status.DRAFT)
    is_recent = Q(date__gte=now.date()) | Q(created_at__gte=midnight)
    return Plan.objects.filter(is_in_use, is_recent).exclude(failed_parts=[]).order_by("date", "version")
