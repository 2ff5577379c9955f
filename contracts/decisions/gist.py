"""A finding's evidence in one line, so that a list of a hundred can be read through."""

from typing import NamedTuple

from contracts.checking.evidence import Evidence
from contracts.checking.traces import Trace
from contracts.models.findings import Finding


class Gist(NamedTuple):
    visit: Evidence  # the first
    buses: int  # of its line
    claimed: list[int]  # when the operator's record has the runs in question pass
    is_untraced: bool
    is_cancelled_in_record: bool
    needs_a_look: bool  # a controller recorded something, at any visit, that may speak for the operator


def gist_of(finding: Finding) -> Gist:
    visit = finding.evidence[0]
    named = [due for due in visit["due"] if due["in_question"]]
    traces = {due.get("trace") for due in named}
    buses = [bus for piece in finding.evidence for bus in piece["buses"]]
    return Gist(
        visit,
        buses=sum(not bus.get("unknown_line") for bus in visit["buses"]),
        claimed=[due["claimed"] for due in named if due.get("claimed") is not None],
        is_untraced=Trace.UNTRACED in traces,
        is_cancelled_in_record=Trace.CANCELLED in traces,
        needs_a_look=any(bus.get(fact) for bus in buses for fact in ("ticked_in_question", "unknown_line", "note")),
    )
