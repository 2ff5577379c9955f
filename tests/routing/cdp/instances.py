"""Generated instances, and an exhaustive search that shares no code with the product."""

import random
from itertools import combinations, product

import numpy as np

from routing.cdp import UNREACHABLE, Instance, Line, Stop


def document(**changes):
    """A small instance file's content. The best route is stop 1 for 30 minutes and stop 2 for 15, for 918."""
    return {
        "format": "cdp/1",
        "name": "two stops",
        "office": {"lat": 44.5, "lon": 11.3},
        "lines": [{"id": "13", "prize": 750, "minutes": 20}],
        "stops": [
            {"id": "401", "lat": 44.51, "lon": 11.31, "lines": [0], "stays": [[15, 62], [30, 118]]},
            {"id": "A/7 è", "lines": [], "stays": [[15, 50]]},
        ],
        "arcs": [[0, 1, 240], [1, 2, 61], [2, 0, 300]],
        "incompatible": [],
        "shifts": [60],
        "required_stops": [],
        "required_lines": [],
    } | changes


def plain(travel, shifts, *, stays=((10, 1),), **more):
    """Stops S1, S2... that are all alike, but for their place in the matrix."""
    stops = [Stop(f"S{node}", (), stays) for node in range(1, len(travel))]
    return Instance("plain", (), stops, shifts, travel=travel, **more)


def tiny(seed, *, requirements=False):
    """Up to six stops. Legs come from arcs, from a plane, or from a matrix with no order to it and with holes."""
    rng = random.Random(seed)
    count, kind = rng.randint(1, 6), ("arcs", "plane", "wild", "holes")[seed % 4]
    nodes = range(count + 1)
    lines = [Line(f"L{i}", rng.choice([0, 20, 90]), rng.choice([0, 10, 20, 30])) for i in range(rng.randint(0, 3))]
    stops = [
        Stop(
            f"S{node}",
            tuple(line for line in range(len(lines)) if rng.random() < 0.5),
            tuple((minutes, rng.choice([0, rng.randint(1, 40)])) for minutes in rng.sample([0, 10, 20, 30], k)),
        )
        for node in nodes[1:]
        for k in [rng.choice([0, 1, 1, 2, 2, 3, 3])]
    ]
    if kind == "arcs":
        legs = {"arcs": [(rng.choice(nodes), rng.choice(nodes), rng.randint(0, 900)) for _ in range(4 * count)]}
    elif kind == "plane":
        spots = np.array([[rng.randint(0, 20), rng.randint(0, 20)] for _ in nodes])
        legs = {"travel": np.abs(spots[:, None] - spots).sum(axis=2)}
    else:
        far = 90 if kind == "wild" else UNREACHABLE
        legs = {"travel": [[rng.choice([rng.randint(0, 12), far]) for _ in nodes] for _ in nodes]}
    return Instance(
        f"tiny {seed}",
        lines,
        stops,
        [rng.choice([0, 30, 50, 70, 100]) for _ in range(rng.randint(1, 3))],
        incompatible=[pair for pair in combinations(nodes[1:], 2) if rng.random() < 0.15],
        required_stops=[(node, rng.choice([0, 10, 20])) for node in nodes[1:] if requirements and rng.random() < 0.2],
        required_lines=[line for line in range(len(lines)) if requirements and rng.random() < 0.35],
        **legs,
    )


def town(count=60, shifts=(120, 180), seed=0, **more):
    """Stops on a plane with twelve lines: too many to search exhaustively."""
    rng = np.random.default_rng(seed)
    spots = rng.integers(0, 25, (count + 1, 2))
    lines = [Line(f"L{i}", int(rng.integers(100, 900)), int(rng.choice([15, 20, 30]))) for i in range(12)]
    stops = [
        Stop(f"S{node}", tuple(rng.choice(12, 2)), ((15, short), (20, middle), (30, long)))
        for node, (short, middle, long) in enumerate(rng.integers(0, 40, (count, 3)).cumsum(axis=1), 1)
    ]
    travel = np.abs(spots[:, None] - spots).sum(axis=2)
    close = np.argwhere(np.triu(travel[1:, 1:] <= 1, 1)) + 1
    return Instance("town", lines, stops, shifts, travel=travel, incompatible=close, **more)


def optimum(instance):
    """The best prize there is, or None if the requirements cannot be met."""
    tours = _shortest_tours(instance)
    best = None
    for choices in product(*([None, *stop.stays] for stop in instance.stops)):
        stays = {node: choice[0] for node, choice in enumerate(choices, 1) if choice}
        checked = {
            line
            for node, minutes in stays.items()
            for line in instance.stops[node - 1].lines
            if instance.lines[line].minutes <= minutes
        }
        prize = sum(choice[1] for choice in choices if choice) + sum(instance.lines[line].prize for line in checked)
        if (
            (best is None or prize > best)
            and checked >= set(instance.required_lines)
            and all(stays.get(node, -1) >= least for node, least in instance.required_stops)
            and not any(a in stays and b in stays for a, b in instance.incompatible.tolist())
            and _can_share(frozenset(stays), instance.shifts, stays, tours)
        ):
            best = prize
    return best


def _shortest_tours(instance):
    """The least travel of a round trip, for each set of stops."""
    times, tours = instance.times.tolist(), {frozenset(): 0}

    def extend(here, visited, travel):
        for node in set(range(1, len(times))) - visited:
            further, onward = visited | {node}, travel + times[here][node]
            tours[further] = min(tours.get(further, np.inf), onward + times[node][0])
            extend(node, further, onward)

    extend(0, frozenset(), 0)
    return tours


def _can_share(nodes, shifts, stays, tours):
    if not shifts:
        return not nodes
    return any(
        part <= nodes
        and travel + sum(stays[node] for node in part) <= shifts[0]
        and _can_share(nodes - part, shifts[1:], stays, tours)
        for part, travel in tours.items()
    )
