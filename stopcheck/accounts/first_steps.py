"""What a user must do after signing in, before any page opens: choose a password, and set up a second factor.

The session holds the steps that are left, so that no later request needs a query to know.
"""

from collections.abc import Callable
from http import HTTPStatus
from typing import Any

from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponseBase, JsonResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from stopcheck.accounts import second_factor
from stopcheck.models import Account

PASSWORD, SECOND_FACTOR = "password_change", "second-factor"  # each is the name of its page

_STEPS = "first_steps"
_ALWAYS_OPEN = ("logout", "javascript-catalog", "favicon", "street-worker")


def note_steps(request: HttpRequest, user: User, **signal: Any) -> None:
    """Called at each sign-in."""
    needed = {
        PASSWORD: Account.objects.filter(user=user, must_change_password=True).exists(),
        SECOND_FACTOR: second_factor.is_required_of(user) and not second_factor.has_second_factor(user),
    }
    request.session[_STEPS] = [step for step, is_needed in needed.items() if is_needed]


def steps_left(request: HttpRequest) -> list[str]:
    return list(request.session.get(_STEPS, ()))


def finish(request: HttpRequest, step: str) -> None:
    request.session[_STEPS] = [other for other in steps_left(request) if other != step]


def require_first_steps(
    get_response: Callable[[HttpRequest], HttpResponseBase],
) -> Callable[[HttpRequest], HttpResponseBase]:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        return _detour(request, steps_left(request)) or get_response(request)

    return middleware


def _detour(request: HttpRequest, steps: list[str]) -> HttpResponseBase | None:
    if not steps or not request.user.is_authenticated or request.path in map(reverse, (steps[0], *_ALWAYS_OPEN)):
        return None
    if not request.path_info.startswith("/api/v1/"):
        return redirect(reverse(steps[0], query={"next": request.get_full_path()}))
    if SECOND_FACTOR in steps:
        return JsonResponse({"detail": _("Set up a second factor first.")}, status=HTTPStatus.FORBIDDEN)
    return None  # a program that signs in with a first password keeps working
