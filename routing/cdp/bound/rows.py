"""The rules that tie the routes together. Pricing leaves them out, and pays their prices instead."""

from collections.abc import Mapping

import numpy as np

from routing.cdp.options import Options

_OVERFULL = 1.01  # a smaller excess is not worth a row

Decisions = Mapping[int, int]
"""Rows that must be 0 or 1. Every other row may be anything between."""


class Rows:
    """First a row for each line, which pays once. Then one for each clique of options that exclude each other."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self.line_count = len(options.line_prize)
        self._members: list[np.ndarray] = []
        self._row_of: dict[bytes, int] = {}
        self.required = dict.fromkeys(options.instance.required_lines, 1)
        self.required |= {self.clique(options.at([node])): 1 for node, _least in options.instance.required_stops}

    def __len__(self) -> int:
        return self.line_count + len(self._members)

    def clique(self, members: np.ndarray) -> int:
        """The row of some options that exclude each other, given as flags."""
        options = np.flatnonzero(members)
        row = self._row_of.setdefault(options.tobytes(), len(self))
        if row == len(self):
            self._members.append(options)
        return row

    def members(self, row: int) -> np.ndarray:
        return self._members[row - self.line_count]

    def padded(self, prices: np.ndarray) -> np.ndarray:
        """Prices from before some rows were made."""
        return np.pad(prices, (0, len(self) - len(prices)))

    def charges(self, prices: np.ndarray) -> np.ndarray:
        """What each option pays for its cliques."""
        rows = self.line_count + np.flatnonzero(prices[self.line_count :])
        members = [self.members(row) for row in rows.tolist()]
        weights = np.repeat(prices[rows], [len(options) for options in members])
        return np.bincount(np.concatenate([np.zeros(0, np.int64), *members]), weights, len(self._options))

    def gains(self, prices: np.ndarray) -> np.ndarray:
        """What each option earns at these prices, if its lines all pay."""
        from_lines = np.einsum("ij,j", self._options.checks, prices[: self.line_count])
        return self._options.prize + from_lines - self.charges(prices)

    def income(self, prices: np.ndarray, decisions: Decisions) -> float:
        """The rows' own part of the Lagrangian bound."""
        worth = np.concatenate([self._options.line_prize - prices[: self.line_count], prices[self.line_count :]])
        level = (worth > 0).astype(np.float64)
        level[list(decisions)] = list(decisions.values())
        return float(worth @ level)

    def closed(self, decisions: Decisions) -> np.ndarray:
        """For each option, whether the decisions rule it out."""
        options = self._options
        closed = np.zeros(len(options), dtype=np.bool_)
        for row, level in decisions.items():
            if row < self.line_count:
                closed |= options.checks[:, row] & (level == 0)
            elif level == 0:
                closed[self.members(row)] = True
            else:
                nodes = set(options.node[self.members(row)].tolist())
                rivals = options.at(set.intersection(*(options.conflicts[node] | {node} for node in nodes)))
                rivals[self.members(row)] = False
                closed |= rivals
        return closed

    def overfull(self, flow: np.ndarray, worth: np.ndarray) -> set[int]:
        """Cliques that a fractional solution uses more than once. `worth` ranks the nodes that it does not use."""
        options = self._options
        used = np.bincount(options.node, flow, len(options.conflicts))
        weight = used + 1e-4 * worth / max(worth.max(), 1)
        support = set(np.flatnonzero(used > 1e-6).tolist())
        found: set[int] = set()
        covered: set[int] = set()
        for node in sorted(support, key=lambda node: -used[node]):
            near = options.conflicts[node] & support
            if node in covered or used[node] + used[list(near)].sum() <= _OVERFULL:
                continue
            clique = options.clique_around([node], weight)
            if used[list(clique)].sum() > _OVERFULL:
                found.add(self.clique(options.at(clique)))
                covered |= clique
        return found
