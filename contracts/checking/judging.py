"""Judge the runs of some service days on the evidence of all their visits together."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Container, Sequence
from dataclasses import dataclass, field
from enum import StrEnum

from agency.lib.progress import Progress, silent
from contracts.checking.evidence import Evidence, bears_on, evidence_of, fingerprint, likely_bus
from contracts.checking.learning import Learnt, Lessons, learn
from contracts.checking.runs import Run, RunKey
from contracts.checking.scenes import WatchedDay, watch_day
from contracts.checking.suspicions import Chances, find_suspicions, stated
from contracts.checking.watches import DaySchedule, Watch
from contracts.checking.weighing import Table, Weighing, weigh

_SURELY_SEEN = 0.8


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
    UNCOUNTED = "uncounted"


_RANK = {outcome: rank for rank, outcome in enumerate(Outcome)}


@dataclass(frozen=True)
class Verdict:
    run: Run
    outcome: Outcome
    visit: int
    stop_name: str
    due: int
    seen: int | None
    line_key: str = ""


@dataclass
class Discrepancy:
    """At least `count` of these runs, the visits that show it, and the chance that it is true."""

    runs: tuple[Run, ...]
    count: int
    evidence: list[Evidence]
    chance: float = 1.0
    fingerprint: str = ""
    line_key: str = ""

    @property
    def keys(self) -> frozenset[RunKey]:
        return frozenset(run.key for run in self.runs)


@dataclass
class Judgement:
    """Of one day."""

    verdicts: dict[RunKey, Verdict] = field(default_factory=dict)
    suspicions: list[Discrepancy] = field(default_factory=list)  # neither seen nor reported
    seen_anyway: list[Discrepancy] = field(default_factory=list)  # reported cancelled, but seen
    judged: Counter[str] = field(default_factory=Counter)  # by line: runs whose whole window a sampling visit watched
    # How many of them did not run, each counted by its chance.
    missed: defaultdict[str, float] = field(default_factory=lambda: defaultdict(float))


def judge_day(
    schedule: DaySchedule, watches: Sequence[Watch], line_ids: Container[str], lessons: Lessons | None = None
) -> Judgement:
    """One day on its own. Only the runs of `line_ids` are judged. Without `lessons`, it is a new site's first day."""
    day = watch_day(schedule, watches, line_ids)
    _learnt, weighing = weigh_days([day], lessons or Lessons())
    return judge(weighing, Chances())[day.date]


def weigh_days(days: Sequence[WatchedDay], lessons: Lessons, progress: Progress = silent) -> tuple[Learnt, Weighing]:
    """Learn from these days, starting from `lessons`, and weigh their visits by what was learnt."""
    table = Table([scene for day in days for scene in day.scenes])
    learnt = learn(table, days, lessons, progress)
    return learnt, weigh(table, learnt.beliefs)


def judge(
    weighing: Weighing, chances: Chances, settled: Container[RunKey] = ()
) -> defaultdict[datetime.date, Judgement]:
    """By day. The `settled` runs are in a finding that has been decided, so no other may name them."""
    table = weighing.table
    judgements: defaultdict[datetime.date, Judgement] = defaultdict(Judgement)
    scenes = defaultdict(list)
    for number, scene in enumerate(table.scenes):
        scenes[scene.date, scene.line_key].append(number)

    def discrepancy(dues: Sequence[int], count: int, chance: float) -> Discrepancy:
        runs = tuple(table.dues[due].run for due in sorted(dues, key=lambda due: table.dues[due].time))
        keys, source = {run.key for run in runs}, int(table.scene_of[dues[0]])
        line = table.scenes[source].line_key
        others = [number for number in scenes[runs[0].key.date, line] if bears_on(table.scenes[number], keys)]
        evidence = [evidence_of(weighing, number, keys) for number in dict.fromkeys([source, *others])]
        facts = fingerprint(count, keys, (table.scenes[number] for number in others))
        return Discrepancy(runs, count, evidence, chance, facts, line)

    suspected: dict[RunKey, Outcome] = {}
    for suspicion in sorted(find_suspicions(weighing, chances, settled), key=lambda suspicion: suspicion.dues):
        found = discrepancy(suspicion.dues, suspicion.count, suspicion.chance)
        judgements[found.runs[0].key.date].suspicions.append(found)
        outcome = Outcome.SUSPECTED if found.count == len(found.runs) else Outcome.AMONG_SUSPECTED
        suspected |= dict.fromkeys(found.keys, outcome)

    missing: dict[tuple[RunKey, str], float] = {}
    for number, due in enumerate(table.dues):
        if not due.own or due.duplicate:
            continue
        scene, key, chance = table.scenes[table.scene_of[number]], due.run.key, float(weighing.hidden_chance[number])
        judgement, seen = judgements[key.date], likely_bus(weighing, number)
        outcome = suspected.get(key) or _outcome(weighing, number, seen)
        earlier = judgement.verdicts.get(key)
        is_in_view = scene.watch.holds(due.time, due.time) or (key in suspected and scene.is_near(due))
        if (is_in_view or seen is not None) and (earlier is None or _RANK[outcome] < _RANK[earlier.outcome]):
            judgement.verdicts[key] = Verdict(
                due.run, outcome, scene.watch.visit, due.stop_name, due.time, seen, due.line_key
            )
            if outcome is Outcome.SEEN_ANYWAY and scene.is_near(due):
                judgement.seen_anyway.append(discrepancy([number], 1, stated(weighing.seen_chance[number])))
        if scene.watch.is_sample and due.countable and scene.watch.holds(due.opens, due.closes):
            missed = 1.0 if outcome is Outcome.REPORTED else chance
            missing[key, due.line_key] = min(missing.get((key, due.line_key), 1.0), missed)
    for (key, line), chance in missing.items():
        judgements[key.date].judged[line] += 1
        judgements[key.date].missed[line] += chance
    return judgements


def _outcome(weighing: Weighing, number: int, seen: int | None) -> Outcome:
    due, is_sure = weighing.table.dues[number], weighing.seen_chance[number] >= _SURELY_SEEN
    if due.reported:
        return Outcome.SEEN_ANYWAY if is_sure else Outcome.REPORTED
    if seen is not None:
        is_on_time = due.opens <= seen <= due.closes
        return Outcome.PRESUMED if not is_sure else Outcome.SEEN if is_on_time else Outcome.OFF_TIME
    if due.headway:
        return Outcome.HEADWAY
    if not due.countable:
        return Outcome.UNCOUNTED
    if not weighing.table.scenes[weighing.table.scene_of[number]].watch.holds(due.opens, due.closes):
        return Outcome.EDGE
    return Outcome.ESTIMATED if due.estimated else Outcome.DOUBTFUL
