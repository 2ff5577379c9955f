"""Shortest paths between all nodes. Only the result is held in memory: four bytes a pair."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numba import njit
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from routing.cdp.fields import UNREACHABLE
from routing.jit.cores import available_cores

_NO_WAY = UNREACHABLE * 60
_BATCH = 64


def leg_minutes(arcs: NDArray[np.integer], node_count: int) -> NDArray[np.int32]:
    """The shortest path over (from, to, seconds) arcs for each pair of nodes, rounded up to whole minutes.

    Neighbouring sources reach the other nodes in much the same order, so a batch of them shares a few passes over the
    graph, in vector instructions. That is several times quicker than Dijkstra's algorithm from each.
    """
    tails, heads, seconds = np.ascontiguousarray(arcs[np.argsort(arcs[:, 0])].T, dtype=np.int32)
    first_arc = np.searchsorted(tails, np.arange(node_count + 1))
    graph = csr_array((seconds + 1.0, heads, first_arc), shape=(node_count, node_count))
    minutes = np.empty((node_count, node_count), dtype=np.int32)

    def fill(sources: list[int]) -> None:
        distance = np.full((node_count, len(sources)), _NO_WAY, dtype=np.int64)
        distance[sources, range(len(sources))] = 0
        waiting = np.zeros(node_count, dtype=np.bool_)
        waiting[sources] = True
        nearest_first = np.argsort(dijkstra(graph, indices=sources, min_only=True))
        while waiting.any():
            _sweep(first_arc, heads, seconds, nearest_first, distance, waiting)
        minutes[sources] = (distance.T + 59) // 60

    with ThreadPoolExecutor(available_cores()) as threads:
        list(threads.map(fill, _neighbourhoods(first_arc, heads)))
    return minutes


def _neighbourhoods(first_arc: np.ndarray, heads: np.ndarray) -> Iterator[list[int]]:
    """All nodes, in batches that are grown along the arcs."""
    left = set(range(len(first_arc) - 1))
    while left:
        batch: list[int] = []
        frontier: list[int] = []
        while left and len(batch) < _BATCH:
            node = frontier.pop(0) if frontier else next(iter(left))
            if node in left:
                left.remove(node)
                batch.append(node)
                frontier += heads[first_arc[node] : first_arc[node + 1]].tolist()
        yield batch


@njit(cache=True, nogil=True, _nrt=False)
def _sweep(
    first_arc: np.ndarray,
    heads: np.ndarray,
    seconds: np.ndarray,
    order: np.ndarray,
    distance: np.ndarray,
    waiting: np.ndarray,
) -> None:
    """One Bellman-Ford pass on `distance[node, source]`, from the nodes that have improved since their last turn."""
    for node in order:
        if not waiting[node]:
            continue
        waiting[node] = False
        here = distance[node]
        for arc in range(first_arc[node], first_arc[node + 1]):
            there, length, saved = distance[heads[arc]], seconds[arc], 0
            for source in range(len(here)):
                saved = max(saved, there[source] - here[source] - length)
            if saved:
                waiting[heads[arc]] = True
                for source in range(len(here)):
                    there[source] = min(there[source], here[source] + length)
