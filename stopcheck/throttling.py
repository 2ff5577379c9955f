"""The API's rate limit, which all web processes count together.

The counts are files in the home. In the database, reading the API would queue for SQLite's write lock, and in Redis
the limit would go when Redis does.
"""

import fcntl
import logging
from pathlib import Path
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from rest_framework.throttling import UserRateThrottle

logger = logging.getLogger(__name__)


def counts_folder() -> Path:
    return Path(settings.STOPCHECK_HOME, "rates")


class SharedRateThrottle(UserRateThrottle):
    """A user's period begins with their first request after the last one ended."""

    counter = "api"
    num_requests: int
    duration: int
    _seconds_left = 0.0

    def allow_request(self, request: HttpRequest, view: Any) -> bool:
        try:
            return self._count(counts_folder() / f"{self.counter}-{request.user.pk}") <= self.num_requests
        except OSError as error:  # a full disk must not lock the controllers out
            logger.warning("Requests are not being counted: %s", error)
            return True

    def wait(self) -> float:
        return self._seconds_left

    def _count(self, path: Path) -> int:
        path.parent.mkdir(exist_ok=True)
        with path.open("a+") as file:
            fcntl.flock(file, fcntl.LOCK_EX)
            file.seek(0)
            now = self.timer()
            try:
                began, count = map(float, file.read().split())
            except ValueError:
                began, count = now, 0
            if not began <= now < began + self.duration:
                began, count = now, 0
            file.truncate(0)
            file.write(f"{began} {count + 1}")
        self._seconds_left = began + self.duration - now
        return int(count) + 1
