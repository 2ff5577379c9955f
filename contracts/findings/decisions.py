"""A manager's decision stands for as long as the facts that it was made on, whatever is learnt afterwards."""

import datetime
from collections.abc import Container, Sequence

from django.db.models import F

from contracts.checking.evidence import Evidence, fingerprint
from contracts.checking.runs import RunKey
from contracts.checking.scenes import WatchedDay
from contracts.models.findings import Finding


def runs_of(finding: Finding) -> set[RunKey]:
    return {RunKey(finding.date, trip_id, start) for trip_id, start in finding.runs}


def standing_decisions(month: datetime.date, days: Sequence[WatchedDay], reporting: Container[str]) -> list[Finding]:
    """`reporting` are the keys of the contract's lines that have a report in force."""
    by_date = {day.date: day for day in days}
    decided = Finding.objects.filter(month=month, reviewed_fingerprint=F("fingerprint")).exclude(decision="")
    return [
        finding
        for finding in decided.select_related("line").defer("line__geometry")
        if str(finding.line_id) in reporting and finding.date in by_date and _stands(finding, by_date[finding.date])
    ]


def _stands(finding: Finding, day: WatchedDay) -> bool:
    if finding.chance is not None:
        return fingerprint(finding.count, runs_of(finding), day.scenes) == finding.fingerprint
    # Release 0.1 took its fingerprints in another way, so its evidence itself is held against today's facts.
    return finding.state != Finding.State.LAPSED and all(_is_still_so(piece, day) for piece in finding.evidence)


def _is_still_so(piece: Evidence, day: WatchedDay) -> bool:
    watch = next((watch for watch in day.watches if watch.visit == piece["visit"]), None)
    if watch is None or watch.count_incomplete or (watch.hours or (None, None)) != (piece["start"], piece["end"]):
        return False
    listed = {RunKey(day.date, due["trip_id"], due["trip_start"]): due for due in piece["due"]}
    if sum(run in day.cancelled for run in listed) > sum(due["reported"] for due in listed.values()):
        return False
    then = sorted(bus["time"] for bus in piece["buses"])
    if len(watch.sightings) == piece["all_buses"] and set(then) <= {bus.time for bus in watch.sightings}:
        return True
    # Some bus was added or undone. It matters only if it may be of this line and direction.
    for scene in day.scenes:
        if scene.watch is watch and (ways := {due.run.direction for due in scene.dues if due.run.key in listed}):
            return then == [bus.time for bus in scene.buses if -1 in ways or bus.direction in (*ways, -1)]
    return False
