"""Shortest paths between all nodes. Only the result is held in memory: four bytes a pair."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numba import njit
from numpy.typing import NDArray

from routing.cdp.fields import UNREACHABLE
from routing.cdp.threads import available_cores

_NODE_BITS = 20  # a heap entry is one integer: the seconds above these bits, the node within them
_NO_WAY = UNREACHABLE * 60
_SOURCES_PER_TASK = 128


def leg_minutes(arcs: NDArray[np.integer], node_count: int) -> NDArray[np.int32]:
    """The shortest path over (from, to, seconds) arcs for each pair of nodes, rounded up to whole minutes."""
    tails, heads, seconds = np.ascontiguousarray(arcs[np.argsort(arcs[:, 0])].T, dtype=np.int32)
    first_arc = np.searchsorted(tails, np.arange(node_count + 1))
    minutes = np.empty((node_count, node_count), dtype=np.int32)

    def fill(first: int) -> None:
        distance, heap = np.empty(node_count, dtype=np.int64), np.empty(len(heads) + 2, dtype=np.int64)
        for source in range(first, min(first + _SOURCES_PER_TASK, node_count)):
            distance.fill(_NO_WAY)
            _dijkstra(first_arc, heads, seconds, source, distance, heap)
            minutes[source] = (distance + 59) // 60

    with ThreadPoolExecutor(available_cores()) as threads:
        list(threads.map(fill, range(0, node_count, _SOURCES_PER_TASK)))
    return minutes


@njit(cache=True, nogil=True)
def _dijkstra(
    first_arc: np.ndarray, heads: np.ndarray, seconds: np.ndarray, source: int, distance: np.ndarray, heap: np.ndarray
) -> None:
    distance[source] = 0
    heap[0] = source
    size = 1
    while size:
        reached, node = heap[0] >> _NODE_BITS, heap[0] & ((1 << _NODE_BITS) - 1)
        size -= 1
        _sift_down(heap, size, heap[size])
        if reached > distance[node]:
            continue
        for arc in range(first_arc[node], first_arc[node + 1]):
            head, arrival = heads[arc], reached + seconds[arc]
            if arrival < distance[head]:
                distance[head] = arrival
                _sift_up(heap, size, arrival << _NODE_BITS | head)
                size += 1


@njit(inline="always")
def _sift_down(heap: np.ndarray, size: int, entry: int) -> None:
    hole, child = 0, 1
    while child < size:
        child += heap[child + 1] < heap[child]  # heap[size] still holds the entry, so the last child has a sibling
        if entry <= heap[child]:
            break
        heap[hole] = heap[child]
        hole, child = child, 2 * child + 1
    heap[hole] = entry


@njit(inline="always")
def _sift_up(heap: np.ndarray, hole: int, entry: int) -> None:
    while hole and entry < heap[(hole - 1) >> 1]:
        heap[hole] = heap[(hole - 1) >> 1]
        hole = (hole - 1) >> 1
    heap[hole] = entry
