"""Paths as arrays, so that all are valued at once."""

import numpy as np

from routing.cdp.bound.parts import Parts
from routing.cdp.options import Path


class Columns:
    def __init__(self, parts: Parts, paths: list[Path]) -> None:
        options, ticks = parts.options, parts.ticks
        self.paths = paths
        self.steps = np.zeros((len(paths), max(map(len, paths), default=0) + 1), dtype=np.int64)
        for row, path in zip(self.steps, paths, strict=True):
            row[: len(path)] = path
        self.is_allowed, self.paid = parts.memory.follow(self.steps)
        nodes = options.node[self.steps]
        before = np.roll(nodes, 1, axis=1)
        durations = (ticks.legs(before, nodes) * (before != nodes) + options.stay[self.steps] // ticks.unit).sum(axis=1)
        self.shift = np.searchsorted(ticks.shifts, durations)
        """The shortest length of shift that each fits."""

    def extend(self, more: "Columns") -> None:
        width = max(self.steps.shape[1], more.steps.shape[1])
        self.steps = np.vstack([np.pad(c.steps, [(0, 0), (0, width - c.steps.shape[1])]) for c in (self, more)])
        self.paths, self.paid = self.paths + more.paths, np.vstack([self.paid, more.paid])
        self.is_allowed, self.shift = np.append(self.is_allowed, more.is_allowed), np.append(self.shift, more.shift)

    def usable(self, is_open: np.ndarray) -> np.ndarray:
        return self.is_allowed & is_open[self.steps].all(axis=1)

    def values(self, net_prize: np.ndarray, line_prices: np.ndarray) -> np.ndarray:
        return net_prize[self.steps].sum(axis=1) + np.einsum("ij,j", self.paid, line_prices)
