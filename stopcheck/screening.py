"""Turn away the requests that no view should have to read."""

import math
from http import HTTPStatus

from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase, HttpResponseNotAllowed, JsonResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from agency import limits
from stopcheck.middleware import Handler
from stopcheck.throttling import SharedRateThrottle

_PAGE_METHODS = ("GET", "HEAD", "POST")
_LARGEST_ID = 2**63 - 1
_FORM_BYTES = 100_000  # the rest of the form that a file comes in


class _PageThrottle(SharedRateThrottle):
    """Counted apart from the API, so that a runaway script does not lock its owner out of the pages."""

    counter = "pages"


def screen_requests(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        if _is_for_the_api(request):  # which has its own methods, and counts once it knows whose token it is
            return _too_large(request) or get_response(request)
        if request.method not in _PAGE_METHODS:
            return HttpResponseNotAllowed(_PAGE_METHODS)
        return _too_large(request) or _too_often(request) or get_response(request)

    middleware.process_view = _refuse_huge_ids  # type: ignore[attr-defined]
    return middleware


def _refuse_huge_ids(request: HttpRequest, view: object, args: object, kwargs: dict[str, object]) -> None:
    """A database cannot even look for them."""
    if any(isinstance(value, int) and value > _LARGEST_ID for value in kwargs.values()):
        raise Http404


def _is_for_the_api(request: HttpRequest) -> bool:
    return request.path_info.startswith(("/api/v1/", "/api/schema/"))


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
        cause = _("A request without a file may hold at most %(limit).1f MB.") % {"limit": most / limits.MEGABYTE}
    elif size > limits.UPLOAD_BYTES + _FORM_BYTES:
        megabytes = limits.UPLOAD_BYTES // limits.MEGABYTE
        cause = _("The file is larger than the limit of %(limit)d MB.") % {"limit": megabytes}
    elif request.user.is_authenticated or (_is_for_the_api(request) and "Authorization" in request.headers):
        return None  # a false token is refused before the body is read
    else:
        cause = _("Sign in before sending a file.")
    return _refusal(request, HTTPStatus.REQUEST_ENTITY_TOO_LARGE, cause)


def _too_often(request: HttpRequest) -> HttpResponse | None:
    throttle = _PageThrottle()
    if not request.user.is_authenticated or throttle.allow_request(request, None):
        return None
    seconds = math.ceil(throttle.wait())
    facts = {"limit": f"{throttle.num_requests:,}", "seconds": seconds}
    cause = _("An account may ask for %(limit)s pages a minute. Try again in %(seconds)d s.") % facts
    response = _refusal(request, HTTPStatus.TOO_MANY_REQUESTS, cause)
    response["Retry-After"] = seconds
    return response


def _refusal(request: HttpRequest, status: HTTPStatus, cause: str) -> HttpResponse:
    if _is_for_the_api(request) or not request.accepts("text/html"):
        return JsonResponse({"detail": cause}, status=status)
    return render(request, "400.html", {"cause": cause}, status=status)
