"""Routes that were planned on mean journey times, cut down until they fit the real departures."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from routing.journeys.fitting.drafts import NONE, Draft, Tables, value_of
from routing.journeys.fitting.timing import time_route


class Planned(NamedTuple):
    stop: int
    minutes: int
    claim: int = NONE


def trim(tables: Tables, draft: Draft, route: int, planned: Sequence[Planned]) -> Draft:
    """The draft with this route. Timing cuts a late route at its end, so other cuts are made while they cost less."""
    best = _timed(tables, draft, route, planned)
    while not _is_whole(best, route, planned):
        cuts = [(_timed(tables, draft, route, cut), cut) for cut in _cuts(tables, planned)]
        other, cut = max(cuts, key=lambda pair: value_of(tables, pair[0]))
        if value_of(tables, other) < value_of(tables, best):
            break
        best, planned = other, cut
    return best


def _timed(tables: Tables, draft: Draft, route: int, planned: Sequence[Planned]) -> Draft:
    draft = draft.copy()
    draft.routes[route]["length"] = len(planned)
    for visit, (stop, minutes, claim) in zip(draft.route(route), planned, strict=True):
        visit["stop"], visit["claim"], visit["leave"] = stop, claim, -minutes
    time_route(tables, draft, route)
    return draft


def _is_whole(draft: Draft, route: int, planned: Sequence[Planned]) -> bool:
    visits = draft.route(route)
    return len(visits) == len(planned) and all(visits["leave"] - visits["start"] >= [own.minutes for own in planned])


def _cuts(tables: Tables, planned: Sequence[Planned]) -> Iterator[list[Planned]]:
    """Each visit in turn is dropped, shortened, or no longer waits for a run."""
    for position, visit in enumerate(planned):
        before, after = planned[:position], planned[position + 1 :]
        yield [*before, *after]
        stop = tables.stops[visit.stop]
        for minutes in dict.fromkeys(tables.stays["minutes"][stop["first_stay"] : stop["end_stay"]].tolist()):
            if minutes < visit.minutes:
                yield [*before, visit._replace(minutes=minutes), *after]
        if visit.claim != NONE:
            yield [*before, visit._replace(claim=NONE), *after]
