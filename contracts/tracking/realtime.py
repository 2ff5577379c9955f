"""Make a record from GTFS-Realtime messages, taken in order of time."""

import datetime
import json
import zlib
from collections import Counter, defaultdict
from typing import Any

import numpy as np
from google.protobuf import json_format
from google.protobuf.message import DecodeError
from google.transit.gtfs_realtime_pb2 import FeedHeader, FeedMessage, TripDescriptor

from agency.lib.clock import HOUR, MINUTE
from agency.lib.i18n import _
from contracts.tracking.aligning import LONGEST_SILENCE, merged_spans
from contracts.tracking.claims import UNKNOWN, Claims, Status, ints
from contracts.tracking.courses import Course, Courses
from contracts.tracking.following import Followed

_RELATIONSHIPS = dict(TripDescriptor.ScheduleRelationship.items())
_CANCELLED = {_RELATIONSHIPS[name] for name in ("CANCELED", "DELETED") if name in _RELATIONSHIPS}
_EXTRA = {_RELATIONSHIPS[name] for name in ("ADDED", "DUPLICATED", "NEW") if name in _RELATIONSHIPS}

_CLOSED_AFTER = 10 * MINUTE  # without news of a run, its last passing time is settled
_FORGOTTEN_AFTER = HOUR
_MOMENTS = range(946_684_800, 4_102_444_800)  # this century
_LONGEST_LABEL = 10


class BadMessage(ValueError):
    """The cause is a sentence in lower case."""


def looks_like_message(start: bytes) -> bool:
    """A message opens with its header, and that with its version. Some servers give the same as JSON."""
    is_binary = start[:1] == b"\n" and start[2:3] == b"\n" and start[4:5].isdigit() and start[3] < 8
    return is_binary or ((start.lstrip().startswith(b"{") and b'"header"' in start) or b'"entity"' in start[:40])


def parse_message(data: bytes) -> Any:
    message = FeedMessage()
    try:
        if data.lstrip()[:1] == b"{" and not (data[:1] == b"\n" and data[2:3] == b"\n"):
            json_format.Parse(data, message, ignore_unknown_fields=True)
        else:
            message.ParseFromString(data)
    except (DecodeError, json_format.ParseError, UnicodeError):
        raise BadMessage(_("this is not a whole GTFS-Realtime message.")) from None
    if not message.HasField("header"):
        raise BadMessage(_("this is not a whole GTFS-Realtime message."))
    return message


def made_at(message: Any) -> int:
    """When a message was made: by its header, or else by the newest thing in it."""
    stamps = (max(entity.trip_update.timestamp, entity.vehicle.timestamp) for entity in message.entity)
    if stamp := _moment(message.header.timestamp) or _moment(max(stamps, default=0)):
        return stamp
    raise BadMessage(_("the message does not say when it was made, so it cannot tell the past from a prediction."))


