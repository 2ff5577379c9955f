"""Findings' evidence as the rows of a sheet."""

import datetime
from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

from agency.lib.clock import format_time
from contracts.checking.evidence import Evidence
from contracts.findings.wording import remarks_on
from contracts.statements.document import Case

_Event = tuple[int, Sequence[object]]


def evidence_rows(cases: Sequence[Case], *, named: bool = False) -> Iterator[Sequence[object]]:
    """Only the first release's statements are `named`: they gave the controller where others give the visit."""
    visit = _("Stop"), _("Stop id"), _("Controller") if named else _("Visit"), _("Arrived"), _("Left")
    event = _("Time"), _("What"), _("Towards"), _("Trip"), _("Window"), _("Vehicle")
    yield _("Finding"), _("Date"), _("Line"), *visit, *event, *([] if named else [_("Remarks")])
    for case in cases:
        finding = case["id"], datetime.date.fromisoformat(case["date"]), case["line"]
        for piece in case["evidence"]:
            hours = [None if time is None else format_time(time) for time in (piece["start"], piece["end"])]
            place = piece["stop_name"], piece["stop_id"], piece["controller"] if named else piece["visit"], *hours
            for time, cells in sorted(_events(piece), key=lambda event: event[0]):
                yield *finding, *place, format_time(max(0, time)), *cells


def _events(piece: Evidence) -> Iterator[_Event]:
    for due in piece["due"]:
        what = _("Due, reported cancelled") if due["reported"] else _("Due")
        what = _("Due, in question") if due["in_question"] else what
        window = f"{format_time(max(0, due['opens']))}–{format_time(due['closes'])}"
        yield due["time"], (what, due["headsign"], due["trip_id"], window)
        if (claimed := due.get("claimed")) is not None:
            yield claimed, (_("The operator's time"), due["headsign"], due["trip_id"], None, due.get("vehicle"))
    for bus in piece["buses"]:
        what = _("Bus seen, did not stop") if bus["did_not_stop"] else _("Bus seen")
        remarks = "; ".join(remarks_on(bus))
        yield bus["time"], (what, bus["headsign"], None, None, bus["vehicle"], *([remarks] if remarks else []))
    if not piece["all_buses"] and piece["end"] is not None:
        yield piece["end"], (_("The controller confirmed that no bus of any line passed."),)
