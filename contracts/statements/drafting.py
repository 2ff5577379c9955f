"""Draw up a month's statement as things stand."""

from collections import Counter
from collections.abc import Iterable
from decimal import ROUND_DOWN, Decimal

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from agency.models import Line
from agency.network.feeds import today
from contracts.checking import fines
from contracts.core.months import days_of
from contracts.models.contract import Contract, Scenario
from contracts.models.findings import Finding, MonthCheck
from contracts.models.reports import Report, ReportRow
from contracts.reports.store import cancellations, unmatched_rows
from contracts.statements.document import FORMAT, Case, Charge, Document, LineTotal, Miss, ScenarioCost, Terms

_SHARE_PLACES = Decimal("0.000001")


def draft(check: MonthCheck) -> Document:
    contract, month = Contract.load(), check.month
    lines = [
        line for line in Line.objects.select_related("operator").defer("geometry") if line.gtfs_id in check.tallies
    ]
    rows = [row for _run, row in sorted(cancellations(days_of(month), set(check.tallies)).items())]
    excused = [row for row in rows if row.cause in contract.excused_causes]
    findings = list(Finding.objects.filter(month=month).select_related("line").defer("line__geometry"))
    states = Counter(finding.state for finding in findings)
    confirmed = [finding for finding in findings if finding.state == Finding.State.CONFIRMED]
    fined = fines.chargeable([({(each.date, *run) for run in each.runs}, each.count) for each in confirmed])
    sources = Report.objects.filter(periods__in_force=True, periods__month=month)
    reports = list((sources | Report.objects.filter(pk__in={row.report_id for row in rows})).distinct().order_by("pk"))

    scheduled = sum(tally["scheduled"] for tally in check.tallies.values())
    counts = {"scheduled": scheduled, "reported": len(rows) - len(excused), "hidden": sum(fined)}
    bill = _fines(contract).bill(**counts)
    share_run = Decimal(scheduled - counts["reported"]) / scheduled if scheduled else Decimal(1)
    waiting = sum(states[state] for state in Finding.WAITING)
    return {
        "format": FORMAT,
        "month": f"{month:%Y-%m}",
        "simulated": any(report.is_simulated for report in reports),
        "operators": sorted({line.operator.name for line in lines}),
        "currency": contract.currency,
        "terms": _terms(contract),
        "reports": [{"id": report.pk, "name": report.name, "sha256": report.sha256} for report in reports],
        "scheduled": scheduled,
        "reported": len(rows),
        "excused": len(excused),
        "share_run": str(share_run.quantize(_SHARE_PLACES, ROUND_DOWN)),
        "reported_charge": _charge(bill.reported),
        "hidden_charge": _charge(bill.hidden),
        "total": str(bill.total),
        "lines": _line_totals(check, lines, rows, excused, zip(confirmed, fined, strict=True)),
        "misses": [_miss(row, contract) for row in rows],
        "hidden": [_case(finding, count) for finding, count in zip(confirmed, fined, strict=True)],
        "seen_anyway": [_case(finding, 0) for finding in findings if finding.state == Finding.State.FLAGGED],
        "visits": check.visits,
        "waiting": waiting,
        "dismissed": states[Finding.State.DISMISSED],
        "caveats": _caveats(check, lines, waiting),
        "scenarios": [_scenario_cost(scenario, counts) for scenario in Scenario.objects.all()],
    }


def _fines(contract: Contract) -> fines.Fines:
    threshold = None
    if contract.fine_rule == Contract.FineRule.THRESHOLD:
        threshold = fines.Threshold(contract.threshold_share, contract.threshold_step, contract.threshold_fine)
    return fines.Fines(contract.reported_fine, contract.hidden_fine, threshold)


