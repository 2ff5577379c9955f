"""Draw up a month's statement as things stand, by that month's terms."""

import datetime
from collections import Counter
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import cache

from django.utils import timezone, translation

from agency.core.languages import current_language
from agency.models import Line
from agency.network.feeds import current_feed, feed_in_force, feeds_in_force, today
from agency.network.identity import ids_of
from contracts.checking import fines
from contracts.checking.runs import RunKey
from contracts.checking.tallies import LineTally
from contracts.core.months import days_of
from contracts.decisions.dossiers import dossiers_in
from contracts.decisions.excuses import Admission
from contracts.models.contract import Scenario
from contracts.models.findings import Finding, MonthCheck
from contracts.models.notices import Notice
from contracts.models.reports import Report, ReportRow
from contracts.models.statements import Statement
from contracts.models.terms import Terms
from contracts.reports.store import unmatched_rows
from contracts.statements import document as frozen
from contracts.statements import measured
from contracts.statements.cases import Anonymiser, case_of, files_of
from contracts.statements.charges import cap_on, km_charge, missed_lengths, share_of
from contracts.statements.document import Caveat, Document, LineTotal, Miss, NoticeSent, Replaced, ScenarioCost
from contracts.statements.letters import letter_of
from contracts.statements.misses import Misses, misses_in
from contracts.statements.wording import caveat_text
from contracts.terms.in_force import terms_for

_LineOf = Callable[[ReportRow], int | None]


def draft(check: MonthCheck, language: str = "") -> Document:
    month, language = check.month, language or current_language()
    terms, tallies, line_of = terms_for(month), check.line_tallies(), _line_finder(month)
    lines = list(Line.objects.filter(pk__in=tallies).select_related("operator").defer("geometry"))
    dossiers = dossiers_in(month)
    states = Counter(dossier.finding.state for dossier in dossiers)
    misses = misses_in(month, dossiers, lambda row: line_of(row) in tallies)
    reports, anonymous = _sources(month, misses), Anonymiser(dossiers)

    scheduled = sum(tally.scheduled for tally in tallies.values())
    reported, excused = len(misses.reported) + len(misses.unlisted), sum(each.is_excused for each in misses.reported)
    counts = {"scheduled": scheduled, "reported": reported - excused, "hidden": misses.hidden}
    bill = _fines(terms).bill(**counts)
    short_runs = measured.turned_short(month, lines, misses) if terms.km_deduction else []
    km = missed_lengths(misses) if terms.km_deduction else {}
    deduction = km_charge(terms.km_deduction, km.values(), short_runs) if terms.km_deduction else None
    punctuality, tracking = measured.punctuality_charge(month, terms), measured.tracking_charge(month, terms, lines)
    owed = bill.total + sum(Decimal(penalty["amount"]) for penalty in (punctuality, tracking) if penalty)
    cap = cap_on(month, terms, owed)
    total = owed - Decimal(cap["reduction"] if cap else 0) + Decimal(deduction["amount"] if deduction else 0)

    caveats = _caveats(check, lines, tallies, states)
    with translation.override(language):
        caveat_texts = [caveat_text(caveat) for caveat in caveats]
        hidden = [case_of(each.dossier, anonymous, fined=each.fined, waived=each.waived) for each in misses.caught]
        seen_anyway = [case_of(each, anonymous) for each in dossiers if each.finding.state == Finding.State.FLAGGED]
    files = files_of(hidden, anonymous)
    for case in hidden:
        case["km"], case["files"] = km.get(case["id"]), files[case["id"]]
    listed = [_miss(each, km.get(each.run), anonymous) for each in misses.reported]
    listed += [_unlisted(*each) for each in misses.unlisted]
    return {
        "format": frozen.FORMAT,
        "month": f"{month:%Y-%m}",
        "simulated": any(report.is_simulated for report in reports),
        "operators": sorted({line.operator.name for line in lines}),
        "currency": terms.currency,
        "terms": _terms(terms),
        "letter": letter_of(terms, language),
        "reports": [{"id": report.pk, "name": report.name, "sha256": report.sha256} for report in reports],
        "notices": _notices(month),
        "scheduled": scheduled,
        "reported": reported,
        "excused": excused,
        "share_run": share_of(scheduled - counts["reported"], scheduled) if scheduled else share_of(1, 1),
        "reported_charge": _charge(bill.reported),
        "hidden_charge": _charge(bill.hidden),
        "km_charge": deduction,
        "punctuality_charge": punctuality,
        "tracking_charge": tracking,
        "cap": cap,
        "total": str(total),
        "replaces": _replaced(month, total, terms.currency),
        "pay_by": None,
        "lines": _line_totals(month, lines, tallies, misses, line_of),
        "misses": sorted(listed, key=lambda miss: (miss["date"], miss["trip_id"].split(" / ")[0], miss["trip_start"])),
        "short_runs": short_runs,
        "record_days": measured.record_days(month, lines) if punctuality or tracking else [],
        "hidden": hidden,
        "seen_anyway": seen_anyway,
        "visits": check.visits,
        "waiting": sum(states[state] for state in Finding.WAITING),
        "dismissed": states[Finding.State.DISMISSED],
        "caveats": caveat_texts,
        "caveat_facts": caveats,
        "scenarios": [_scenario_cost(scenario, counts) for scenario in Scenario.objects.all()],
    }


def _line_finder(month: datetime.date) -> _LineOf:
    """A row has its line's id in the feed of its day."""
    ids_in, days = cache(ids_of), days_of(month)
    feeds = feeds_in_force(days[0], days[-1])
    ids = {day: ids_in(feeds.get(day)) for day in days}
    return lambda row: ids[row.date].line_pk.get(row.line_id)


