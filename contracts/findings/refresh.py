"""Keep each month's findings up to date with its reports and sightings."""

import datetime
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import asdict

from django.db import transaction
from django.utils import timezone

from agency.core.audit import audit
from agency.lib.progress import Progress, part, silent
from agency.models import Line
from contracts.checking.evidence import digest, fingerprint
from contracts.checking.judging import Discrepancy, Outcome, Verdict
from contracts.checking.tallies import LineTally
from contracts.core.locking import lock_fines
from contracts.findings.compare import Comparison, DaySummary, basis_of, compare, joint_basis
from contracts.models.findings import CheckedRun, Finding, MonthCheck
from contracts.reports.store import rematch

_VERDICTS = {
    Outcome.SEEN: CheckedRun.Verdict.SEEN,
    Outcome.PRESUMED: CheckedRun.Verdict.SEEN,
    Outcome.SEEN_ANYWAY: CheckedRun.Verdict.SEEN,
    Outcome.REPORTED: CheckedRun.Verdict.REPORTED,
    Outcome.SUSPECTED: CheckedRun.Verdict.SUSPECTED,
    Outcome.AMONG_SUSPECTED: CheckedRun.Verdict.SUSPECTED,
}
_COMPARED = ["time", "line_id", "headsign", "count", "evidence", "fingerprint"]


def month_tallies(year: int, month: int) -> dict[str, LineTally]:
    """By GTFS id, each line of the contract that has runs in the month."""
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
    known = {day["basis"] for day in _summaries(month).values()}
    comparison = compare(month, known, part(progress, 0.1, 0.9))
    with transaction.atomic():
        lock_fines()
        return current_check(month) or _store(comparison)


def _summaries(month: datetime.date) -> dict[str, DaySummary]:
    return MonthCheck.objects.filter(month=month).values_list("days", flat=True).first() or {}


def _store(comparison: Comparison) -> MonthCheck:
    days = _summaries(comparison.month) | {date.isoformat(): day for date, day in comparison.summaries.items()}
    tallies: defaultdict[str, LineTally] = defaultdict(LineTally)
    for day in days.values():
        for line_id, tally in (day["tallies"] or {}).items():
            tallies[line_id] += LineTally(**tally)
    lines = dict(Line.objects.values_list("gtfs_id", "pk"))
    check, _created = MonthCheck.objects.update_or_create(
        month=comparison.month,
        defaults={
            "basis": joint_basis(day["basis"] for day in days.values()),
            "checked_at": timezone.now(),
            "visits": sum(day["visits"] for day in days.values()),
            "days_without_feed": sum(day["tallies"] is None for day in days.values()),
            "tallies": {line_id: asdict(tally) for line_id, tally in tallies.items()},
            "by_line": {lines[line_id]: asdict(tally) for line_id, tally in tallies.items()},
            "days": days,
        },
    )
    check.runs.filter(date__in=comparison.summaries).delete()
    verdicts = (verdict for day in comparison.days for verdict in day.verdicts.values())
    CheckedRun.objects.bulk_create(
        (_checked_run(check, verdict, lines, comparison.reporting) for verdict in verdicts), batch_size=500
    )
    _reconcile(comparison.summaries, list(_findings(comparison, lines)))
    return check


def _checked_run(check: MonthCheck, verdict: Verdict, lines: dict[str, int], reporting: set[str]) -> CheckedRun:
    run, ground = verdict.run, (Outcome.SEEN if verdict.outcome is Outcome.PRESUMED else verdict.outcome).value
    broadly = _VERDICTS.get(verdict.outcome, CheckedRun.Verdict.INCONCLUSIVE)
    if broadly == CheckedRun.Verdict.SUSPECTED and run.operator_id not in reporting:
        broadly, ground = CheckedRun.Verdict.INCONCLUSIVE, CheckedRun.Ground.NO_REPORT
    return CheckedRun(
        month_check=check,
        date=run.key.date,
        line_id=lines[run.line_id],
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


def _findings(comparison: Comparison, lines: dict[str, int]) -> Iterator[Finding]:
    """Nothing is hidden until there is a report that leaves it out."""
    for day in comparison.days:
        for kind, discrepancies in ((Finding.Kind.HIDDEN, day.suspicions), (Finding.Kind.SEEN_ANYWAY, day.seen_anyway)):
            for discrepancy in discrepancies:
                if discrepancy.runs[0].operator_id in comparison.reporting:
                    yield _finding(kind, discrepancy, lines)


def _finding(kind: Finding.Kind, discrepancy: Discrepancy, lines: dict[str, int]) -> Finding:
    first = discrepancy.runs[0]
    return Finding(
        key=digest([kind.value, sorted(discrepancy.keys)]),
        kind=kind,
        month=first.key.date.replace(day=1),
        date=first.key.date,
        time=next(due["time"] for due in discrepancy.evidence[0]["due"] if due["in_question"]),
        line_id=lines[first.line_id],
        headsign=first.headsign,
        runs=[[run.key.trip_id, run.key.start] for run in discrepancy.runs],
        count=discrepancy.count,
        evidence=discrepancy.evidence,
        fingerprint=fingerprint(discrepancy.count, discrepancy.evidence),
    )


def _reconcile(dates: Collection[datetime.date], found: list[Finding]) -> None:
    stored = {finding.key: finding for finding in Finding.objects.filter(date__in=dates).select_related("line")}
    for new in found:
        if (finding := stored.pop(new.key, None)) is None:
            new.state = new.standing_state()
            new.save()
            audit(None, "raised", new, finding=new.get_kind_display(), count=new.count, evidence=new.evidence)
            continue
        if changed := [name for name in _COMPARED if getattr(finding, name) != getattr(new, name)]:
            for name in changed:
                setattr(finding, name, getattr(new, name))
            finding.save(update_fields=changed)
        _move(finding, finding.standing_state())
    for finding in stored.values():
        _move(finding, Finding.State.LAPSED)


def _move(finding: Finding, state: str) -> None:
    if state != finding.state:
        action = {Finding.State.LAPSED.value: "lapsed", Finding.State.CHANGED.value: "reopened"}.get(state, "restored")
        audit(None, action, finding, before=finding.state, after=state)
        finding.state = state
        finding.save(update_fields=["state"])
