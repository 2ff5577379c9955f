from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, QueryDict

from agency.core.roles import Role, has_role


def planners_post(request: HttpRequest) -> QueryDict | None:
    """What was posted to a page that office staff may look at and only planners change. None when only looking."""
    if request.method != "POST":
        return None
    if not has_role(request.user, Role.PLANNER):
        raise PermissionDenied
    return request.POST
