"""A plan's complaints and pins as its page lists them, with what has become of those that it left out."""

from collections.abc import Sequence
from typing import Any

from django.urls import reverse

from agency.core.stored_text import as_one_of
from agency.lib.clock import DAY, format_time
from agency.models.complaints import Complaint
from routing.models import Pin, Plan
from routing.models.steps import RequestInPlan


def requests_shown(plan: Plan, pins: Sequence[Pin]) -> list[dict[str, Any]]:
    """Those left out come first. One `is_waiting` until it is closed, removed or taken up by another plan."""
    left_out = [asked["id"] for asked in plan.requests if asked["reason"] and asked["kind"] == "complaint"]
    still_open = Complaint.objects.filter(pk__in=left_out, state=Complaint.State.OPEN).values_list("pk", flat=True)
    waiting = {*(("complaint", pk) for pk in still_open), *(("pin", pin.pk) for pin in pins)}
    return [
        {
            **asked,
            "place": _place(asked),
            "is_waiting": bool(asked["reason"]) and (asked["kind"], asked["id"]) in waiting,
            "add_shift": _form_for_the_shift(plan, asked),
        }
        for asked in sorted(plan.requests, key=lambda asked: (not asked["reason"], -asked["urgency"]))
    ]


def _place(asked: RequestInPlan) -> str:
    """A complaint's place was stored in the language of whoever made the plan."""
    if asked["kind"] == "pin":
        return asked["place"]
    return as_one_of(asked["place"], "Line %(line)s at %(stop)s", "Line %(line)s")


def _form_for_the_shift(plan: Plan, asked: RequestInPlan) -> str:
    if not (shift := asked.get("shift")):
        return ""
    start, end = (format_time(seconds % DAY)[:5] for seconds in shift)
    query = {"date": plan.date.isoformat(), "start": start, "end": end, "keep_weekly": "on"}
    return reverse("one-off-shift-add", query=query)
