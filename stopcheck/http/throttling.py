"""Rate limits, which all web processes count together.

The counts are files in the home. In the database, reading the API would queue for SQLite's write lock, and in Redis
the limit would go when Redis does.
"""

import fcntl
import logging
from ipaddress import IPv6Address, ip_address
from pathlib import Path
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.utils.crypto import salted_hmac
from rest_framework.throttling import UserRateThrottle

from stopcheck.http.middleware import client_address

logger = logging.getLogger(__name__)

_ADDRESS_DIGITS = 4  # 65,536 counts, so that any number of addresses makes a bounded number of files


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
            return self._count(counts_folder() / f"{self.counter}-{self._sender(request)}") <= self.num_requests
        except OSError as error:  # a full disk must not lock the controllers out
            logger.warning("Requests are not being counted: %s", error)
            return True

    def wait(self) -> float:
        return self._seconds_left

    def _sender(self, request: HttpRequest) -> str:
        return str(request.user.pk)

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


class PageThrottle(SharedRateThrottle):
    """Counted apart from the API, so that a runaway script does not lock its owner out of the pages."""

    counter = "pages"


class StrangerThrottle(SharedRateThrottle):
    """Those who are not signed in are known only by their address."""

    counter = scope = "stranger"

    def _sender(self, request: HttpRequest) -> str:
        network = _network_of(client_address(request) or "")
        return salted_hmac(__name__, network, algorithm="sha256").hexdigest()[:_ADDRESS_DIGITS]


class SignInThrottle(StrangerThrottle):
    """Checking a password is slow on purpose, and the lock on a username does not stop one who tries many names."""

    counter = scope = "sign-in"


def _network_of(text: str) -> str:
    """On IPv6, one subscriber has a whole /64 to choose from."""
    try:
        address = ip_address(text)
    except ValueError:
        return text
    if isinstance(address, IPv6Address):
        return str(address.ipv4_mapped or address.packed[:8].hex())
    return str(address)
