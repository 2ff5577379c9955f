"""Separation of the subtour rows (12), by maximum flows from the office."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from ortools.graph.python.max_flow import SimpleMaxFlow

from routing.cdp.mip.formulation import Controller

Cut = tuple[np.ndarray, np.ndarray]
"""The z columns of the arcs that leave a set of stops, which must add up to the y columns of one stop in it."""

_SCALE = 10**6  # flows are whole numbers
_LEAST_VIOLATION = 0.05
_MOST_CUTS = 5  # for each controller at a time, as in the paper


def violated_cuts(controller: Controller, values: np.ndarray) -> list[Cut]:
    return list(islice(_cuts(controller, values), _MOST_CUTS))


def _cuts(controller: Controller, values: np.ndarray) -> Iterator[Cut]:
    arcs, z = controller.arcs, values[controller.z]
    used = z > 1 / _SCALE
    network = SimpleMaxFlow()
    network.add_arcs_with_capacity(arcs.tail[used], arcs.head[used], np.rint(z[used] * _SCALE).astype(np.int64))
    visited = np.bincount(controller.nodes, values[controller.y], minlength=1)
    stops = np.flatnonzero(visited > _LEAST_VIOLATION)
    cut_off: set[int] = set()
    for stop in stops[np.argsort(-visited[stops], kind="stable")].tolist():
        if stop in cut_off:
            continue
        network.add_arc_with_capacity(0, stop, 0)  # so that both ends are in the network
        network.solve(0, stop)
        if network.optimal_flow() / _SCALE < visited[stop] - _LEAST_VIOLATION:
            inside = network.get_sink_side_min_cut()
            cut_off.update(inside)
            leaving = np.isin(arcs.tail, inside) & ~np.isin(arcs.head, inside)
            yield controller.z[leaving], controller.y[controller.nodes == stop]
