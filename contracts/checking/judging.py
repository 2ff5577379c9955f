"""Judge a service day's runs on the evidence of all its visits together."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, field
from enum import StrEnum

from contracts.checking.evidence import Evidence, Scene
from contracts.checking.fines import chargeable
from contracts.checking.pairing import Pairing, pair
from contracts.checking.runs import Run, RunKey
from contracts.checking.watches import DaySchedule, Due, Watch


class Outcome(StrEnum):
    """What became of a run. Where visits differ, the outcome that comes first here stands."""

    SEEN_ANYWAY = "seen_anyway"
    REPORTED = "reported"
    SEEN = "seen"
    OFF_TIME = "off_time"
    SUSPECTED = "suspected"
    AMONG_SUSPECTED = "among_suspected"
    PRESUMED = "presumed"
    DOUBTFUL = "doubtful"
    HEADWAY = "headway"
    ESTIMATED = "estimated"
    EDGE = "edge"


_RANK = {outcome: rank for rank, outcome in enumerate(Outcome)}


@dataclass(frozen=True)
class Verdict:
    run: Run
    outcome: Outcome
    visit: int
    stop_name: str
    due: int
    seen: int | None


@dataclass
class Discrepancy:
    """`count` of these runs, and the visits that show it."""

    runs: tuple[Run, ...]
    count: int
    evidence: list[Evidence]

    @property
    def keys(self) -> frozenset[RunKey]:
        return frozenset(run.key for run in self.runs)


@dataclass
class Judgement:
    verdicts: dict[RunKey, Verdict] = field(default_factory=dict)
    suspicions: list[Discrepancy] = field(default_factory=list)  # neither seen nor reported
    seen_anyway: list[Discrepancy] = field(default_factory=list)  # reported cancelled, but seen
    judged: Counter[str] = field(default_factory=Counter)  # by line: runs whose whole window was watched
    missed: Counter[str] = field(default_factory=Counter)  # and those of them that did not run


def judge_day(schedule: DaySchedule, watches: Sequence[Watch], line_ids: Container[str]) -> Judgement:
    """Only the runs of `line_ids` are judged. A visit with no record at all is no evidence."""
    scenes = [
        (scene, _pair(scene, schedule.timetable.line_index))
        for watch in watches
        if watch.sightings or watch.no_bus_passed
        for scene in _scenes(schedule, watch)
        if any(due.own and due.run.line_id in line_ids for due in scene.dues)
    ]
    on_the_road = {
        due.run.key for _, pairing in scenes for due in (pairing.seen.keys() - pairing.presumed) | pairing.off_time
    }
    suspicions: dict[frozenset[RunKey], Discrepancy] = {}
    seen_anyway: dict[frozenset[RunKey], Discrepancy] = {}
    judgement = Judgement()
    for scene, pairing in scenes:
        ours = [due for due in scene.dues if due.own and due.run.line_id in line_ids]
        suspected: dict[Due, Outcome] = {}
        for shortfall in pairing.shortfalls:
            # A run seen elsewhere may be the very one that was missed here, by being late.
            dues = [due for due in shortfall.runs if due in ours and due.run.key not in on_the_road]
            if (count := shortfall.count - (len(shortfall.runs) - len(dues))) > 0:
                _add(suspicions, scene, dues, count)
                suspected |= dict.fromkeys(dues, Outcome.SUSPECTED if count == len(dues) else Outcome.AMONG_SUSPECTED)
        for due in ours:
            outcome = suspected.get(due) or _outcome(due, pairing)
            if outcome is Outcome.SEEN_ANYWAY:
                _add(seen_anyway, scene, [due], 1)
            _record(judgement, scene, due, outcome, pairing.seen.get(due))
    judgement.suspicions, judgement.seen_anyway = list(suspicions.values()), list(seen_anyway.values())
    _tally(judgement, scenes, line_ids)
    return judgement


def _scenes(schedule: DaySchedule, watch: Watch) -> Iterator[Scene]:
    """A watch split by line and direction, as far as a controller can tell them apart."""
    timetable = schedule.timetable
    signs = defaultdict(list)
    for due in schedule.dues(watch):
        signs[due.run.operator_id, due.run.line_name].append(due)  # some feeds split one line into several routes
    named = [
        (timetable.lines[timetable.line_index[sighting.line_id]], sighting)
        for sighting in sorted(watch.sightings, key=lambda sighting: sighting.time)
        if sighting.line_id is not None and sighting.line_id in timetable.line_index
    ]
    for sign, dues in signs.items():
        stop_name = timetable.stops[timetable.stop_index[watch.stop_id]].name
        buses = [sighting for line, sighting in named if (line.operator_id, line.name) == sign]
        directions = {due.run.direction for due in dues}
        if -1 in directions or (len(directions) > 1 and any(bus.direction == -1 for bus in buses)):
            yield Scene(watch, stop_name, dues, buses)
            continue
        for direction in sorted(directions):
            yield Scene(
                watch,
                stop_name,
                [due for due in dues if due.run.direction == direction],
                [bus for bus in buses if bus.direction in (direction, -1)],
            )


def _pair(scene: Scene, known_lines: Container[str]) -> Pairing:
    """A feed that came into force after the visit was planned may know a bus's line by another id."""
    strangers = [bus for bus in scene.watch.sightings if bus.line_id is None or bus.line_id not in known_lines]
    return pair(scene.dues, scene.sightings, strangers, scene.watch)


