"""Publishing makes a plan the one that controllers follow, and its visits part of the history."""

from django.db import transaction

from agency.models import Line, Stop, Visit
from routing.models import Plan, PlanningSettings


def lock_plans() -> None:
    """Make other writers of plans wait until this transaction ends."""
    PlanningSettings.objects.select_for_update().get_or_create(pk=1)


@transaction.atomic
def publish(plan: Plan) -> None:
    lock_plans()
    Plan.objects.published().filter(date=plan.date).update(status=Plan.Status.REPLACED)
    plan.status = Plan.Status.PUBLISHED
    plan.save(update_fields=["status"])

    Visit.objects.filter(date=plan.date, status=Visit.Status.PLANNED).delete()
    planned = [(route, step) for route in plan.routes.all() for step in route.visits]
    stops = Stop.objects.in_bulk([step["stop"]["id"] for _, step in planned], field_name="gtfs_id")
    line_keys = dict(Line.objects.values_list("gtfs_id", "pk"))
    for route, step in planned:
        visit = Visit.objects.create(
            date=plan.date,
            stop=stops[step["stop"]["id"]],
            controller_id=route.controller_id,
            start=step["start"],
            end=step["end"],
            expected=step["expected"],
        )
        visit.lines.add(*(line_keys[line["id"]] for line in step["lines"]))
