"""A finding's evidence, whole in itself, as it is stored and as a statement freezes it."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypedDict

from contracts.checking.watches import Due, Sighting, Watch


class DueEvidence(TypedDict):
    trip_id: str
    trip_start: int
    headsign: str
    time: int
    opens: int
    closes: int
    exact: bool
    starts_here: bool
    ends_here: bool
    reported: bool
    in_question: bool


class BusEvidence(TypedDict):
    time: int
    headsign: str
    vehicle: str
    did_not_stop: bool


class Evidence(TypedDict):
    """One line in one direction at one visit. Times are seconds of the finding's service day."""

    visit: int
    stop_id: str
    stop_name: str
    controller: str
    start: int | None
    end: int | None
    due: list[DueEvidence]
    buses: list[BusEvidence]
    all_buses: int  # of any line: it shows that the controller was recording. 0 if they confirmed that none passed


@dataclass(frozen=True)
class Scene:
    """The runs and the buses that are compared with each other."""

    watch: Watch
    stop_name: str
    dues: Sequence[Due]
    sightings: Sequence[Sighting]

    def evidence(self, in_question: Sequence[Due]) -> Evidence:
        start, end = self.watch.hours or (None, None)
        return {
            "visit": self.watch.visit,
            "stop_id": self.watch.stop_id,
            "stop_name": self.stop_name,
            "controller": self.watch.controller,
            "start": start,
            "end": end,
            "due": [_due(due, due in in_question) for due in self.dues],
            "buses": [
                {"time": bus.time, "headsign": bus.headsign, "vehicle": bus.vehicle, "did_not_stop": bus.did_not_stop}
                for bus in self.sightings
            ],
            "all_buses": len(self.watch.sightings),
        }


def fingerprint(count: int, evidence: Sequence[Evidence]) -> str:
    """Changes with whatever could change a manager's mind, and not with names or with other lines' buses."""
    facts = [
        [
            [piece["visit"], piece["stop_id"], piece["start"], piece["end"]],
            [[due["trip_id"], due["opens"], due["closes"], due["reported"]] for due in piece["due"]],
            [bus["time"] for bus in piece["buses"]],
        ]
        for piece in evidence
    ]
    return digest([count, facts])


def is_close_call(evidence: Sequence[Evidence], late_tolerance: int) -> bool:
    """Whether a run in question could have come after every visit had ended, with under twice the tolerated delay."""
    longest: dict[tuple[str, int], int] = {}
    for piece in evidence:
        for due in piece["due"]:
            if due["in_question"] and piece["end"] is not None:
                run = due["trip_id"], due["trip_start"]
                longest[run] = max(longest.get(run, 0), piece["end"] - due["time"])
    return min(longest.values(), default=0) < 2 * late_tolerance


def digest(facts: object) -> str:
    return hashlib.sha256(json.dumps(facts, default=str, sort_keys=True).encode()).hexdigest()


def _due(due: Due, in_question: bool) -> DueEvidence:
    return {
        "trip_id": due.run.key.trip_id,
        "trip_start": due.run.key.start,
        "headsign": due.run.headsign,
        "time": due.time,
        "opens": due.opens,
        "closes": due.closes,
        "exact": due.run.exact,
        "starts_here": due.position == 0,
        "ends_here": due.is_last,
        "reported": due.reported,
        "in_question": in_question,
    }