def _terms(contract: Contract) -> Terms:
    return {
        "fine_rule": str(contract.fine_rule),
        "reported_fine": f"{contract.reported_fine:.2f}",
        "hidden_fine": f"{contract.hidden_fine:.2f}",
        "threshold_share": f"{contract.threshold_share:.6f}",
        "threshold_step": f"{contract.threshold_step:.6f}",
        "threshold_fine": f"{contract.threshold_fine:.2f}",
        "early_minutes": contract.early_minutes,
        "late_minutes": contract.late_minutes,
        "excused_causes": list(contract.excused_causes),
    }


def _charge(charge: fines.Charge) -> Charge:
    return {"count": charge.count, "price": f"{charge.price:.2f}", "amount": str(charge.amount)}


def _line_totals(
    check: MonthCheck,
    lines: Iterable[Line],
    rows: Iterable[ReportRow],
    excused: Iterable[ReportRow],
    fined: Iterable[tuple[Finding, int]],
) -> list[LineTotal]:
    reported, pardoned = Counter(row.line_id for row in rows), Counter(row.line_id for row in excused)
    hidden = Counter(finding.line.gtfs_id for finding, count in fined for _run in range(count))
    return [
        {
            "id": line.gtfs_id,
            "name": line.name,
            "scheduled": check.tallies[line.gtfs_id]["scheduled"],
            "reported": reported[line.gtfs_id],
            "excused": pardoned[line.gtfs_id],
            "hidden": hidden[line.gtfs_id],
        }
        for line in lines
    ]


def _miss(row: ReportRow, contract: Contract) -> Miss:
    return {
        "date": row.date.isoformat(),
        "line": row.line_name,
        "headsign": " / ".join(row.headsigns),
        "trip_id": " / ".join(row.trip_ids),
        "trip_start": row.trip_start or 0,
        "cause": row.cause,
        "excused": row.cause in contract.excused_causes,
    }


def _case(finding: Finding, fined: int) -> Case:
    return {
        "id": finding.pk,
        "date": finding.date.isoformat(),
        "line": finding.line.name,
        "headsign": finding.headsign,
        "runs": finding.runs,
        "count": finding.count,
        "fined": fined,
        "reason": finding.reason,
        "reviewed_by": finding.reviewed_by,
        "reviewed_on": finding.reviewed_at.date().isoformat() if finding.reviewed_at else "",
        "evidence": finding.evidence,
    }


def _scenario_cost(scenario: Scenario, counts: dict[str, int]) -> ScenarioCost:
    return {
        "name": scenario.name,
        "currency": scenario.assumptions().currency,
        "reported_fine": str(scenario.reported_fine),
        "hidden_fine": str(scenario.hidden_fine),
        "total": str(fines.Fines(scenario.reported_fine, scenario.hidden_fine).bill(**counts).total),
    }


def _caveats(check: MonthCheck, lines: Iterable[Line], waiting: int) -> list[str]:
    days, caveats = days_of(check.month), []
    if today() <= days[-1]:
        caveats.append(_("The month is not over."))
    if silent := sorted({line.operator.name for line in lines if check.tallies[line.gtfs_id]["reported"] is None}):
        caveats.append(_("There is no report from %(operators)s.") % {"operators": ", ".join(silent)})
    if count := check.days_without_feed:
        text = ngettext(
            "No feed covers %(count)d day of the month, so its runs are not counted.",
            "No feed covers %(count)d days of the month, so their runs are not counted.",
            count,
        )
        caveats.append(text % {"count": count})
    if count := unmatched_rows(days[0], days[-1]).count():
        text = ngettext(
            "%(count)d row of the report could not be matched to a run, and is not fined.",
            "%(count)d rows of the report could not be matched to a run, and are not fined.",
            count,
        )
        caveats.append(text % {"count": count})
    if waiting:
        text = ngettext(
            "%(count)d suspicion has not been reviewed, and is not fined.",
            "%(count)d suspicions have not been reviewed, and are not fined.",
            waiting,
        )
        caveats.append(text % {"count": waiting})
    return caveats