class Listener:
    """Keeps what it has heard until that is handed over. Its state can be stored between two messages."""

    def __init__(self, courses: Courses, state: bytes = b"") -> None:
        self.counts = Counter[str]()  # of messages that were "fresh" or "repeated", and of "known" or "unknown" runs
        self.unknown_trips: set[str] = set()
        self._courses = courses
        stored = json.loads(zlib.decompress(state)) if state else {}
        self._runs = {key: Followed(**run) for key, run in stored.get("runs", {}).items()}
        self._news: set[str] = set(stored.get("news", []))  # the runs whose vehicle or status is not handed over
        self._newest: dict[str, tuple[int, int]] = stored.get("newest", {})  # stamp and checksum, by kind of message
        self._spans: list[list[int]] = stored.get("spans", [])
        self._under_way = set(self._runs)

    def state(self) -> bytes:
        runs = {key: vars(run) for key, run in self._runs.items()}
        stored = {"runs": runs, "news": sorted(self._news), "newest": self._newest, "spans": self._spans}
        return zlib.compress(json.dumps(stored).encode(), 1)

    def hear(self, message: Any) -> bool:
        """False for a message that is repeated or stale, which is no new evidence."""
        now = made_at(message)
        updates = [entity.trip_update for entity in message.entity if entity.HasField("trip_update")]
        vehicles = [entity.vehicle for entity in message.entity if entity.HasField("vehicle")]
        if not self._is_fresh(message, now, f"{bool(updates)} {bool(vehicles)}"):
            self.counts["repeated"] += 1
            return False
        self.counts["fresh"] += 1
        updated = set()
        for update in updates:
            if found := self._follow(update, now):
                course, run, stamp = found
                run.take_update(update, course, stamp)
                updated.add(course.key)
        for vehicle in vehicles:
            if found := self._follow(vehicle, now):
                course, run, stamp = found
                run.take_position(vehicle, course, stamp)
        is_whole = not vehicles or bool(updates)
        self._tidy(now, updated if is_whole and message.header.incrementality == FeedHeader.FULL_DATASET else None)
        if self._spans and self._spans[-1][0] <= now <= self._spans[-1][1] + LONGEST_SILENCE:
            self._spans[-1][1] = max(now, self._spans[-1][1])
        else:
            self._spans.append([now, now])
        return True

    def hand_over(self, now: int | None = None) -> dict[datetime.date, Claims]:
        """What has been settled since the last time, by service day. Without `now`, no more will be heard."""
        runs: dict[datetime.date, list[tuple[Course, Followed]]] = defaultdict(list)
        for key, run in sorted(self._runs.items()):
            if now is None or now - run.heard_at > _CLOSED_AFTER:
                run.close()
            if (run.passed or _settled_skips(run, now) or key in self._news) and (
                course := self._courses.with_key(key)
            ):
                runs[course.date].append((course, run))
        spans = defaultdict(list)
        for first, last in self._spans:
            for date, start in {day for at in (*range(first, last, HOUR), last) for day in self._courses.days_at(at)}:
                spans[date].append((first - start, last - start))
        claims = {date: _claims(runs[date], spans[date], now) for date in sorted({*runs, *spans})}
        self._runs = {key: run for key, run in self._runs.items() if now and now - run.heard_at <= _FORGOTTEN_AFTER}
        self._under_way &= self._runs.keys()
        self._news, self._spans = set(), []
        return claims

    def _is_fresh(self, message: Any, now: int, kind: str) -> bool:
        """A server whose source has stopped may go on sending the last content under a new header."""
        checksum = 0
        for entity in message.entity:
            checksum = zlib.crc32(entity.SerializePartialToString(), checksum)
        newest, last_checksum = self._newest.get(kind, (0, 0))
        if now < newest or (checksum == last_checksum and (now == newest or _tracks_a_bus(message))):
            return False
        self._newest[kind] = (now, checksum)
        return True

    def _follow(self, news: Any, now: int) -> tuple[Course, Followed, int] | None:
        """Note the run that a trip update or a position is about. Give it back if the news can move it along."""
        trip = news.trip
        if trip.schedule_relationship in _EXTRA or not (trip.trip_id or trip.route_id):
            return None
        cancelled = trip.schedule_relationship in _CANCELLED
        course = self._courses.find(trip, now, cancelled=cancelled)
        self.counts["known" if course else "unknown"] += 1
        if course is None:
            self.unknown_trips.add(str(trip.trip_id or trip.route_id))
            return None
        if course.is_long_over(now):  # or the past could be supplied, or taken back, under a fresh header
            return None
        stamp = min(_moment(news.timestamp) or now, now + MINUTE)
        is_update = hasattr(news, "stop_time_update")
        if course.key not in self._runs:
            self._runs[course.key] = Followed(cancelled=cancelled)
            self._news.add(course.key)
        run = self._runs[course.key]
        # A position seldom says that its trip is cancelled, so only a trip update takes a cancellation back.
        facts = (cancelled or (run.cancelled and not is_update), _number_of(news.vehicle) or run.vehicle)
        if facts != (run.cancelled, run.vehicle):
            run.cancelled, run.vehicle = facts
            self._news.add(course.key)
        run.heard_at = now
        self._under_way.add(course.key)
        is_stale = now - stamp > _CLOSED_AFTER
        return None if run.cancelled or is_stale or course.is_far_ahead(stamp) else (course, run, stamp)

    def _tidy(self, now: int, updated: set[str] | None) -> None:
        for key in list(self._under_way):
            run = self._runs[key]
            if updated is not None and run.predicted and key not in updated and (course := self._courses.with_key(key)):
                run.vanish(course, now)
            if now - run.heard_at > _CLOSED_AFTER:
                run.close()
                self._under_way.discard(key)


def _tracks_a_bus(message: Any) -> bool:
    """At night a sound feed is empty, or has only cancellations, and rightly says the same again and again."""
    return any(entity.trip_update.stop_time_update or entity.vehicle.HasField("trip") for entity in message.entity)


def _settled_skips(run: Followed, now: int | None) -> list[int]:
    """A skip that lies ahead of the bus is a prediction too."""
    is_over = now is None or now - run.heard_at > _CLOSED_AFTER
    return [call for call in run.skipped if is_over or call <= run.settled_to]


def _claims(runs: list[tuple[Course, Followed]], spans: list[tuple[int, int]], now: int | None) -> Claims:
    """Takes the settled calls out of the runs."""
    stops: dict[str, int] = {}
    calls = []
    for number, (course, run) in enumerate(runs):
        skipped = _settled_skips(run, now)
        times = [(call, time - course.day_start) for call, time in run.passed] + [(call, UNKNOWN) for call in skipped]
        for call, time in sorted(times):
            calls.append((number, stops.setdefault(course.stop_ids[call], len(stops)), course.sequences[call], time))
        run.passed, run.skipped = [], [call for call in run.skipped if call not in skipped]
    call_run, call_stop, sequence, passed = ints(calls).reshape(-1, 4).T
    return Claims(
        run_performed=[""] * len(runs),
        run_trip=[course.trip_id for course, _run in runs],
        run_vehicle=[run.vehicle for _course, run in runs],
        run_start=ints([course.start for course, _run in runs]),
        run_status=ints([Status.CANCELLED if run.cancelled else Status.MADE for _course, run in runs]),
        stop_ids=list(stops),
        call_run=call_run,
        call_stop=call_stop,
        call_sequence=sequence,
        call_arrival=np.full_like(passed, UNKNOWN),
        call_departure=passed,
        call_skipped=passed == UNKNOWN,
        spans=ints(merged_spans(ints(spans))).reshape(-1, 2),
    )


def _number_of(vehicle: Any) -> str:
    """The number that a controller can read. That is the label, unless the feed uses it for the destination."""
    label, vehicle_id = (text if isinstance(text, str) else "" for text in (vehicle.label, vehicle.id))
    return label if len(label) <= _LONGEST_LABEL and any(map(str.isdigit, label)) else vehicle_id


def _moment(stamp: int) -> int:
    """Seconds since 1970, or 0. Some feeds give milliseconds."""
    return next((moment for moment in (stamp, stamp // 1000) if moment in _MOMENTS), 0)
