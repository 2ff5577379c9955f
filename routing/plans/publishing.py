"""Publishing makes a plan the one that controllers follow, and its visits part of the history."""

from collections.abc import Iterable

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from agency.complaints import record_planning
from agency.errors import InputError
from agency.lib.clock import service_seconds
from agency.models import Visit
from routing.models import Plan, PlanningSettings, Route
from routing.models.steps import VisitStep
from routing.plans.replanning import planned_visits
from routing.plans.visit_rows import give_rows


class Stale(InputError):
    """The day has moved on since the plan was made."""


def lock_plans() -> None:
    """Make other writers of plans wait until this transaction ends."""
    PlanningSettings.objects.select_for_update().get_or_create(pk=1)


@transaction.atomic
def publish_draft(plan: Plan) -> None:
    """Publish a plan at a planner's word. Saying it twice does no harm."""
    lock_plans()
    plan.refresh_from_db()
    if plan.status == Plan.Status.REPLACED:
        raise Stale(_("Version %(number)s has been replaced. Plan the day again.") % {"number": plan.version})
    if plan.status == Plan.Status.DRAFT:
        if reason := why_stale(plan):
            raise Stale(reason)
        publish(plan)


@transaction.atomic
def publish(plan: Plan) -> None:
    """Visits that stay keep their rows, and the other planned ones are withdrawn. Raises Stale rather than lose any."""
    lock_plans()
    rows = planned_visits(plan.date).select_for_update().in_bulk()
    routes = list(plan.routes.all())
    if reason := _overtaken(plan, routes, rows.values()):
        raise Stale(reason)
    Plan.objects.published().filter(date=plan.date).update(status=Plan.Status.REPLACED)
    plan.status = Plan.Status.PUBLISHED
    plan.save(update_fields=["status"])

    visits = give_rows(plan, routes, rows)
    dropped = planned_visits(plan.date).exclude(pk__in=[row.pk for _step, row in visits])
    dropped.filter(status=Visit.Status.PLANNED).update(status=Visit.Status.WITHDRAWN)
    dropped.filter(status=Visit.Status.SKIPPED).update(was_withdrawn=True)  # so that an undo cannot plan it again
    Route.objects.bulk_update(routes, ["steps"])
    _record_complaints(plan, visits)


def why_stale(draft: Plan) -> str:
    """Why a draft can no longer be published, or nothing."""
    routes = list(draft.routes.all())
    rows = list(planned_visits(draft.date))
    if reason := _overtaken(draft, routes, rows):
        return reason
    made, now = (service_seconds(draft.date, when, draft.feed.timezone) for when in (draft.created_at, timezone.now()))
    steps = [step for route in routes for step in route.visits]
    kept = {step.get("visit") for step in steps}
    working = {route.controller_id: route.shift_end for route in sorted(routes, key=lambda route: route.shift_end)}
    starts = [step["start"] for step in steps if "visit" not in step] + [
        row.start
        for row in rows
        if row.status == Visit.Status.PLANNED and row.pk not in kept and row.end <= working.get(row.controller_id, 0)
    ]
    if any(made < start < now for start in starts):
        return _("The day has gone on since this draft was made, and it would change visits whose time has come.")
    return ""


def _overtaken(plan: Plan, routes: Iterable[Route], rows: Iterable[Visit]) -> str:
    known = {*plan.reported_visits, *(step.get("visit") for route in routes for step in route.visits)}
    unreported = (Visit.Status.PLANNED, Visit.Status.WITHDRAWN)
    if any(row.status not in unreported and row.pk not in known for row in rows):
        return _("Controllers have reported visits since this version was made, and it does not hold them.")
    if plan.resumes_at is not None and not is_based_on_the_published(plan):
        return _("Another version has been published since this one was made.")
    return ""


def is_based_on_the_published(plan: Plan) -> bool:
    return plan.based_on_id == Plan.objects.published().filter(date=plan.date).values_list("pk", flat=True).first()


def _record_complaints(plan: Plan, visits: Iterable[tuple[VisitStep, Visit]]) -> None:
    reasons = {asked["id"]: asked["reason"] for asked in plan.requests if asked["kind"] == "complaint"}
    scheduled = {
        asked["id"]: row
        for step, row in visits
        for asked in step.get("requests", ())
        if asked["kind"] == "complaint" and reasons.get(asked["id"]) == "" and row.status == Visit.Status.PLANNED
    }
    left_out = {key: reason for key, reason in reasons.items() if reason}
    shifts = {asked["id"]: asked.get("shift") for asked in plan.requests if asked["kind"] == "complaint"}
    record_planning(plan.date, scheduled, left_out, shifts)