def _add(found: dict[frozenset[RunKey], Discrepancy], scene: Scene, dues: Sequence[Due], count: int) -> None:
    runs = {due.run.key: due.run for due in dues}
    discrepancy = found.setdefault(frozenset(runs), Discrepancy(tuple(runs.values()), count, []))
    discrepancy.count = max(discrepancy.count, count)
    discrepancy.evidence.append(scene.evidence(dues))


def _outcome(due: Due, pairing: Pairing) -> Outcome:
    if due in pairing.presumed:
        return Outcome.PRESUMED
    if due in pairing.seen:
        return Outcome.SEEN_ANYWAY if due.reported else Outcome.SEEN
    if due.reported:
        return Outcome.REPORTED
    if due in pairing.off_time:
        return Outcome.OFF_TIME
    if due in pairing.judged:
        return Outcome.DOUBTFUL
    if due.headway or pairing.counted:
        return Outcome.HEADWAY
    return Outcome.ESTIMATED if due.estimated else Outcome.EDGE


def _record(judgement: Judgement, scene: Scene, due: Due, outcome: Outcome, seen: int | None) -> None:
    during = scene.watch.holds(due.time, due.time)
    if not during and seen is None and outcome is not Outcome.AMONG_SUSPECTED:
        return
    earlier = judgement.verdicts.get(due.run.key)
    if earlier is None or _RANK[outcome] < _RANK[earlier.outcome]:
        judgement.verdicts[due.run.key] = Verdict(due.run, outcome, scene.watch.visit, scene.stop_name, due.time, seen)


def _tally(judgement: Judgement, scenes: Sequence[tuple[Scene, Pairing]], line_ids: Container[str]) -> None:
    judged = {due.run for _, pairing in scenes for due in pairing.judged if due.run.line_id in line_ids}
    for run in judged:
        judgement.judged[run.line_id] += 1
        judgement.missed[run.line_id] += judgement.verdicts[run.key].outcome is Outcome.REPORTED
    timed = [suspicion for suspicion in judgement.suspicions if judged.issuperset(suspicion.runs)]
    for suspicion, count in zip(timed, chargeable([(each.keys, each.count) for each in timed]), strict=True):
        judgement.missed[suspicion.runs[0].line_id] += count
    for scene, pairing in scenes:
        if pairing.counted:
            line_id = next(due.run.line_id for due in scene.dues if due.run.line_id in line_ids)
            judgement.judged[line_id] += pairing.counted
            judgement.missed[line_id] += pairing.counted_missing
