"""Follow one run through a live feed's messages, and tell when it passed each stop.

A prediction is no passing time. A stop is passed when fresh news puts it in the past, or drops it, or shows the bus
beyond it. The time stays open to correction until a later stop is passed, and never changes after that.
"""

import math
import zlib
from dataclasses import dataclass, field
from typing import Any

from google.transit.gtfs_realtime_pb2 import TripUpdate, VehiclePosition

from agency.lib.clock import MINUTE
from contracts.tracking.aligning import LONGEST_SILENCE
from contracts.tracking.courses import Course

_CALL = TripUpdate.StopTimeUpdate
_LOOK_AHEAD = 10 * MINUTE  # predictions further off are of no use before the next message
_LEEWAY = 2 * MINUTE  # by which a stop may be dropped before its predicted time


@dataclass
class Followed:
    """What is known of a run that is under way. Moments are seconds since 1970, and calls count from 0."""

    heard_at: int = 0
    vehicle: str = ""
    cancelled: bool = False

    settled_to: int = -1  # the calls up to this one can no longer change
    latest: tuple[int, int] | None = None  # the last call passed, and when: still open to correction
    passed: list[tuple[int, int]] = field(default_factory=list)  # settled, and not yet handed over
    skipped: list[int] = field(default_factory=list)  # not yet handed over

    updated_at: int = 0
    checksum: int = 0  # of the last trip update
    predicted: list[tuple[int, int]] = field(default_factory=list)  # the next calls, by the last trip update

    placed_at: int = 0
    position: float | None = None

    def take_update(self, update: Any, course: Course, stamp: int) -> None:
        """`stamp` is when the bus's progress was measured, or else when the message was made."""
        checksum = zlib.crc32(update.SerializePartialToString())
        if stamp <= self.updated_at or checksum == self.checksum:
            return
        times, skipped = _calls_of(update, course, stamp)
        if not update.stop_time_update and update.HasField("delay") and update.timestamp:
            times = self._by_delay(course, update.delay, stamp)
        self.skipped += [call for call in skipped if call > self.settled_to and call not in self.skipped]
        if times:
            self.skipped = [call for call in self.skipped if call not in times]
            if self.latest and times.get(self.latest[0], 0) > stamp:
                self.latest = None  # it had been a prediction that ran out
            self._pass_dropped(course, min(times), stamp)
            for call, time in sorted(times.items()):
                if time > stamp:
                    break
                self._pass(call, time)
        self.predicted = [(call, time) for call, time in sorted(times.items()) if stamp < time <= stamp + _LOOK_AHEAD]
        self.updated_at, self.checksum = stamp, checksum

    def vanish(self, course: Course, stamp: int) -> None:
        """The feed no longer has an update for it. A bus that was about to reach its last stop has reached it."""
        if self.latest and self.predicted and self.predicted[-1][1] <= stamp + _LEEWAY:
            self._pass_dropped(course, course.last + 1, stamp)
        self.predicted = []

    def take_position(self, vehicle: Any, course: Course, stamp: int) -> None:
        if stamp <= self.placed_at or (position := self._position(vehicle, course, stamp)) is None:
            return
        before, since = self.position, self.placed_at
        if before is not None and position < before:
            if self.settled_to >= 0:
                return
            self.latest, before = None, None  # it was still on its way to the first stop
        if before is not None and stamp - since <= LONGEST_SILENCE:
            due_before, due_now = course.due_at(before), course.due_at(position)
            for call in range(math.ceil(before), math.ceil(position)):
                share = (course.due_at(call) - due_before) / (due_now - due_before) if due_now > due_before else 0.5
                self._pass(call, round(since + share * (stamp - since)))
        # Waiting at the first stop is no departure, and at the last stop only the arrival counts.
        if position.is_integer() and position > 0 and not position == before == course.last:
            self._pass(int(position), stamp)
        self.position, self.placed_at = position, stamp

    def close(self) -> None:
        if self.latest:
            self.passed.append(self.latest)
            self.settled_to, self.latest = self.latest[0], None

    def _pass(self, call: int, time: int) -> None:
        if call <= self.settled_to or call in self.skipped or (self.latest and call < self.latest[0]):
            return
        if self.latest and call > self.latest[0]:
            self.close()
        self.latest = (call, time)

    def _pass_dropped(self, course: Course, first_listed: int, stamp: int) -> None:
        if stamp - self.updated_at > LONGEST_SILENCE:
            return
        for call, time in self.predicted:
            if call < first_listed:
                # A copy of the timetable is kept as it is, so that it can be known for one.
                is_copy = time in (course.arrivals[call], course.departures[call]) and time <= stamp + _LEEWAY
                self._pass(call, time if is_copy else min(time, stamp))

    def _by_delay(self, course: Course, delay: int, stamp: int) -> dict[int, int]:
        """A delay for the whole trip says where the bus is now, and nothing of the stops that it passed long ago."""
        since = max(self.updated_at, stamp - LONGEST_SILENCE) if self.updated_at else stamp
        return {call: due + delay for call, due in enumerate(course.departures) if due + delay > since}

    def _position(self, vehicle: Any, course: Course, stamp: int) -> float | None:
        sequence = vehicle.current_stop_sequence if vehicle.HasField("current_stop_sequence") else None
        near = stamp if self.position is None else course.due_at(self.position) + stamp - self.placed_at
        call = course.call(sequence, vehicle.stop_id, near)
        if call is not None and (call == 0 or vehicle.current_status == VehiclePosition.STOPPED_AT):
            return float(call)
        lat, lon = vehicle.position.latitude, vehicle.position.longitude
        has_place = math.isfinite(lat) and math.isfinite(lon) and (lat, lon) != (0, 0)
        if call is None:
            return (
                course.position_of(lat, lon, near, max(0, self.settled_to), course.last)
                if has_place and self.settled_to < course.last
                else None
            )
        # Many feeds go on naming a stop that the bus has left, so the stretch after it is looked at too.
        placed = course.position_of(lat, lon, near, call - 1, min(call + 1, course.last)) if has_place else None
        if placed is not None:
            return placed
        return call - (0.1 if vehicle.current_status == VehiclePosition.INCOMING_AT else 0.5)


def _calls_of(update: Any, course: Course, stamp: int) -> tuple[dict[int, int], list[int]]:
    """The time that a trip update gives each call, as far as is of use, and the calls that it skips."""
    times: dict[int, int] = {}
    skipped, is_far = [], False
    for stop in update.stop_time_update:
        relationship = stop.schedule_relationship
        if relationship == _CALL.NO_DATA or (is_far and relationship != _CALL.SKIPPED):
            continue
        sequence = stop.stop_sequence if stop.HasField("stop_sequence") else None
        call = course.call(sequence, stop.stop_id, stop.departure.time or stop.arrival.time or stamp)
        if call is None:
            continue
        if relationship == _CALL.SKIPPED:
            skipped.append(call)
            continue
        arrival, departure = (
            _time_of(stop.arrival, course.arrivals[call]),
            _time_of(stop.departure, course.departures[call]),
        )
        if time := (arrival or departure) if call == course.last else (departure or arrival):
            times[call], is_far = time, time > stamp + _LOOK_AHEAD
    return times, skipped


def _time_of(event: Any, due: int) -> int:
    """The time of a StopTimeEvent, or 0 where it gives none that can be of this run."""
    time = event.time or (due + event.delay if event.HasField("delay") else 0)
    return int(time) if abs(time - due) < 12 * 60 * MINUTE else 0
