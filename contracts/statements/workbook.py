"""A statement as a workbook for the operator, with its evidence. The agency's scenarios are no part of it."""

import datetime
from collections.abc import Iterator, Sequence
from decimal import Decimal

from django.utils.translation import gettext as _

from agency.lib.clock import format_time
from agency.spreadsheets import Percent, write_xlsx
from contracts.models.contract import CAUSES, Contract
from contracts.models.statements import Statement
from contracts.statements.document import Case, Document

_Rows = Iterator[Sequence[object]]
_date = datetime.date.fromisoformat


def workbook(statement: Statement) -> bytes:
    document: Document = statement.document
    return write_xlsx(
        {
            _("Statement"): _summary(statement, document),
            _("Lines"): _lines(document),
            _("Reported misses"): _misses(document),
            _("Hidden misses"): _cases(document["hidden"]),
            _("Reported but seen"): _cases(document["seen_anyway"]),
            _("Evidence"): _evidence([*document["hidden"], *document["seen_anyway"]]),
        }
    )


def _summary(statement: Statement, document: Document) -> _Rows:
    terms = document["terms"]
    by_threshold = terms["fine_rule"] == Contract.FineRule.THRESHOLD
    yield _("Statement %(number)s") % {"number": statement}, _("Count"), _("Each"), document["currency"]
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
    if statement.note:
        yield _("Note"), statement.note
    yield _("Runs scheduled"), document["scheduled"]
    yield _("Reported misses"), document["reported"]
    yield _("Of which excused"), document["excused"]
    yield _("Share run or excused, by the report"), Percent(Decimal(document["share_run"]), 4)
    if by_threshold:
        yield _("Required share"), Percent(Decimal(terms["threshold_share"]), 4)
        yield _("Size of a step"), Percent(Decimal(terms["threshold_step"]), 4)
    yield _("Excused causes"), ", ".join(str(CAUSES[cause]) for cause in terms["excused_causes"]) or _("None")
    yield _("Minutes that a bus may be early"), terms["early_minutes"]
    yield _("Minutes that a bus may be late"), terms["late_minutes"]
    for report in document["reports"]:
        yield _("Report"), report["name"]
        yield "SHA-256", report["sha256"]
    yield from ((caveat,) for caveat in document["caveats"])


def _lines(document: Document) -> _Rows:
    yield _("Line"), _("Id"), _("Runs scheduled"), _("Reported misses"), _("Of which excused"), _("Hidden misses")
    for line in document["lines"]:
        yield line["name"], line["id"], line["scheduled"], line["reported"], line["excused"], line["hidden"]


def _misses(document: Document) -> _Rows:
    yield _("Date"), _("Line"), _("Towards"), _("Trip"), _("Start"), _("Cause"), _("Excused")
    for miss in document["misses"]:
        run = miss["line"], miss["headsign"], miss["trip_id"], format_time(miss["trip_start"])
        yield _date(miss["date"]), *run, CAUSES.get(miss["cause"]), _("Yes") if miss["excused"] else _("No")


def _cases(cases: Sequence[Case]) -> _Rows:
    review = _("Reviewed by"), _("Reviewed on"), _("Reason")
    yield _("Finding"), _("Date"), _("Line"), _("Towards"), _("Runs"), _("How many of them"), _("Fined"), *review
    for case in cases:
        runs = "; ".join(f"{trip_id} ({format_time(start)})" for trip_id, start in case["runs"])
        facts = case["id"], _date(case["date"]), case["line"], case["headsign"], runs, case["count"], case["fined"]
        yield *facts, case["reviewed_by"], _date(case["reviewed_on"]) if case["reviewed_on"] else None, case["reason"]


def _evidence(cases: Sequence[Case]) -> _Rows:
    visit = _("Stop"), _("Stop id"), _("Controller"), _("Arrived"), _("Left")
    event = _("Time"), _("What"), _("Towards"), _("Trip"), _("Window"), _("Vehicle")
    yield _("Finding"), _("Date"), _("Line"), *visit, *event
    for case in cases:
        for piece in case["evidence"]:
            hours = [None if time is None else format_time(time) for time in (piece["start"], piece["end"])]
            place = piece["stop_name"], piece["stop_id"], piece["controller"], *hours
            events: list[tuple[int, Sequence[object]]] = []
            for due in piece["due"]:
                what = _("Due, reported cancelled") if due["reported"] else _("Due")
                what = _("Due, in question") if due["in_question"] else what
                window = f"{format_time(max(0, due['opens']))}–{format_time(due['closes'])}"
                events.append((due["time"], (what, due["headsign"], due["trip_id"], window)))
            for bus in piece["buses"]:
                what = _("Bus seen, did not stop") if bus["did_not_stop"] else _("Bus seen")
                events.append((bus["time"], (what, bus["headsign"], None, None, bus["vehicle"])))
            if not piece["all_buses"] and piece["end"] is not None:
                events.append((piece["end"], (_("The controller confirmed that no bus of any line passed."),)))
            for time, cells in sorted(events, key=lambda event: event[0]):
                yield case["id"], _date(case["date"]), case["line"], *place, format_time(max(0, time)), *cells
