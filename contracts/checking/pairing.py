"""Sum over every way to pair one line's runs with the buses seen at one visit.

A pairing's weight is the product of `paired[run, bus]` over its pairs and `unpaired[run]` over the other runs.
A bus that is left over weighs 1. The sum is a dynamic program over the subsets of buses already taken. Where there
are too many buses for that, each run chooses only among those nearest to its own time.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indexes = NDArray[np.intp]

_NUMBERS_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class Grid:
    """One visit's runs of one line, in the order of their times, and the buses that each may take."""

    runs: Indexes  # into the array `unpaired`
    pairs: Indexes  # by run and slot, into the array `paired`. A slot holds one bus at a time
    freed: NDArray[np.bool_]  # by run and slot: the slot has just passed to a later bus

    @classmethod
    def of(cls, first_run: int, first_pair: int, run_times: Floats, bus_times: Floats, width: int) -> "Grid":
        """Both lists of times are sorted, and the pairs are numbered run by run."""
        runs, buses, slots = len(run_times), len(bus_times), min(len(bus_times), width)
        lowest = np.clip(np.searchsorted(bus_times, run_times) - slots // 2, 0, buses - slots)[:, None]
        bus = lowest + (np.arange(slots) - lowest) % max(slots, 1)
        freed = np.diff(bus, axis=0, prepend=bus[:1]) != 0
        return cls(first_run + np.arange(runs), first_pair + np.arange(runs)[:, None] * buses + bus, freed)


class Pairings:
    """Many grids, worked in batches of the same width, since most are far too small to keep NumPy busy."""

    def __init__(self, grids: Sequence[Grid]) -> None:
        by_width = defaultdict(list)
        for grid in sorted(grids, key=lambda grid: -len(grid.runs)):
            if grid.pairs.size:
                by_width[grid.pairs.shape[1]].append(grid)
        self._batches = []
        for width, alike in by_width.items():
            while alike:
                size = max(1, (_NUMBERS_AT_ONCE >> width) // len(alike[0].runs))
                self._batches.append(_stack(alike[:size]))
                alike = alike[size:]

    def availability(self, unpaired: Floats, paired: Floats) -> Floats:
        """For each pair, the chance that the bus would be left over if this run did not exist.

        So the odds of a run's taking a bus, against its staying unpaired, are `paired * availability / unpaired`.
        """
        unpaired, paired = np.append(unpaired, 1.0), np.append(paired, 0.0)  # index -1 pads the shorter grids
        available = np.zeros(len(paired))
        for runs, pairs, freed in self._batches:
            available[pairs] = _availability(unpaired[runs], paired[pairs], freed)
        return available[:-1]


def log_totals(unpaired: Floats, paired: Floats, freed: NDArray[np.bool_]) -> Floats:
    """The logarithm of each case's sum. The arrays go by run, then by slot if they have one, and last by case."""
    state = np.zeros((1 << paired.shape[1], unpaired.shape[1]))
    state[0], total = 1, np.zeros(unpaired.shape[1])
    for run in range(len(unpaired)):
        state = _take(_free(state, freed[run]), unpaired[run], paired[run])
        scale = state.sum(axis=0)
        state /= scale
        total += np.log(scale)
    return total


def _stack(grids: Sequence[Grid]) -> tuple[Indexes, Indexes, NDArray[np.bool_]]:
    shape = (*grids[0].pairs.shape, len(grids))
    runs, pairs, freed = np.full((shape[0], len(grids)), -1), np.full(shape, -1), np.zeros(shape, dtype=bool)
    for case, grid in enumerate(grids):
        length = len(grid.runs)
        runs[:length, case], pairs[:length, :, case], freed[:length, :, case] = grid.runs, grid.pairs, grid.freed
    return runs, pairs, freed


def _availability(unpaired: Floats, paired: Floats, freed: NDArray[np.bool_]) -> Floats:
    runs, slots, cases = paired.shape
    state, before = np.zeros((1 << slots, cases)), []
    state[0] = 1
    for run in range(runs):
        before.append(_free(state, freed[run]))
        state = _take(before[run], unpaired[run], paired[run])
        state /= state.sum(axis=0)

    after, available = np.ones_like(state), np.empty_like(paired)
    for run in reversed(range(runs)):
        without = np.einsum("sc,sc->c", before[run], after)
        earlier = after * unpaired[run]
        for slot in range(slots):
            taken = _halves(after, slot)[:, 1]
            available[run, slot] = np.einsum("abc,abc->c", _halves(before[run], slot)[:, 0], taken) / without
            _halves(earlier, slot)[:, 0] += taken * paired[run, slot]
        for slot in np.flatnonzero(freed[run].any(axis=1)).tolist():
            halves = _halves(earlier, slot)
            halves[:, 1] = np.where(freed[run, slot], halves[:, 0], halves[:, 1])
        after = earlier / earlier[0]
    return available


def _halves(state: Floats, slot: int | np.intp) -> Floats:
    """A view in which [:, 0] are the subsets without that slot's bus, and [:, 1] the same subsets with it."""
    return state.reshape(-1, 2, 1 << int(slot), state.shape[1])


def _take(state: Floats, unpaired: Floats, paired: Floats) -> Floats:
    following = state * unpaired
    for slot, weight in enumerate(paired):
        _halves(following, slot)[:, 1] += _halves(state, slot)[:, 0] * weight
    return following


def _free(state: Floats, freed: NDArray[np.bool_]) -> Floats:
    """Forget, in place, whether the buses that leave their slots were taken."""
    for slot in np.flatnonzero(freed.any(axis=1)):
        halves = _halves(state, slot)
        halves[:, 0] += halves[:, 1] * freed[slot]
        halves[:, 1] *= ~freed[slot]
    return state
