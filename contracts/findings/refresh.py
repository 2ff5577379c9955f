"""Keep each month's findings up to date with its reports, records and sightings."""

import datetime
from collections import defaultdict
from collections.abc import Container, Iterator
from dataclasses import asdict

from django.db import transaction
from django.utils import timezone

from agency.core.audit import audit
from agency.lib.progress import Progress, part, silent
from agency.models import Line
from agency.network.delays import store_delays
from contracts.checking.evidence import digest
from contracts.checking.judging import Discrepancy, Outcome, Verdict
from contracts.checking.runs import RunKey
from contracts.checking.tallies import LineTally
from contracts.core.locking import lock_fines
from contracts.core.months import days_of
from contracts.findings.basis import basis_of
from contracts.findings.compare import Comparison, compare
from contracts.findings.decisions import runs_of, standing_decisions
from contracts.findings.estimates import delays_for_planning
from contracts.models.findings import CheckedRun, Experience, Finding, MonthCheck
from contracts.reports.store import rematch

_VERDICTS = {
    Outcome.SEEN: CheckedRun.Verdict.SEEN,
    Outcome.OFF_TIME: CheckedRun.Verdict.SEEN,
    Outcome.PRESUMED: CheckedRun.Verdict.SEEN,
    Outcome.SEEN_ANYWAY: CheckedRun.Verdict.SEEN,
    Outcome.REPORTED: CheckedRun.Verdict.REPORTED,
    Outcome.SUSPECTED: CheckedRun.Verdict.SUSPECTED,
    Outcome.AMONG_SUSPECTED: CheckedRun.Verdict.SUSPECTED,
}
_COMPARED = ["time", "line_id", "headsign", "count", "chance", "firm", "evidence", "fingerprint"]
_UNDECIDED = {Finding.State.OPEN, Finding.State.QUERY}


def month_tallies(year: int, month: int) -> dict[str, LineTally]:
    """By newest GTFS id, each line of the contract that has runs in the month."""
    check = check_month(datetime.date(year, month, 1))
    return {line_id: LineTally(**tally) for line_id, tally in check.tallies.items()}


def current_check(month: datetime.date) -> MonthCheck | None:
    """The month's comparison, unless something has changed since."""
    return MonthCheck.objects.filter(month=month, basis=basis_of(month)).defer("days").first()


def check_month(month: datetime.date, progress: Progress = silent) -> MonthCheck:
    """Bring the month's findings up to date, if they are not. Reviews are kept."""
    if check := current_check(month):
        return check
    rematch(month)
    comparison = compare(month, part(progress, 0.05, 0.9))
    with transaction.atomic():
        lock_fines()
        return current_check(month) or _store(comparison)


def _store(comparison: Comparison) -> MonthCheck:
    month, facts = comparison.month, comparison.facts
    newest_ids = dict(Line.objects.values_list("pk", "gtfs_id"))
    by_id: defaultdict[str, LineTally] = defaultdict(LineTally)
    for line, tally in facts.tallies.items():
        by_id[newest_ids[int(line)]] += tally
    check, _created = MonthCheck.objects.update_or_create(
        month=month,
        defaults={
            "basis": facts.basis,
            "checked_at": timezone.now(),
            "visits": sum(facts.visits.values()),
            "days_without_feed": len(days_of(month)) - len(facts.days),
            "tallies": {line_id: asdict(tally) for line_id, tally in by_id.items()},
            "by_line": {line: asdict(tally) for line, tally in facts.tallies.items()},
            "days": {date.isoformat(): {"visits": visits} for date, visits in facts.visits.items()},
            "estimates": comparison.estimates,
        },
    )
    if check.visits:
        Experience.objects.update_or_create(month=month, defaults={"lessons": asdict(comparison.learnt.lessons)})
    else:
        Experience.objects.filter(month=month).delete()
    store_delays(month, delays_for_planning(facts.days, comparison.learnt))

    # Asked again under the lock, since a manager may have decided one while the month was being compared.
    standing = standing_decisions(month, facts.days, facts.reporting)
    settled = {run for finding in standing for run in runs_of(finding)}
    check.runs.all().delete()
    verdicts = (verdict for day in comparison.judgements for verdict in day.verdicts.values())
    rows = (_checked_run(check, verdict, facts.reporting, settled) for verdict in verdicts)
    CheckedRun.objects.bulk_create(rows, batch_size=500)
    _reconcile(month, standing, [new for new in _findings(comparison) if settled.isdisjoint(runs_of(new))])
    return check


