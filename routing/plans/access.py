"""Which plans and routes a user may see. Whoever learns another's route can warn the operator."""

from django.contrib.auth.base_user import AbstractBaseUser
from django.contrib.auth.models import AnonymousUser

from agency.core.roles import OFFICE_STAFF, Role, has_role
from routing.models.plans import Plan, PlanQuerySet, Route

PLAN_READERS = (*OFFICE_STAFF, Role.CONTROLLER)

Viewer = AbstractBaseUser | AnonymousUser


def sees_every_route(user: Viewer) -> bool:
    return has_role(user, *OFFICE_STAFF)


def visible_plans(user: Viewer) -> PlanQuerySet:
    """Every plan for office staff. For a controller, the published ones that give them a route."""
    if sees_every_route(user):
        return Plan.objects.all()
    if not has_role(user, Role.CONTROLLER):
        return Plan.objects.none()
    return Plan.objects.published().filter(pk__in=Route.objects.filter(controller__user=user.pk).values("plan"))


def visible_routes(user: Viewer, plan: Plan) -> list[Route]:
    if sees_every_route(user):
        return list(plan.routes.select_related("controller"))
    return list(plan.routes.filter(plan__in=visible_plans(user), controller__user=user.pk))
