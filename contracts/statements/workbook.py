"""A statement as a workbook for the operator, with its evidence. The agency's scenarios are no part of it."""

import datetime
from collections.abc import Iterator, Sequence
from decimal import Decimal

from django.utils import translation
from django.utils.translation import gettext as _

from agency.lib.clock import format_time
from agency.spreadsheets import Percent, write_xlsx
from contracts.decisions.reasons import worded
from contracts.models.statements import Statement
from contracts.models.terms import Terms
from contracts.statements.document import Case, Document, Miss
from contracts.statements.evidence_rows import evidence_rows
from contracts.statements.wording import cause_name, charge_lines, response_text

_Rows = Iterator[Sequence[object]]
_date = datetime.date.fromisoformat


def workbook(statement: Statement) -> bytes:
    document: Document = statement.document
    with translation.override(document["letter"]["language"] if "letter" in document else translation.get_language()):
        cases = [*document["hidden"], *document["seen_anyway"]]
        sheets = {
            _("Statement"): _summary(statement, document),
            _("Lines"): _lines(document),
            _("Reported misses"): _misses(document),
            _("Hidden misses"): _cases(document, document["hidden"]),
            _("Reported but seen"): _cases(document, document["seen_anyway"]),
            _("Evidence"): evidence_rows(cases, named="letter" not in document),
        }
        if document.get("short_runs"):
            sheets[_("Runs turned short")] = _short_runs(document)
        if document.get("record_days"):
            sheets[_("Record by day")] = _record_days(document)
        return write_xlsx(sheets)


def _summary(statement: Statement, document: Document) -> _Rows:
    terms = document["terms"]
    by_threshold = terms["fine_rule"] == Terms.FineRule.THRESHOLD
    header = _("Statement %(number)s") % {"number": statement}, _("Count"), _("Each"), document["currency"]
    if "letter" in document:
        yield *header, _("Clause"), _("Grounds")
        for line in charge_lines(document):
            yield line.name, line.count, line.price, line.amount, line.clause, line.grounds
    else:
        yield header
        reported = _("Whole steps below the required share") if by_threshold else _("Reported misses, not excused")
        for label, charge in ((reported, document["reported_charge"]), (_("Hidden misses"), document["hidden_charge"])):
            yield label, charge["count"], Decimal(charge["price"]), Decimal(charge["amount"])
    yield _("Total"), None, None, Decimal(document["total"])
    yield ()
    if document["simulated"]:
        yield (_("Simulated: the operator, its report and the sightings are generated."),)
    yield _("Operator"), ", ".join(document["operators"])
    yield _("Issued on"), statement.issued_at.date()
    yield _("Issued by"), statement.issued_by
    if statement.version > 1:
        yield _("Replaces"), f"{document['month']}/{statement.version - 1}"
    yield from _particulars(document)
    if statement.note:
        yield _("Note"), statement.note
    yield _("Runs scheduled"), document["scheduled"]
    yield _("Reported misses"), document["reported"]
    yield _("Of which excused"), document["excused"]
    yield _("Share run or excused, by the report"), Percent(Decimal(document["share_run"]), 4)
    if by_threshold:
        yield _("Required share"), Percent(Decimal(terms["threshold_share"]), 4)
        yield _("Size of a step"), Percent(Decimal(terms["threshold_step"]), 4)
    yield _("Excused causes"), ", ".join(cause_name(cause, document) for cause in terms["excused_causes"]) or _("None")
    yield _("Minutes that a bus may be early"), terms["early_minutes"]
    yield _("Minutes that a bus may be late"), terms["late_minutes"]
    for report in document["reports"]:
        yield _("Report"), report["name"]
        yield "SHA-256", report["sha256"]
    yield from ((caveat,) for caveat in document["caveats"])


def _particulars(document: Document) -> _Rows:
    if replaced := document.get("replaces"):
        yield _("Its total"), Decimal(replaced["total"]), replaced["currency"]
        if replaced["difference"] is not None:
            yield _("Difference"), Decimal(replaced["difference"])
    if pay_by := document.get("pay_by"):
        yield _("Pay by"), _date(pay_by)
    if "letter" in document and document["letter"]["reference"]:
        yield _("Contract"), document["letter"]["reference"]


def _lines(document: Document) -> _Rows:
    yield _("Line"), _("Id"), _("Runs scheduled"), _("Reported misses"), _("Of which excused"), _("Hidden misses")
    for line in document["lines"]:
        yield line["name"], line["id"], line["scheduled"], line["reported"], line["excused"], line["hidden"]


def _misses(document: Document) -> _Rows:
    has_letter = "letter" in document
    further = (_("Admitted late"), _("Why the excuse is rejected"), _("Kilometres")) if has_letter else ()
    yield _("Date"), _("Line"), _("Towards"), _("Trip"), _("Start"), _("Cause"), _("Excused"), *further
    for miss in document["misses"]:
        run = miss["line"], miss["headsign"], miss["trip_id"], format_time(miss["trip_start"])
        facts = (_yes(miss["admitted_late"]), miss["excuse_rejected"], _km(miss)) if has_letter else ()
        yield _date(miss["date"]), *run, cause_name(miss["cause"], document) or None, _yes(miss["excused"]), *facts


def _short_runs(document: Document) -> _Rows:
    yield _("Date"), _("Line"), _("Trip"), _("Start"), _("Kilometres left out"), _("Shown by")
    sources = {"record": _("The operator's record"), "sightings": _("A controller")}
    for run in document["short_runs"]:
        which = _date(run["date"]), run["line"], run["trip_id"], format_time(run["trip_start"])
        yield *which, Decimal(run["km"]), sources[run["source"]]


def _record_days(document: Document) -> _Rows:
    yield _("Date"), _("Runs claimed"), _("Runs tracked"), _("Departures recorded"), _("Departures on time")
    for day in document["record_days"]:
        yield _date(day["date"]), day["claimed"], day["tracked"], day["departures"], day["on_time"]


def _cases(document: Document, cases: Sequence[Case]) -> _Rows:
    has_letter = "letter" in document
    titles = [_("Finding"), _("Date"), _("Line"), _("Towards"), _("Runs"), _("How many of them"), _("Fined")]
    titles += [_("Reviewed by"), _("Reviewed on"), _("Reason")]
    if has_letter:
        titles += [_("Chance"), _("Why"), _("Answer"), _("The operator's reason"), _("Admitted late"), _("Waived")]
        titles += [_("Kilometres"), _("Files")]
    yield titles
    for case in cases:
        runs = "; ".join(f"{trip_id} ({format_time(start)})" for trip_id, start in case["runs"])
        facts = case["id"], _date(case["date"]), case["line"], case["headsign"], runs, case["count"], case["fined"]
        review = (
            case["reviewed_by"],
            _date(case["reviewed_on"]) if case["reviewed_on"] else None,
            worded(case["reason"]),
        )
        yield *facts, *review, *(_hearing(case) if has_letter else ())


def _hearing(case: Case) -> Sequence[object]:
    chance, response = None if case["chance"] is None else Percent(case["chance"]), case["response"]
    answer = response_text(response), response["reason"], case["admitted_late"], case["waived"]
    files = "; ".join(f"{file['name']} (SHA-256 {file['sha256']})" for file in case.get("files", []))
    return chance, case["why"], *answer, _km(case), files or None


def _km(missed: Case | Miss) -> Decimal | None:
    return Decimal(km) if (km := missed.get("km")) else None


def _yes(fact: bool) -> str:
    return _("Yes") if fact else _("No")
