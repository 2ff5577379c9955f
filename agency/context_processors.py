"""What every template is given."""

from typing import Any

from django.contrib.auth.models import AnonymousUser
from django.http import HttpRequest
from django.utils.functional import SimpleLazyObject

from agency.core.roles import OFFICE_STAFF, Role, has_role, roles_of
from agency.network.feeds import current_feed


def site(request: HttpRequest) -> dict[str, Any]:
    user = getattr(request, "user", None) or AnonymousUser()
    return {
        "can": {
            "plan": has_role(user, Role.PLANNER),
            "complaints": has_role(user, Role.COMPLAINTS),
            "manage": has_role(user, Role.MANAGER),
            "control": has_role(user, Role.CONTROLLER),
            "administer": has_role(user, Role.ADMINISTRATOR),
            "view_contract": has_role(user, Role.MANAGER, Role.READ_ONLY),
            "view_office": has_role(user, *OFFICE_STAFF),
        },
        "is_read_only": roles_of(user) == {Role.READ_ONLY},
        "is_demo": SimpleLazyObject(_is_demo),
    }


def _is_demo() -> bool:
    feed = current_feed()
    return feed is not None and feed.is_demo
