"""What one source says about one service day. It goes by the feed's ids, so that it outlives a change of feed."""

import hashlib
import io
import json
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from agency.errors import InputError
from agency.gtfs.day import Flags, Ints
from agency.lib.i18n import _

FORMAT = "record/1"
UNKNOWN = -(2**30)  # a time or a number that is not given. Small negative times are real: they precede the day

_TEXTS = ("run_performed", "run_trip", "run_vehicle", "stop_ids")
_CALLS = ("call_run", "call_stop", "call_sequence", "call_arrival", "call_departure", "call_skipped")
_ARRAYS = ("run_start", "run_status", *_CALLS, "spans")


class Status(IntEnum):
    MADE = 0
    CANCELLED = 1
    OTHER = 2  # out of service, or an extra bus: no run of the timetable


def ints(values: Any = ()) -> Ints:
    return np.asarray(values, dtype=np.int32)


@dataclass(frozen=True, eq=False)
class Claims:
    """Runs, and their calls in the order made. Times are seconds of the service day.

    TIDES's `trips_performed` gives runs with no calls. Its `stop_visits` gives calls of runs that have only their
    `run_performed`, until the two are joined.
    """

    run_performed: list[str] = field(default_factory=list)  # the source's own name for the run
    run_trip: list[str] = field(default_factory=list)
    run_vehicle: list[str] = field(default_factory=list)
    run_start: Ints = field(default_factory=ints)
    run_status: Ints = field(default_factory=ints)

    stop_ids: list[str] = field(default_factory=list)
    call_run: Ints = field(default_factory=ints)
    call_stop: Ints = field(default_factory=ints)  # into `stop_ids`, where "" is a stop that is not named
    call_sequence: Ints = field(default_factory=ints)  # GTFS's stop_sequence
    call_arrival: Ints = field(default_factory=ints)
    call_departure: Ints = field(default_factory=ints)
    call_skipped: Flags = field(default_factory=lambda: np.zeros(0, dtype=bool))

    spans: Ints = field(default_factory=lambda: ints().reshape(0, 2))  # from and to: when a live feed was heard

    @property
    def run_count(self) -> int:
        return len(self.run_trip)

    def with_calls(self, kept: NDArray[Any]) -> Self:
        return replace(self, **{name: getattr(self, name)[kept] for name in _CALLS})

    def digest(self) -> str:
        """The same for the same content, however the file was ordered or packed."""
        digest = hashlib.sha256(json.dumps([getattr(self, name) for name in _TEXTS]).encode())
        for name in _ARRAYS:
            digest.update(np.ascontiguousarray(getattr(self, name)).tobytes())
        return digest.hexdigest()

    def to_bytes(self) -> bytes:
        texts = json.dumps({"format": FORMAT} | {name: getattr(self, name) for name in _TEXTS})
        arrays = {name: getattr(self, name) for name in _ARRAYS}
        arrays["texts"] = np.frombuffer(texts.encode(), np.uint8)
        buffer = io.BytesIO()
        np.savez_compressed(buffer, **arrays)
        return buffer.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes | memoryview) -> Self:
        with np.load(io.BytesIO(data), allow_pickle=False) as archive:
            texts = json.loads(archive["texts"].tobytes())
            if (stored_as := texts.pop("format")) != FORMAT:
                message = _("The record was stored by a newer version of Stopcheck, as %(format)s. Upgrade to it.")
                raise InputError(message % {"format": stored_as})
            return cls(**texts, **{name: archive[name] for name in _ARRAYS})


def joined(parts: Sequence[Claims]) -> Claims:
    """The parts one after another. A run that is in several of them is there several times."""
    if len(parts) < 2:
        return parts[0] if parts else Claims()
    runs_before = np.cumsum([0, *(part.run_count for part in parts)])
    stops_before = np.cumsum([0, *(len(part.stop_ids) for part in parts)])
    moved = [
        replace(part, call_run=ints(part.call_run + runs), call_stop=ints(part.call_stop + stops))
        for part, runs, stops in zip(parts, runs_before, stops_before, strict=False)
    ]
    columns: dict[str, Any] = {name: [text for part in moved for text in getattr(part, name)] for name in _TEXTS}
    columns |= {name: np.concatenate([getattr(part, name) for part in moved]) for name in _ARRAYS}
    return Claims(**columns)
