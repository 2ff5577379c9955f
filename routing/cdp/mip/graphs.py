"""The two graphs that the model is solved on."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from routing.cdp.shortlist import Shortlister


@dataclass(frozen=True)
class Arcs:
    tail: np.ndarray
    head: np.ndarray
    minutes: np.ndarray


@dataclass(frozen=True)
class Graph:
    arcs: list[Arcs]
    """For each shift, those within its reach."""
    is_complete: bool
    """A complete graph is one of legs, and a route enters only the stops that it visits."""

    @property
    def size(self) -> int:
        return sum(len(arcs.tail) for arcs in self.arcs)


def sparse_graph(lister: Shortlister) -> Graph:
    """The network's own arcs. Their times are not rounded up as legs are, so a model on them is a relaxation."""
    instance, reach = lister.instance, lister.options.reach
    assert instance.arcs is not None
    quickest_first = instance.arcs[np.argsort(instance.arcs[:, 2], kind="stable")].astype(np.int64)
    _keys, first = np.unique(quickest_first[:, 0] * len(reach.stays) + quickest_first[:, 1], return_index=True)
    tail, head, seconds = quickest_first[first].T
    minutes = seconds / 60
    round_trip = reach.outward[tail] + minutes + reach.homeward[head] - 2  # each way was rounded up
    within = [(tail != head) & (round_trip <= shift) for shift in instance.shifts]
    return Graph([Arcs(tail[kept], head[kept], minutes[kept]) for kept in within], is_complete=False)


def complete_graph(lister: Shortlister, stops: Sequence[int]) -> Graph:
    instance, arcs = lister.instance, {}
    for shift in set(instance.shifts):
        tail, head = np.array(lister.legs_among(stops, shift), dtype=np.int64).reshape(-1, 2).T
        arcs[shift] = Arcs(tail, head, instance.times[tail, head])
    return Graph([arcs[shift] for shift in instance.shifts], is_complete=True)
