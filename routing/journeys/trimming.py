"""Cuts late routes down until they fit."""

from collections.abc import Iterator

from routing.journeys.drafts import NO_LINE, PRIZE, REQUIREMENTS, Draft, Tally, remove_visit, time_route
from routing.journeys.tables import Tables


def trim(tables: Tables, draft: Draft) -> Draft:
    """Shortens or drops one visit at a time, always the one that costs least."""
    draft = draft.copy()
    for route in range(len(draft.length)):
        time_route(tables, draft, route)
    for route in range(len(draft.length)):
        while draft.late[route]:
            draft = _cheapest_cut(tables, draft, route)
    return draft


def _cheapest_cut(tables: Tables, draft: Draft, route: int) -> Draft:
    before = Tally.of(tables, draft).totals

    def cost(cut: Draft) -> tuple[float, bool, float]:
        lost = before - Tally.of(tables, cut).totals
        saved = int(draft.late[route]) - int(cut.late[route])
        return lost[REQUIREMENTS], saved <= 0, lost[PRIZE] / max(saved, 1)

    return min(_cuts(tables, draft, route), key=cost)


def _cuts(tables: Tables, draft: Draft, route: int) -> Iterator[Draft]:
    for position, visit in enumerate(draft.route(route)):
        cuts = [draft.copy()]
        remove_visit(cuts[0], route, position)
        for option in range(visit["option"]):
            cuts.append(draft.copy())
            cuts[-1].visits[route, position]["option"] = option
        if visit["leave"] - visit["arrive"] > tables.stays[visit["stop"], visit["option"]]["minutes"]:
            cuts.append(draft.copy())
            cuts[-1].visits[route, position]["patience"] = NO_LINE
        for cut in cuts:
            time_route(tables, cut, route)
            yield cut
