"""The contract's list of lines, as planning reads it and as it follows a line that is parted."""

from typing import Any

from agency.models import Line
from agency.network.feeds import today
from contracts.models.contract import Contract
from contracts.models.terms import EarlierTerms
from contracts.terms.in_force import terms_for


def covered_now() -> set[int]:
    return terms_for(today()).covered_line_pks()


def cover_parted_line(whole: Line, part: Line, **_signal: Any) -> None:
    """Terms that named a line go on covering all of it."""
    for terms in (Contract.load(), *EarlierTerms.objects.all()):
        named = terms.named_lines().values()
        if whole in named and part not in named:
            # A list holds each id once, and this one may have been given for the line that kept the other routes.
            meant = {line_id: line.pk for line_id, line in terms.named_lines().items() if line}
            line_id = part.gtfs_id if part.gtfs_id not in terms.line_ids else f"{part.gtfs_id} ({part.pk})"
            terms.line_ids, terms.line_pks = [*terms.line_ids, line_id], meant | {line_id: part.pk}
            terms.save(update_fields=["line_ids", "line_pks"])
