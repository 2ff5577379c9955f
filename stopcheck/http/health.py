"""`/healthz` and `/healthz/workers`, for whatever watches the server."""

import logging
from collections.abc import Callable

from django.db import Error
from django.http import HttpRequest, HttpResponseBase, JsonResponse

from agency.models.jobs import Job
from stopcheck.alerts import workers

logger = logging.getLogger(__name__)


def answer_healthz(
    get_response: Callable[[HttpRequest], HttpResponseBase],
) -> Callable[[HttpRequest], HttpResponseBase]:
    """A middleware, because a health check knows neither a password nor the site's host name, and speaks plain HTTP."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        check = _CHECKS.get(request.path_info.removesuffix("/"))
        return _answer(check) if check else get_response(request)

    return middleware


def _database() -> str:
    Job.objects.exists()
    return "ok"


def _workers() -> str:
    return "silent workers" if workers.silent(workers.last_heard()) else "ok"


# Apart, because restarting the web server would not mend a worker.
_CHECKS = {"/healthz": _database, "/healthz/workers": _workers}


def _answer(check: Callable[[], str]) -> JsonResponse:
    try:
        status = check()
    except Error as error:
        logger.error("The database does not answer: %s", error)
        status = "no database"
    code = 200 if status == "ok" else 503
    return JsonResponse({"status": status}, status=code, headers={"Cache-Control": "no-store"})
