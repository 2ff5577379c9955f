"""`/healthz`, for whatever watches the server."""

import logging
from collections.abc import Callable

from django.db import Error
from django.http import HttpRequest, HttpResponseBase, JsonResponse

from agency.models.jobs import Job

logger = logging.getLogger(__name__)


def answer_healthz(
    get_response: Callable[[HttpRequest], HttpResponseBase],
) -> Callable[[HttpRequest], HttpResponseBase]:
    """A middleware, because a health check knows neither a password nor the site's host name, and speaks plain HTTP."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        return _health() if request.path_info in ("/healthz", "/healthz/") else get_response(request)

    return middleware


def _health() -> JsonResponse:
    headers = {"Cache-Control": "no-store"}
    try:
        Job.objects.exists()
    except Error as error:
        logger.error("The database does not answer: %s", error)
        return JsonResponse({"status": "no database"}, status=503, headers=headers)
    return JsonResponse({"status": "ok"}, headers=headers)
