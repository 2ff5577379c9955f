"""Counting requests: in Redis, which all machines share, or in the home when there is no Redis or it is down.

In the database, every request would be a write, and would queue for SQLite's lock.
"""

import fcntl
import logging
import time
from functools import cache
from pathlib import Path
from typing import NamedTuple

import redis
from django.conf import settings
from redis.backoff import NoBackoff
from redis.retry import Retry

logger = logging.getLogger(__name__)

_TIMEOUT_SECONDS = 1
_PAUSE_SECONDS = 10  # after a failure, so that a silent Redis does not hold up every request


class Count(NamedTuple):
    requests: int
    seconds_left: float


def count_request(key: str, period: int, now: float) -> Count:
    """Add one to a count. Its period, in seconds, begins with the first request after the last period ended."""
    if settings.REDIS_URL and (count := _redis_counts(settings.REDIS_URL).add(key, period)):
        return count
    return _add_in_home(key, period, now)


def counts_folder() -> Path:
    return Path(settings.STOPCHECK_HOME, "rates")


class _RedisCounts:
    def __init__(self, url: str) -> None:
        self._client = redis.Redis.from_url(
            url, socket_connect_timeout=_TIMEOUT_SECONDS, socket_timeout=_TIMEOUT_SECONDS, retry=Retry(NoBackoff(), 0)
        )
        self._paused_until = 0.0

    def add(self, key: str, period: int) -> Count | None:
        """None while Redis is down."""
        if time.monotonic() < self._paused_until:
            return None
        name = f"stopcheck:rates:{key}"
        try:
            together = self._client.pipeline()
            together.incr(name)
            together.pttl(name)
            requests, milliseconds_left = together.execute()
            if milliseconds_left < 0:  # a new count has no end yet
                self._client.expire(name, period)
                return Count(requests, period)
        except redis.RedisError as error:
            logger.warning("Each machine counts requests by itself until Redis is back: %s", error)
            self._paused_until = time.monotonic() + _PAUSE_SECONDS
            return None
        return Count(requests, milliseconds_left / 1000)


_redis_counts = cache(_RedisCounts)


def _add_in_home(key: str, period: int, now: float) -> Count:
    counts_folder().mkdir(exist_ok=True)
    with (counts_folder() / key).open("a+") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        file.seek(0)
        try:
            began, requests = map(float, file.read().split())
        except ValueError:
            began, requests = now, 0
        if not began <= now < began + period:
            began, requests = now, 0
        file.truncate(0)
        file.write(f"{began} {requests + 1}")
    return Count(int(requests) + 1, began + period - now)
