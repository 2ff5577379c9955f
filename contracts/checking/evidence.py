"""A finding's evidence, whole in itself, as it is stored and as a statement freezes it."""

import hashlib
import json
from collections.abc import Collection, Container, Iterable, Sequence
from typing import TYPE_CHECKING, NotRequired, TypedDict

if TYPE_CHECKING:
    from contracts.checking.runs import RunKey
    from contracts.checking.scenes import Scene
    from contracts.checking.watches import Sighting
    from contracts.checking.weighing import Weighing

_LIKELY = 0.5


# What is not required is missing from the evidence that release 0.1 stored.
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
    direction: NotRequired[int]
    stop_name: NotRequired[str]
    approximate: NotRequired[bool]
    duplicate: NotRequired[bool]
    countable: NotRequired[bool]
    trace: NotRequired[str]  # a contracts.checking.traces.Trace
    claimed: NotRequired[int | None]  # when the operator's record has it pass
    vehicle: NotRequired[str]
    bus: NotRequired[int | None]  # the time of the bus that most likely was this run
    outside: NotRequired[float]  # the chance that, if it ran, it passed before or after the visit
    usually_hidden: NotRequired[float]  # the share hidden of runs with such a trace
    overlooked: NotRequired[float]


class BusEvidence(TypedDict):
    time: int
    headsign: str
    vehicle: str
    did_not_stop: bool
    direction: NotRequired[int]
    unknown_line: NotRequired[bool]
    ticked: NotRequired[int | None]  # when the run was due that the controller took it for
    ticked_in_question: NotRequired[bool]
    time_estimated: NotRequired[bool]
    left_early: NotRequired[bool]
    turned_short: NotRequired[bool]
    note: NotRequired[str]


class Evidence(TypedDict):
    """One line at one visit. Times are seconds of the finding's service day."""

    visit: int
    stop_id: str
    stop_name: str
    controller: str
    start: int | None
    end: int | None
    due: list[DueEvidence]
    buses: list[BusEvidence]
    all_buses: int  # of any line: it shows that the controller was recording. 0 if they confirmed that none passed
    count_incomplete: NotRequired[bool]


def evidence_of(weighing: "Weighing", number: int, in_question: Container["RunKey"]) -> Evidence:
    """All that one scene holds, whether it speaks for the operator or against."""
    table = weighing.table
    scene = table.scenes[number]
    start, end = scene.watch.hours or (None, None)
    dues = sorted(table.dues_of(number), key=lambda due: table.dues[due].time)
    shown = [due for due in dues if scene.is_near(table.dues[due]) or weighing.seen_chance[due] >= _LIKELY / 2]
    first = next(due for due in scene.dues if due.run.key in in_question)
    return {
        "visit": scene.watch.visit,
        "stop_id": first.stop_id,
        "stop_name": first.stop_name,
        "controller": scene.watch.controller,
        "start": start,
        "end": end,
        "due": [_due(weighing, due, in_question) for due in shown],
        "buses": [_bus(bus, scene, in_question) for bus in scene.buses],
        "all_buses": len(scene.watch.sightings),
        "count_incomplete": scene.watch.count_incomplete,
    }


def likely_bus(weighing: "Weighing", due: int) -> int | None:
    """The time of the bus that fits a due best, if it was more likely seen than not."""
    if weighing.seen_chance[due] < _LIKELY:
        return None
    table = weighing.table
    return table.scenes[table.scene_of[due]].buses[weighing.pair_chance[table.pairs_of(due)].argmax()].time


def bears_on(scene: "Scene", runs: Container["RunKey"]) -> bool:
    return any(due.run.key in runs and scene.is_near(due) for due in scene.dues)


def fingerprint(count: int, runs: Collection["RunKey"], scenes: Iterable["Scene"]) -> str:
    """Changes with the facts that could change a manager's mind, and not with names, other lines or what is learnt."""
    facts = [
        [
            [scene.watch.visit, scene.watch.hours],
            sorted(
                [due.run.key.trip_id, due.time, due.reported, due.countable]
                + ([due.trace, due.claimed or 0] if due.run.key in runs else [])
                for due in scene.dues
                if due.run.key in runs or (due.reported and scene.is_near(due))
            ),
            [[bus.time, bus.direction, bus.vehicle] for bus in scene.buses],
        ]
        for scene in sorted(scenes, key=lambda scene: scene.watch.visit)
        if bears_on(scene, runs)
    ]
    return digest([count, facts])


def is_close_call(evidence: Sequence[Evidence], late_tolerance: int) -> bool:
    """Whether a run in question could have come after every visit had ended, with under twice the tolerated delay.

    Release 0.1 offered it to programs. The pages give a finding's chance instead.
    """
    longest: dict[tuple[str, int], int] = {}
    for piece in evidence:
        for due in piece["due"]:
            if due["in_question"] and piece["end"] is not None:
                run = due["trip_id"], due["trip_start"]
                longest[run] = max(longest.get(run, 0), piece["end"] - due["time"])
    return min(longest.values(), default=0) < 2 * late_tolerance


def digest(facts: object) -> str:
    return hashlib.sha256(json.dumps(facts, default=str, sort_keys=True).encode()).hexdigest()


def _due(weighing: "Weighing", number: int, in_question: Container["RunKey"]) -> DueEvidence:
    due = weighing.table.dues[number]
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
        "in_question": due.run.key in in_question,
        "direction": due.run.direction,
        "stop_name": due.stop_name,
        "approximate": due.approximate or due.estimated,
        "duplicate": due.duplicate,
        "countable": due.countable,
        "trace": due.trace.value,
        "claimed": due.claimed,
        "vehicle": due.vehicle,
        "bus": likely_bus(weighing, number),
        "outside": round(1 - float(weighing.inside[number]), 4),
        "usually_hidden": round(float(weighing.beliefs.hidden[number]), 4),
        "overlooked": round(float(weighing.beliefs.overlooked[number]), 4),
    }


def _bus(bus: "Sighting", scene: "Scene", in_question: Container["RunKey"]) -> BusEvidence:
    ticked = [due for due in scene.dues if due.run.key[1:] == bus.ticked]
    return {
        "time": bus.time,
        "headsign": bus.headsign,
        "vehicle": bus.vehicle,
        "did_not_stop": bus.did_not_stop,
        "direction": bus.direction,
        "unknown_line": bus.line_id is None,
        "ticked": min((due.time for due in ticked), key=lambda time: abs(time - bus.time), default=None),
        "ticked_in_question": any(due.run.key in in_question for due in ticked),
        "time_estimated": bus.time_estimated,
        "left_early": bus.left_early,
        "turned_short": bus.turned_short,
        "note": bus.note,
    }
