"""Turn away the requests that no view should have to read."""

import math
from http import HTTPStatus

from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase, HttpResponseNotAllowed, JsonResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from agency.lib import limits
from agency.lib.i18n import figure
from stopcheck.http.middleware import Handler
from stopcheck.http.throttling import PageThrottle, SharedRateThrottle, SignInThrottle, StrangerThrottle

_PAGE_METHODS = ("GET", "HEAD", "POST")
_LARGEST_ID = 2**63 - 1
_FORM_BYTES = 100_000  # the rest of the form that a file comes in


def screen_requests(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        if _is_for_the_api(request):  # which has its own methods, and counts once it knows whose token it is
            response = _too_large(request) or get_response(request)
            # Counted afterwards, so that a good token is served whatever else comes from its address.
            return response if request.user.is_authenticated else _too_often(request) or response
        return _too_often(request) or _wrong_method(request) or _too_large(request) or get_response(request)

    middleware.process_view = _refuse_huge_ids  # type: ignore[attr-defined]
    return middleware


def _refuse_huge_ids(request: HttpRequest, view: object, args: object, kwargs: dict[str, object]) -> None:
    """A database cannot even look for them."""
    if any(isinstance(value, int) and value > _LARGEST_ID for value in kwargs.values()):
        raise Http404


def _is_for_the_api(request: HttpRequest) -> bool:
    return request.path_info.startswith(("/api/v1/", "/api/schema/"))


def _wrong_method(request: HttpRequest) -> HttpResponse | None:
    return None if request.method in _PAGE_METHODS else HttpResponseNotAllowed(_PAGE_METHODS)


def _too_large(request: HttpRequest) -> HttpResponse | None:
    """Judged by the stated length, before any of the body is read. Django reads no more than that."""
    try:
        size = int(request.META.get("CONTENT_LENGTH") or 0)
    except ValueError:
        size = 0
    most = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
    if size <= most:
        return None
    if request.content_type != "multipart/form-data":
        limit = figure(most / limits.MEGABYTE, ".1f")
        cause = _("A request without a file may hold at most %(limit)s MB.") % {"limit": limit}
    elif size > limits.UPLOAD_BYTES + _FORM_BYTES:
        megabytes = limits.UPLOAD_BYTES // limits.MEGABYTE
        cause = _("The file is larger than the limit of %(limit)d MB.") % {"limit": megabytes}
    elif request.user.is_authenticated or (_is_for_the_api(request) and "Authorization" in request.headers):
        return None  # a false token is refused before the body is read
    else:
        cause = _("Sign in before sending a file.")
    return _refusal(request, HTTPStatus.REQUEST_ENTITY_TOO_LARGE, cause)


def _too_often(request: HttpRequest) -> HttpResponse | None:
    throttle, rule = _rate_limit(request)
    if throttle.allow_request(request, None):
        return None
    seconds = math.ceil(throttle.wait())
    advice = _("Try again in %(seconds)d s.") % {"seconds": seconds}
    cause = " ".join([rule % {"limit": figure(throttle.num_requests)}, advice])
    response = _refusal(request, HTTPStatus.TOO_MANY_REQUESTS, cause)
    response["Retry-After"] = seconds
    return response


def _rate_limit(request: HttpRequest) -> tuple[SharedRateThrottle, str]:
    if request.user.is_authenticated:
        return PageThrottle(), _("An account may ask for %(limit)s pages a minute.")
    if request.method == "POST" and request.path == reverse("login"):
        return SignInThrottle(), _("One address may try to sign in %(limit)s times a minute.")
    return StrangerThrottle(), _("Without signing in, one address may send %(limit)s requests a minute.")


def _refusal(request: HttpRequest, status: HTTPStatus, cause: str) -> HttpResponse:
    if _is_for_the_api(request) or not request.accepts("text/html"):
        return JsonResponse({"detail": cause}, status=status)
    return render(request, "400.html", {"cause": cause}, status=status)