def _checked_run(
    check: MonthCheck, verdict: Verdict, reporting: Container[str], settled: Container[RunKey]
) -> CheckedRun:
    run, ground = verdict.run, (Outcome.SEEN if verdict.outcome is Outcome.PRESUMED else verdict.outcome).value
    broadly = _VERDICTS.get(verdict.outcome, CheckedRun.Verdict.INCONCLUSIVE)
    if broadly == CheckedRun.Verdict.INCONCLUSIVE and run.key in settled:
        broadly, ground = CheckedRun.Verdict.SUSPECTED, CheckedRun.Ground.SUSPECTED
    if broadly == CheckedRun.Verdict.SUSPECTED and verdict.line_key not in reporting:
        broadly, ground = CheckedRun.Verdict.INCONCLUSIVE, CheckedRun.Ground.NO_REPORT
    return CheckedRun(
        month_check=check,
        date=run.key.date,
        line_id=int(verdict.line_key),
        trip_id=run.key.trip_id,
        trip_start=run.key.start,
        headsign=run.headsign,
        visit_id=verdict.visit,
        stop_name=verdict.stop_name,
        due=verdict.due,
        seen=verdict.seen,
        verdict=broadly,
        ground=ground,
    )


def _findings(comparison: Comparison) -> Iterator[Finding]:
    """Nothing is hidden until there is a report that leaves it out."""
    for day in comparison.judgements:
        for kind, discrepancies in ((Finding.Kind.HIDDEN, day.suspicions), (Finding.Kind.SEEN_ANYWAY, day.seen_anyway)):
            for discrepancy in discrepancies:
                if discrepancy.line_key in comparison.facts.reporting:
                    yield _finding(kind, discrepancy, comparison.chances.firm)


def _finding(kind: Finding.Kind, discrepancy: Discrepancy, firm_chance: float) -> Finding:
    first = discrepancy.runs[0]
    return Finding(
        key=digest([kind.value, sorted(discrepancy.keys)]),
        kind=kind,
        month=first.key.date.replace(day=1),
        date=first.key.date,
        time=next(due["time"] for due in discrepancy.evidence[0]["due"] if due["in_question"]),
        line_id=int(discrepancy.line_key),
        headsign=first.headsign,
        runs=[[run.key.trip_id, run.key.start] for run in discrepancy.runs],
        count=discrepancy.count,
        chance=discrepancy.chance,
        firm=discrepancy.chance >= firm_chance,
        evidence=discrepancy.evidence,
        fingerprint=discrepancy.fingerprint,
    )


def _reconcile(month: datetime.date, standing: list[Finding], found: list[Finding]) -> None:
    of_month = Finding.objects.filter(month=month).select_related("line").defer("line__geometry")
    stored = {finding.key: finding for finding in of_month}
    for finding in standing:
        del stored[finding.key]
        _move(finding, finding.standing_state())
    for new in found:
        if (old := stored.pop(new.key, None)) is None:
            new.state = new.standing_state()
            new.save()
            facts = {"count": new.count, "chance": new.chance, "evidence": new.evidence}
            audit(None, "raised", new, finding=new.get_kind_display(), **facts)
            continue
        if changed := [name for name in _COMPARED if getattr(old, name) != getattr(new, name)]:
            for name in changed:
                setattr(old, name, getattr(new, name))
            old.save(update_fields=changed)
        _move(old, old.standing_state())
    for finding in stored.values():
        _move(finding, Finding.State.LAPSED)


def _move(finding: Finding, state: str) -> None:
    if state == finding.state:
        return
    if {state, finding.state} == _UNDECIDED:
        action = "changed"
    else:
        action = {Finding.State.LAPSED.value: "lapsed", Finding.State.CHANGED.value: "reopened"}.get(state, "restored")
    audit(None, action, finding, before=finding.state, after=state)
    finding.state = state
    finding.save(update_fields=["state"])
