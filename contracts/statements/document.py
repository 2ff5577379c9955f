"""A statement as it is frozen: whole in itself, with its terms and its evidence.

Money and shares are decimal texts, dates are ISO texts, and times are seconds of the service day. A document with a
`letter` has every optional field. One without is the first release's, and is shown as it was then.
"""

from decimal import Decimal
from typing import NotRequired, TypedDict

from contracts.checking.evidence import Evidence, digest

FORMAT = "statement/1"


class Terms(TypedDict):
    fine_rule: str
    reported_fine: str
    hidden_fine: str
    threshold_share: str
    threshold_step: str
    threshold_fine: str
    early_minutes: int
    late_minutes: int
    excused_causes: list[str]
    named_causes: NotRequired[list[list[str]]]
    firm_chance: NotRequired[float]
    query_chance: NotRequired[float]


class Charge(TypedDict):
    count: int
    price: str
    amount: str


class Kilometres(TypedDict):
    """The deduction for what was not run."""

    missed: str  # by whole runs, reported or hidden
    turned_short: str
    count: str  # their sum
    price: str
    amount: str


class Shortfall(TypedDict):
    """A penalty for each whole percentage point below a standard."""

    standard: str
    met: int
    measured: int
    share: str | None  # None if nothing was measured
    at_best: NotRequired[str]  # of a sample: the top of the share's 95% interval, by which it is charged
    days_without_record: NotRequired[int]  # their runs are in `measured`
    runs_left_out: NotRequired[int]  # of the other days' records. They are in `measured` too
    count: int
    price: str
    amount: str


class Cap(TypedDict):
    limit: str
    year_starts: str
    other_months: str  # the fines and penalties of the year's other statements
    reduction: str


class Letter(TypedDict):
    """What a notice or a statement says of the parties and the contract, in the agency's own words."""

    language: str
    reference: str
    agency_name: str
    agency_address: str
    operator_name: str
    operator_address: str
    signatory: str
    how_to_pay: str
    how_to_appeal: str
    clauses: dict[str, str]  # by charge: reported, hidden, km, punctuality, tracking and cap
    days_to_pay: int


class Replaced(TypedDict):
    number: str
    issued_on: str
    currency: str
    total: str
    difference: str | None  # the new total less this one. None if their currencies differ


class NoticeSent(TypedDict):
    number: str
    sent_on: str
    answer_by: str


class Caveat(TypedDict):
    kind: str
    count: NotRequired[int]
    names: NotRequired[list[str]]


class Source(TypedDict):
    """A report that the statement rests on."""

    id: int
    name: str
    sha256: str


class LineTotal(TypedDict):
    id: str
    name: str
    scheduled: int
    reported: int
    excused: int
    hidden: int


class Miss(TypedDict):
    date: str
    line: str
    headsign: str
    trip_id: str  # "a / b" where the report does not tell twins apart
    trip_start: int
    cause: str
    excused: bool
    admitted_late: NotRequired[bool]
    excuse_rejected: NotRequired[str]  # the reason
    km: NotRequired[str | None]  # deducted for it


class ShortRun(TypedDict):
    date: str
    line: str
    trip_id: str
    trip_start: int
    km: str  # left out
    source: str  # record or sightings


class RecordDay(TypedDict):
    date: str
    claimed: int
    tracked: int
    departures: int
    on_time: int


class Response(TypedDict):
    kind: str  # unsent, awaited, silent, admitted or contested
    answer_by: str | None
    received_on: str | None
    reason: str
    later_times: bool  # a record that came after the notice gives new times for it


class AttachedFile(TypedDict):
    name: str
    sha256: str


class Case(TypedDict):
    """A finding."""

    id: int
    date: str
    line: str
    headsign: str
    runs: list[tuple[str, int]]
    count: int
    fined: int  # less than `count` where another finding may concern the same run
    reason: str
    reviewed_by: str
    reviewed_on: str
    evidence: list[Evidence]
    time: NotRequired[int]
    chance: NotRequired[float | None]
    firm: NotRequired[bool]
    why: NotRequired[str]  # the evidence in words, in the letter's language
    response: NotRequired[Response]
    admitted_late: NotRequired[int]
    waived: NotRequired[int]  # so many count as reported misses, and not in `fined`
    waiver: NotRequired[str]  # the reason
    files: NotRequired[list[AttachedFile]]  # only in a statement's `hidden`
    km: NotRequired[str | None]  # deducted for its runs, apart from those that are listed as reported misses


class ScenarioCost(TypedDict):
    name: str
    currency: str  # the scenario's own
    reported_fine: str
    hidden_fine: str
    total: str


class Document(TypedDict):
    format: str
    month: str
    simulated: bool
    operators: list[str]
    currency: str
    terms: Terms
    reports: list[Source]
    scheduled: int
    reported: int
    excused: int
    share_run: str  # of the scheduled runs, by the report, with excused misses counted as run
    reported_charge: Charge
    hidden_charge: Charge
    total: str
    lines: list[LineTotal]
    misses: list[Miss]
    hidden: list[Case]
    seen_anyway: list[Case]
    visits: int
    waiting: int
    dismissed: int
    caveats: list[str]
    scenarios: list[ScenarioCost]
    letter: NotRequired[Letter]
    km_charge: NotRequired[Kilometres | None]
    punctuality_charge: NotRequired[Shortfall | None]
    tracking_charge: NotRequired[Shortfall | None]
    cap: NotRequired[Cap | None]
    short_runs: NotRequired[list[ShortRun]]
    record_days: NotRequired[list[RecordDay]]  # what the two penalties add up from
    notices: NotRequired[list[NoticeSent]]
    replaces: NotRequired[Replaced | None]
    pay_by: NotRequired[str | None]  # None in a draft
    caveat_facts: NotRequired[list[Caveat]]  # `caveats`, before they were put into words


def substance(document: Document) -> str:
    """A digest of what is charged and why. Two statements that share it are the same demand."""
    cases = [[case["date"], case["runs"], case["fined"]] for case in document["hidden"]]
    misses = [[miss["date"], miss["trip_id"], miss["trip_start"], miss["excused"]] for miss in document["misses"]]
    charges = [document["reported_charge"], document["hidden_charge"]]
    facts: list[object] = [document["currency"], document["scheduled"], charges, misses, cases]
    # Only what a contract uses is added, so that a statement of the first release keeps its digest.
    cap = document.get("cap")
    further = {name: document.get(name) for name in ("km_charge", "punctuality_charge", "tracking_charge")}
    further["cap"] = cap["reduction"] if cap and Decimal(cap["reduction"]) else None
    if letter := document.get("letter"):
        texts = {**letter, **letter["clauses"], "language": None}
        further |= {name: text for name, text in texts.items() if isinstance(text, str)}
    if used := {name: value for name, value in further.items() if value}:
        facts.append(used)
    return digest(facts)
