"""Who may read and report on a visit."""

from agency.core.roles import Role, has_role
from agency.models import Controller, Visit
from agency.models.visits import VisitQuerySet
from routing.plans.access import Viewer, sees_every_route

REPORTERS = (Role.CONTROLLER, Role.PLANNER)


def visible_visits(user: Viewer) -> VisitQuerySet:
    return Visit.objects.all() if sees_every_route(user) else _own_visits(user)


def reportable_visits(user: Viewer) -> VisitQuerySet:
    """A controller's own visits. A planner may report for anyone."""
    return Visit.objects.all() if has_role(user, Role.PLANNER) else _own_visits(user)


def controller_for(user: Viewer, chosen: int | None = None) -> Controller | None:
    """Whose route the street page shows: the user's own, or the one that a planner chose."""
    if chosen is not None and has_role(user, Role.PLANNER):
        return Controller.objects.filter(pk=chosen).first()
    return Controller.objects.filter(user=user.pk).first() if has_role(user, *REPORTERS) else None


def _own_visits(user: Viewer) -> VisitQuerySet:
    return Visit.objects.filter(controller__user=user.pk) if has_role(user, Role.CONTROLLER) else Visit.objects.none()
