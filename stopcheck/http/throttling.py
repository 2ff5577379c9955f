"""Rate limits, which all web processes count together."""

import logging
from typing import Any

from django.http import HttpRequest
from django.utils.crypto import salted_hmac
from rest_framework.throttling import UserRateThrottle

from stopcheck.http.middleware import client_network
from stopcheck.http.rate_counts import count_request

logger = logging.getLogger(__name__)

_ADDRESS_DIGITS = 4  # 65,536 hashes, so that any number of addresses makes a bounded number of counts


class SharedRateThrottle(UserRateThrottle):
    """A user's period begins with their first request after the last one ended."""

    counter = "api"
    num_requests: int
    duration: int
    _seconds_left = 0.0

    def allow_request(self, request: HttpRequest, view: Any) -> bool:
        try:
            count = count_request(f"{self.counter}-{self._sender(request)}", self.duration, self.timer())
        except OSError as error:  # a full disk must not lock the controllers out
            logger.warning("Requests are not being counted: %s", error)
            return True
        self._seconds_left = count.seconds_left
        return count.requests <= self.num_requests

    def wait(self) -> float:
        return self._seconds_left

    def _sender(self, request: HttpRequest) -> str:
        return str(request.user.pk)


class PageThrottle(SharedRateThrottle):
    """Counted apart from the API, so that a runaway script does not lock its owner out of the pages."""

    counter = "pages"


class StrangerThrottle(SharedRateThrottle):
    """Those who are not signed in are known only by their address."""

    counter = scope = "stranger"

    def _sender(self, request: HttpRequest) -> str:
        network = client_network(request) or ""
        return salted_hmac(__name__, network, algorithm="sha256").hexdigest()[:_ADDRESS_DIGITS]


class SignInThrottle(StrangerThrottle):
    """Checking a password is slow on purpose, and the lock on a username does not stop one who tries many names."""

    counter = scope = "sign-in"