def _sources(month: datetime.date, misses: Misses) -> list[Report]:
    rows = [each.row for each in misses.reported] + [row for each in misses.caught for row in each.dossier.late_rows]
    in_force = Report.objects.filter(periods__in_force=True, periods__month=month)
    return list((in_force | Report.objects.filter(pk__in={row.report_id for row in rows})).distinct().order_by("pk"))


def _fines(terms: Terms) -> fines.Fines:
    threshold = None
    if terms.fine_rule == Terms.FineRule.THRESHOLD:
        threshold = fines.Threshold(terms.threshold_share, terms.threshold_step, terms.threshold_fine)
    return fines.Fines(terms.reported_fine, terms.hidden_fine, threshold)


def _terms(terms: Terms) -> frozen.Terms:
    return {
        "fine_rule": str(terms.fine_rule),
        "reported_fine": f"{terms.reported_fine:.2f}",
        "hidden_fine": f"{terms.hidden_fine:.2f}",
        "threshold_share": f"{terms.threshold_share:.6f}",
        "threshold_step": f"{terms.threshold_step:.6f}",
        "threshold_fine": f"{terms.threshold_fine:.2f}",
        "early_minutes": terms.early_minutes,
        "late_minutes": terms.late_minutes,
        "excused_causes": list(terms.excused_causes),
        "named_causes": list(terms.named_causes),
        "firm_chance": terms.firm_chance,
        "query_chance": terms.query_chance,
    }


def _charge(charge: fines.Charge) -> frozen.Charge:
    return {"count": int(charge.count), "price": f"{charge.price:.2f}", "amount": str(charge.amount)}


def _notices(month: datetime.date) -> list[NoticeSent]:
    return [
        {"number": str(notice), "sent_on": _day(notice.sent_at), "answer_by": notice.answer_by.isoformat()}
        for notice in Notice.objects.filter(month=month).defer("document").reverse()
    ]


def _replaced(month: datetime.date, total: Decimal, currency: str) -> Replaced | None:
    last = Statement.objects.filter(month=month).defer("document").first()
    if last is None:
        return None
    return {
        "number": str(last),
        "issued_on": _day(last.issued_at),
        "currency": last.currency,
        "total": str(last.total),
        "difference": str(total - last.total) if last.currency == currency else None,
    }


def _day(moment: datetime.datetime) -> str:
    return timezone.localdate(moment).isoformat()


def _line_totals(
    month: datetime.date, lines: Sequence[Line], tallies: dict[int, LineTally], misses: Misses, line_of: _LineOf
) -> list[LineTotal]:
    reported = Counter(line_of(each.row) for each in misses.reported)
    reported.update(finding.line_id for finding, _run in misses.unlisted)
    excused = Counter(line_of(each.row) for each in misses.reported if each.is_excused)
    hidden = Counter(each.dossier.finding.line_id for each in misses.caught for _run in range(each.fined))
    ids = ids_of(feed_in_force(days_of(month)[-1]) or current_feed())
    return [
        {
            "id": ids.id_of(line),
            "name": line.name,
            "scheduled": tallies[line.pk].scheduled,
            "reported": reported[line.pk],
            "excused": excused[line.pk],
            "hidden": hidden[line.pk],
        }
        for line in lines
    ]


def _miss(admission: Admission, km: str | None, anonymous: Anonymiser) -> Miss:
    row = admission.row
    return {
        "date": row.date.isoformat(),
        "line": row.line_name,
        "headsign": " / ".join(row.headsigns),
        "trip_id": " / ".join(row.trip_ids),
        "trip_start": row.trip_start or 0,
        "cause": row.cause,
        "excused": admission.is_excused,
        "admitted_late": admission.is_late,
        "excuse_rejected": anonymous(admission.rejection.reason) if admission.rejection else "",
        "km": km,
    }


def _unlisted(finding: Finding, run: RunKey) -> Miss:
    trip_ids = [trip_id for trip_id, _start in finding.runs] if finding.count < len(finding.runs) else [run.trip_id]
    return {
        "date": run.date.isoformat(),
        "line": finding.line.name,
        "headsign": finding.headsign,
        "trip_id": " / ".join(dict.fromkeys(trip_ids)),
        "trip_start": run.start,
        "cause": "",
        "excused": False,
        "admitted_late": True,
        "excuse_rejected": "",
        "km": None,
    }


def _scenario_cost(scenario: Scenario, counts: dict[str, int]) -> ScenarioCost:
    return {
        "name": scenario.name,
        "currency": scenario.assumptions().currency,
        "reported_fine": str(scenario.reported_fine),
        "hidden_fine": str(scenario.hidden_fine),
        "total": str(fines.Fines(scenario.reported_fine, scenario.hidden_fine).bill(**counts).total),
    }


def _caveats(
    check: MonthCheck, lines: Sequence[Line], tallies: dict[int, LineTally], states: Counter[str]
) -> list[Caveat]:
    days, caveats = days_of(check.month), list[Caveat]()
    if today() <= days[-1]:
        caveats.append({"kind": "running"})
    if silent := sorted({line.operator.name for line in lines if tallies[line.pk].reported is None}):
        caveats.append({"kind": "no_report", "names": silent})
    counts = {
        "no_feed": check.days_without_feed,
        "unmatched": unmatched_rows(days[0], days[-1]).count(),
        "waiting": sum(states[state] for state in Finding.WAITING),
        "queries": states[Finding.State.QUERY],
    }
    return caveats + [{"kind": kind, "count": count} for kind, count in counts.items() if count]
