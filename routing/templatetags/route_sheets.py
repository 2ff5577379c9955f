"""What a printed route sheet needs beyond a visit's stored step."""

from django import template

from agency.complaints.briefing import Briefing, briefings
from routing.models.steps import DueRun, Place, VisitStep, run_key

register = template.Library()


@register.filter
def runs_to_tick(step: VisitStep) -> list[tuple[Place | None, DueRun]]:
    """As `Visit.runs_listed`, which a draft has no row for."""
    listed: list[tuple[Place | None, DueRun]] = [(None, run) for run in step["expected"]]
    for place in step.get("nearby", ()):
        known = {run_key(run) for _stop, run in listed}
        listed += [(place["stop"], run) for run in place["expected"] if run_key(run) not in known]
    return sorted(listed, key=lambda pair: pair[1]["time"])


@register.filter
def complaints_to_check(step: VisitStep) -> list[Briefing]:
    return list(briefings(asked["id"] for asked in step.get("requests", ()) if asked["kind"] == "complaint").values())
