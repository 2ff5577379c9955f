"""A notice as it is frozen. Its parts are those of a statement."""

from typing import TypedDict

from contracts.statements.document import Case, Letter

FORMAT = "notice/1"


class NoticeDocument(TypedDict):
    format: str
    month: str
    simulated: bool
    operators: list[str]
    letter: Letter
    currency: str
    hidden_fine: str
    firm_chance: float
    findings: list[Case]  # firm, or confirmed by a manager
    queries: list[Case]
    fingerprints: dict[str, str]  # of each one's evidence, by its id
