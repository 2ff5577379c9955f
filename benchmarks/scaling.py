"""Generated instances for the paper's scaling test (section 5.3): python -m benchmarks.solvers --set scaling."""

from typing import Any

import numpy as np
from scipy.spatial import KDTree

_METRES_A_DEGREE = 111_195
_SCATTER = 100  # metres, between a stop and its copies
_WALKING = 1.3 / 1.25  # seconds for a metre of straight line
_TOO_CLOSE = 1000  # metres, for two stops of one line


def stretched(document: dict[str, Any], factor: float) -> dict[str, Any]:
    """The same network, with every arc longer or shorter."""
    return document | {"arcs": [[tail, head, round(seconds * factor)] for tail, head, seconds in document["arcs"]]}


def multiplied(document: dict[str, Any], copies: int) -> dict[str, Any]:
    """Each stop gets copies close by, with the lines and stays of one of its neighbours.

    Each layer of copies has the original's arcs, give or take a tenth, and one can walk between the copies of a stop.
    """
    random, originals = np.random.default_rng(0), document["stops"]
    count = len(originals)
    neighbours = [[node] for node in range(count + 1)]
    for tail, head, _seconds in document["arcs"]:
        if head:
            neighbours[tail].append(head)
    metres = _METRES_A_DEGREE * np.array([1, np.cos(np.radians(originals[0]["lat"]))])
    stops, arcs = list(originals), list(document["arcs"])
    for layer in range(1, copies):
        for node, stop in enumerate(originals, 1):
            lat, lon = ([stop["lat"], stop["lon"]] + random.normal(0, _SCATTER, 2) / metres).tolist()
            served_like = originals[random.choice(neighbours[node]) - 1]
            stops.append(served_like | {"id": f"{stop['id']} copy {layer}", "lat": lat, "lon": lon})
        arcs += [
            [tail and tail + layer * count, head and head + layer * count, round(seconds * random.uniform(0.9, 1.1))]
            for tail, head, seconds in document["arcs"]
        ]
    places = np.array([[stop["lat"], stop["lon"]] for stop in stops]) * metres
    arcs += [
        [one + 1, other + 1, round(_WALKING * float(np.linalg.norm(places[one] - places[other])))]
        for one in range(len(stops))
        for other in range(one % count, len(stops), count)
        if other != one
    ]
    close = KDTree(places).query_pairs(_TOO_CLOSE, output_type="ndarray")
    serves = np.zeros((len(stops), len(document["lines"])), dtype=np.bool_)
    for row, stop in zip(serves, stops, strict=True):
        row[stop["lines"]] = True
    pairs = close[(serves[close[:, 0]] & serves[close[:, 1]]).any(axis=1)] + 1
    incompatible = np.unique(np.sort(np.vstack([pairs, document["incompatible"]]), axis=1), axis=0)
    return document | {"stops": stops, "arcs": arcs, "incompatible": incompatible.tolist()}
