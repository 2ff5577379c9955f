"""Who may do what. A role is a Django group, and an administrator may do everything."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

from django.contrib.auth.base_user import AbstractBaseUser
from django.contrib.auth.models import AnonymousUser, Group, User
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.db import models
from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext_lazy as _
from rest_framework.permissions import SAFE_METHODS, BasePermission
from rest_framework.request import Request

_View = TypeVar("_View", bound=Callable[..., HttpResponseBase])
_REMEMBERED = "_stopcheck_roles"


class Role(models.TextChoices):
    PLANNER = "planner", _("Planner")
    COMPLAINTS = "complaints", _("Complaints staff")
    MANAGER = "manager", _("Manager")
    CONTROLLER = "controller", _("Controller")
    ADMINISTRATOR = "administrator", _("Administrator")
    READ_ONLY = "read_only", _("Read only")  # sees what a manager sees, and changes nothing


OFFICE_STAFF = (Role.PLANNER, Role.COMPLAINTS, Role.MANAGER, Role.ADMINISTRATOR, Role.READ_ONLY)


def roles_of(user: AbstractBaseUser | AnonymousUser) -> frozenset[Role]:
    """The roles that a user was given. They are read once per user object, so once per request."""
    if not isinstance(user, User):
        return frozenset()
    if getattr(user, _REMEMBERED, None) is None:
        given = {Role(group.name) for group in user.groups.all() if group.name in Role.values}
        setattr(user, _REMEMBERED, frozenset(given | {Role.ADMINISTRATOR} if user.is_superuser else given))
    return cast(frozenset[Role], getattr(user, _REMEMBERED))


def has_role(user: AbstractBaseUser | AnonymousUser, *roles: Role) -> bool:
    """Whether the user has one of the roles, or is an administrator."""
    return user.is_active and not roles_of(user).isdisjoint((*roles, Role.ADMINISTRATOR))


def may_request(user: AbstractBaseUser | AnonymousUser, method: str | None, *roles: Role) -> bool:
    """Whether a view that is open to these roles answers the user. The read-only role may read a manager's views."""
    if method not in SAFE_METHODS:
        return has_role(user, *(role for role in roles if role != Role.READ_ONLY))
    return has_role(user, *roles) or (Role.MANAGER in roles and has_role(user, Role.READ_ONLY))


def grant(user: User, *roles: Role) -> None:
    user.groups.add(*(Group.objects.get_or_create(name=Role(role).value)[0] for role in roles))
    setattr(user, _REMEMBERED, None)


def allow(*roles: Role) -> Callable[[_View], _View]:
    """Open a view to these roles only."""

    def decorate(view: _View) -> _View:
        @wraps(view)
        def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
            if not request.user.is_authenticated:
                return redirect_to_login(request.get_full_path())
            if not may_request(request.user, request.method, *roles):
                raise PermissionDenied
            return view(request, *args, **kwargs)

        return cast(_View, guarded)

    return decorate


class RolePermission(BasePermission):
    """Applies an API view's `read_roles` (by default office staff) and `write_roles` (by default administrators)."""

    def has_permission(self, request: Request, view: Any) -> bool:
        if request.method in SAFE_METHODS:
            return may_request(request.user, request.method, *getattr(view, "read_roles", OFFICE_STAFF))
        return may_request(request.user, request.method, *getattr(view, "write_roles", ()))
