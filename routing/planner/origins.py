"""Controllers who are already in the street, in an instance whose routes all leave from the office.

Each shift gets a start node: a required stop that only the office leads to, and from which the legs are those of the
controller's own position. All shifts are made as long as the longest, and the stay at the start node takes the
difference back. So whichever route holds a start node is that controller's, and no solver needs to know.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from agency.lib.progress import Progress, silent
from routing import cdp, journeys

Matrix = NDArray[np.integer]


def with_starts(instance: cdp.Instance, legs: Matrix, places: Sequence[tuple[float, float]]) -> cdp.Instance:
    """`legs` has the minutes from each shift's place to every node. The start nodes come after the stops."""
    longest, legs = max(instance.shifts), np.array(legs)
    legs[:, 0] = np.minimum(legs[:, 0], instance.shifts)  # whoever cannot be back in time just comes back
    stays = [longest - shift for shift in instance.shifts]
    starts = [
        cdp.Stop(f"start of shift {number}", (), ((stay, 0),), *place)
        for number, (stay, place) in enumerate(zip(stays, places, strict=True), 1)
    ]
    return replace(
        instance,
        stops=[*instance.stops, *starts],
        shifts=[longest] * len(starts),
        travel=travel_with_starts(instance.times, legs),
        required_stops=list(enumerate(stays, len(instance.stops) + 1)),
    )


def travel_with_starts(travel: Matrix, legs: Matrix) -> Matrix:
    nodes = len(travel)
    wider = np.full((nodes + len(legs),) * 2, cdp.UNREACHABLE, np.int32)
    wider[1:nodes, :nodes], wider[nodes:, :nodes], wider[0, nodes:] = travel[1:], legs, 0
    np.fill_diagonal(wider, 0)
    return wider


def fit(
    network: journeys.Network,
    instance: cdp.Instance,
    solution: cdp.Solution,
    node_stops: Sequence[int],
    shifts: Sequence[journeys.Shift],
    *,
    seed: int = 0,
    improve: bool = True,
    must_see: Mapping[int, Collection[int]] | None = None,
    progress: Progress = silent,
) -> journeys.Itinerary:
    """`journeys.fit`, less any start nodes: it has each controller's position from `shifts`."""
    if len(instance.stops) > len(node_stops):
        routes = sorted(solution.routes)  # by start node, which is the order of the shifts
        nodes = len(node_stops) + 1
        travel = instance.times[:nodes, :nodes].copy()
        travel[0, 1:] = instance.times[nodes:, 1:nodes].min(axis=0)
        instance = replace(
            instance,
            stops=instance.stops[: nodes - 1],
            shifts=[shift - route[0][1] for shift, route in zip(instance.shifts, routes, strict=True)],
            travel=travel,
            required_stops=[(node, least) for node, least in instance.required_stops if node < nodes],
        )
        solution = cdp.solution_of(instance, [route[1:] for route in routes])
    return journeys.fit(
        network,
        instance,
        solution,
        node_stops,
        shifts,
        seed=seed,
        improve=improve,
        must_see=must_see,
        progress=progress,
    )
