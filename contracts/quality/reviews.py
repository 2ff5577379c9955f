"""What managers' decisions make of the runs that the comparison counted as made or missed."""

from collections import defaultdict
from collections.abc import Container, Iterable

from contracts.checking.tallies import LineTally
from contracts.models.findings import Finding, MonthCheck
from contracts.quality.visits import Stay


def reviewed_tallies(check: MonthCheck, stays: Iterable[Stay]) -> dict[int, LineTally]:
    """The comparison counts a suspected run as missed by its chance. A decision makes that all or nothing."""
    tallies, sample = check.line_tallies(), {stay.visit for stay in stays if not stay.for_request}
    states = [Finding.State.CONFIRMED, Finding.State.DISMISSED]
    more: dict[int, float] = defaultdict(float)
    for finding in Finding.objects.filter(month=check.month, state__in=states, line__in=list(tallies)):
        chance = 1 if finding.chance is None else finding.chance
        more[finding.line_id] += ((finding.state == Finding.State.CONFIRMED) - chance) * _counted(finding, sample)
    for line, runs in more.items():
        tally = tallies[line]
        moved = min(max(round(runs), -tally.missed), tally.seen)
        tally.missed, tally.seen = tally.missed + moved, tally.seen - moved
    return tallies


def _counted(finding: Finding, sample: Container[int]) -> float:
    """How many of its missed runs are in the measure, which holds only those whose whole window was watched."""
    watched = {
        (due["trip_id"], due["trip_start"])
        for piece in finding.evidence
        if piece["visit"] in sample and piece["start"] is not None
        for due in piece["due"]
        if due["in_question"] and piece["start"] <= due["opens"] and due["closes"] <= piece["end"]
    }
    return finding.count * len(watched) / len(finding.runs)
