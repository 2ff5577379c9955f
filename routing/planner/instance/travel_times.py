"""Mean journey times, worked out once for all the days that have the same buses and shifts."""

import hashlib
from collections.abc import Hashable, Sequence

import numpy as np
from numpy.typing import NDArray

from agency.lib.progress import Progress, silent
from routing.journeys import Network

_MOST_BYTES = 400_000_000


class TravelTimes:
    """Keep one for a run of days. It forgets the matrices that were used longest ago."""

    def __init__(self) -> None:
        self._matrices: dict[Hashable, NDArray[np.int32]] = {}

    def between(
        self, network: Network, stops: Sequence[int], windows: Sequence[tuple[int, int]], progress: Progress = silent
    ) -> NDArray[np.int32]:
        """`network.mean_minutes`. Callers must not change the matrix."""
        key = (_fingerprint(network), network.office, network.rules, tuple(stops), tuple(sorted(windows)))
        matrix = self._matrices.pop(key, None)
        if matrix is None:
            matrix = network.mean_minutes(stops, windows, progress=progress)
        while self._matrices and matrix.nbytes + sum(kept.nbytes for kept in self._matrices.values()) > _MOST_BYTES:
            del self._matrices[next(iter(self._matrices))]
        self._matrices[key] = matrix
        return matrix


def _fingerprint(network: Network) -> bytes:
    day, timetable = network.day, network.timetable
    calls = (day.call_run, day.call_stop, day.call_arrival, day.call_departure, day.call_boards, day.call_alights)
    digest = hashlib.sha256(repr(timetable.transfers).encode())
    for array in (timetable.stop_lat, timetable.stop_lon, *calls):
        digest.update(array.tobytes())
    return digest.digest()
