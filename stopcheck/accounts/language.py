"""A user's own language, which comes before the browser's."""

from collections.abc import Callable
from typing import Any

from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponseBase
from django.utils import translation

from stopcheck.models import Account

_LANGUAGE = "language"


def language_of(user: User) -> str:
    """Their choice, or an empty text if they leave it to the browser."""
    return Account.objects.filter(user=user).values_list("language", flat=True).first() or ""


def choose_language(request: HttpRequest, user: User, language: str) -> None:
    Account.objects.update_or_create(user=user, defaults={"language": language})
    note_language(request, user)


def note_language(request: HttpRequest, user: User, **signal: Any) -> None:
    """Keep the choice in the session. A cookie would pass it on to the next user of a shared phone."""
    request.session[_LANGUAGE] = language_of(user)


def use_chosen_language(
    get_response: Callable[[HttpRequest], HttpResponseBase],
) -> Callable[[HttpRequest], HttpResponseBase]:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        if language := request.session.get(_LANGUAGE):
            translation.activate(language)
            request.LANGUAGE_CODE = language
        return get_response(request)

    return middleware
