"""Keep Stopcheck's own record from the operator's live feed.

The runs under way are kept in one row, so that any worker can take the next turn, also after a restart. What is
settled goes into the record every quarter of an hour, as a part that nothing ever changes.
"""

import datetime
import uuid
from functools import lru_cache
from typing import Any

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from agency.lib.clock import MINUTE
from agency.network.feeds import current_feed
from contracts.core.timetables import Timetables, feed_facts
from contracts.models.records import LiveFeed
from contracts.records import fetching
from contracts.records.days import Source
from contracts.records.importing import new_part
from contracts.tracking.aligning import LONGEST_SILENCE
from contracts.tracking.courses import Courses
from contracts.tracking.realtime import Listener, made_at

STORE_EVERY = datetime.timedelta(minutes=15)

_TURN = datetime.timedelta(minutes=2)  # after which a worker is taken to have died
_FEWEST_DUE = 3  # runs, before an empty feed is more than a dead tracker
_TWO_DAYS = datetime.timedelta(days=2)


def poll(now: datetime.datetime | None = None) -> bool:
    """Ask each address once. False if there is none, or if another worker has the turn or has just had it."""
    now, turn = now or timezone.now(), uuid.uuid4()
    if not settings.REALTIME_URLS or (feed := current_feed()) is None or feed.is_demo:
        return False
    LiveFeed.objects.get_or_create(pk=1, defaults={"next_turn_at": now, "started_at": now, "stored_at": now})
    # A turn far ahead was set by a clock that has since been put back.
    free = LiveFeed.objects.exclude(next_turn_at__gt=now, next_turn_at__lte=now + _TURN + _pause())
    if not free.update(turn=turn, next_turn_at=now + _TURN):
        return False
    live, second = LiveFeed.objects.get(), int(now.timestamp())
    courses = _courses(feed.timezone, repr(feed_facts(now.date() - _TWO_DAYS, now.date() + _TWO_DAYS)))
    listener = Listener(courses, bytes(live.state))
    faults = [fault for url in settings.REALTIME_URLS if (fault := _hear(listener, url, second))]
    is_heard, due = bool(listener.counts["fresh"]), courses.runs_due(second)
    if is_heard and not listener.counts["known"] and due >= _FEWEST_DUE:
        is_heard, faults = False, [*faults, {"kind": "empty"}]
    settled = listener.hand_over(second) if (is_time := abs(now - live.stored_at) >= STORE_EVERY) else {}
    with transaction.atomic():
        still_ours = LiveFeed.objects.filter(turn=turn).update(
            turn=None,
            next_turn_at=now + _pause(),
            heard_at=now if is_heard else live.heard_at,
            silent_since=None if is_heard or not due else live.silent_since or now,
            stored_at=now if is_time else live.stored_at,
            fault=next((fault for fault in faults if not is_heard or fault["kind"] != "repeated"), {}),
            state=listener.state(),
        )
        for date, claims in settled.items() if still_ours else ():
            new_part(date, Source.POLLED, claims).save()
    return bool(still_ours)


def live_feed() -> LiveFeed | None:
    """How polling is going, or None where it is not set up or has not begun."""
    return LiveFeed.objects.defer("state").first() if settings.REALTIME_URLS else None


def _hear(listener: Listener, url: str, now: int) -> dict[str, Any] | None:
    """The fault, if there is one."""
    try:
        message = fetching.fetch(url)
    except fetching.Fault as fault:
        return fault.facts
    # By our own clock, so that the operator cannot supply the past afterwards.
    if (apart := abs(now - made_at(message))) > LONGEST_SILENCE:
        return {"kind": "stale", "minutes": apart // MINUTE}
    return None if listener.hear(message) else {"kind": "repeated"}


def _pause() -> datetime.timedelta:
    """Half the interval: the scheduler's ticks are not exact, and a queue of late ones must not all be served."""
    return datetime.timedelta(seconds=settings.REALTIME_SECONDS / 2)


@lru_cache(maxsize=1)
def _courses(zone: str, feeds: str) -> Courses:
    """Kept from poll to poll, until the `feeds` in force change."""
    return Courses(lambda date: Timetables()(date), zone)
