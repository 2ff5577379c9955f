"""A statement as it is frozen: whole in itself, with its terms and its evidence.

Money and shares are decimal texts, dates are ISO texts, and times are seconds of the service day.
"""

from typing import TypedDict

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


class Charge(TypedDict):
    count: int
    price: str
    amount: str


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


def substance(document: Document) -> str:
    """A digest of what is charged and why. Two statements that share it are the same demand."""
    cases = [[case["date"], case["runs"], case["fined"]] for case in document["hidden"]]
    misses = [[miss["date"], miss["trip_id"], miss["trip_start"], miss["excused"]] for miss in document["misses"]]
    charges = [document["reported_charge"], document["hidden_charge"]]
    return digest([document["currency"], document["scheduled"], charges, misses, cases])
