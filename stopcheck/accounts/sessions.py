"""Keeping a session alive while it is in use. Django counts its age from the last time that it was saved."""

from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone

RENEW_AFTER = timedelta(days=1)  # on every request, each page would queue for SQLite's write lock

_RENEWED_AT = "renewed_at"


def renew_sessions(
    get_response: Callable[[HttpRequest], HttpResponseBase],
) -> Callable[[HttpRequest], HttpResponseBase]:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        if request.user.is_authenticated:
            age = timezone.now().timestamp() - request.session.get(_RENEWED_AT, 0)
            if age >= RENEW_AFTER.total_seconds():
                renew(request)
        return get_response(request)

    return middleware


def renew(request: HttpRequest, **signal: Any) -> None:
    """Change the session, so that Django saves it and sends its cookie again. Signing in calls this too."""
    request.session[_RENEWED_AT] = int(timezone.now().timestamp())
