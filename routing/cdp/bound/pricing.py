"""Pricing: at given prices, the best paths for a shift, and a value that no valid route exceeds."""

import math
from concurrent.futures import Executor
from dataclasses import dataclass
from time import monotonic

import numpy as np

from routing.cdp.bound import kernels
from routing.cdp.bound.kernels import FORBIDDEN, IMPOSSIBLE, LARGEST, Labels, Outlook, Prices, Queues
from routing.cdp.bound.lanes import LANES
from routing.cdp.bound.memory import Memory
from routing.cdp.bound.network import Network
from routing.cdp.options import Path
from routing.jit.cores import available_cores

_THREADED_OPTIONS = 800  # a smaller network is done before the threads have woken
_LABELS_PER_CALL = 4000  # between two looks at the clock
_CANDIDATES = 150


class OutOfTime(Exception):
    pass


def check_clock(deadline: float) -> None:
    if monotonic() > deadline:
        raise OutOfTime


@dataclass(frozen=True)
class Priced:
    paths: list[Path]
    """Some that beat the floor, the best first."""
    best: float
    """The value of the first, or the floor."""
    limit: float
    """No valid route is worth more."""
    through: np.ndarray
    """For each option of the network: no valid route through it is worth more."""


class Pricing:
    """One set of prices on one network. They are rounded to whole numbers in the path's favour."""

    def __init__(
        self,
        network: Network,
        memory: Memory,
        gain: np.ndarray,
        line_prices: np.ndarray,
        is_open: np.ndarray,
        horizon: int,
        threads: Executor,
        deadline: float,
    ) -> None:
        self._network, self._deadline = network, deadline
        option = network.option
        largest_step = np.abs(gain[option]).max() + line_prices.sum()
        self._scale = LARGEST / 2 / (horizon // network.shortest_step + LANES) / max(largest_step, 1e-9)
        of_bit = np.full(memory.bit_count, FORBIDDEN)
        of_bit[: memory.line_count] = np.floor(line_prices * self._scale)
        matters = memory.words(of_bit[np.newaxis] > 0)
        marks, keeps = (
            (bits[option] & matters)[:, : memory.words_in_use].copy() for bits in (memory.marks, memory.keeps)
        )
        whole_gain = np.ceil(gain[option] * self._scale).astype(np.int64)
        self._prices = Prices(whole_gain, is_open[option], marks, keeps, of_bit)
        self._outlook = self._look_ahead(horizon, threads)

    def _look_ahead(self, horizon: int, threads: Executor) -> Outlook:
        network, columns = self._network, horizon + 1 + 2 * LANES
        outlook = Outlook(
            np.full((len(network.option), columns), IMPOSSIBLE, dtype=np.int32),
            np.full((len(network.first) - 1, columns), IMPOSSIBLE, dtype=np.int32),
            np.zeros(len(network.option), dtype=np.int64),
        )
        parts = available_cores() if len(network.option) > _THREADED_OPTIONS else 1

        def fill(left: int, part: int) -> None:
            scratch = np.empty(4 * LANES, dtype=np.int32)  # long enough for a cache line to itself
            kernels.look_ahead(network, self._prices, outlook, left, horizon, part, parts, scratch)

        for left in range(0, horizon + 1, min(LANES, network.shortest_step)):
            check_clock(self._deadline)
            others = [threads.submit(fill, left, part) for part in range(1, parts)]
            fill(left, 0)
            for other in others:
                other.result()
        return outlook

    def search(self, shift: int, floor: float, width: int, count: int, without: np.ndarray | None = None) -> Priced:
        """Up to `count` paths worth more than the floor. Keeping only `width` labels a tick may loosen the limit."""
        network, prices = self._network, self._prices
        if without is not None:
            prices = prices._replace(is_open=prices.is_open & ~without[network.option])
        whole_floor = math.ceil(np.clip(floor * self._scale, -LARGEST, LARGEST))
        labels, queues = _workspace(len(network.option), prices.marks.shape[1], shift + 1, width)
        made, given_up, step = 1, whole_floor, max(1, _LABELS_PER_CALL // width)
        for tick in range(0, shift + 1, step):
            check_clock(self._deadline)
            ticks = (tick, min(tick + step, shift + 1))
            made, promise = kernels.extend(network, prices, self._outlook, labels, queues, whole_floor, ticks, made)
            given_up = max(given_up, promise)
        home = labels.time[:made] + network.legs[network.place[labels.option[:made]], 0]
        ends = np.flatnonzero((home <= shift) & (labels.value[:made] > whole_floor))
        ends = ends[np.argsort(-labels.value[ends])[:_CANDIDATES]]
        best = int(labels.value[ends[0]]) if len(ends) else whole_floor
        through = np.maximum(labels.through, given_up) / self._scale
        return Priced(self._varied(labels, ends, count), best / self._scale, max(best, given_up) / self._scale, through)

    def _varied(self, labels: Labels, ends: np.ndarray, count: int) -> list[Path]:
        """The paths of some labels, each with an option that the better ones lack."""
        steps = []
        while ends.any():
            steps.append(self._network.option[labels.option[ends]])
            ends = labels.parent[ends]
        paths: list[Path] = []
        seen = {0}
        for row in np.array(steps[::-1]).T.tolist():
            if len(paths) < count and not seen.issuperset(row):
                seen.update(row)
                paths.append(tuple(filter(None, row)))
        return paths


def _workspace(options: int, words: int, ticks: int, width: int) -> tuple[Labels, Queues]:
    most = ticks * width + 1
    option, parent, value, time, older, peak = np.empty((6, most), dtype=np.int64)
    memory = np.empty((most, words), dtype=np.int64)
    option[0] = parent[0] = value[0] = time[0] = memory[0] = 0
    newest, through = np.zeros(options, dtype=np.int64), np.full(options, IMPOSSIBLE)
    queues = Queues(
        keys=np.empty((ticks, width), dtype=np.int64),
        size=np.zeros(ticks, dtype=np.int64),
        visits=np.empty((ticks, width, 3), dtype=np.int32),
        leader=np.zeros((ticks, options, 2), dtype=np.int32),
    )
    return Labels(option, parent, value, time, memory, older, peak, newest, through), queues
