"""Preselection: the few options worth pricing in most rounds."""

import numpy as np

from routing.cdp.bound.master import Mix
from routing.cdp.bound.parts import Parts
from routing.cdp.options import Path

_PROVEN, _TEMPTING = 150, 150  # options
_FADING = 0.97


class Core:
    """Options that good paths have used lately, and those that the prices make most tempting to add to such paths."""

    def __init__(self, parts: Parts) -> None:
        self._parts = parts
        self.merit = np.zeros(len(parts.options))

    def credit(self, amounts: np.ndarray) -> None:
        self.merit = _FADING * self.merit + amounts

    def credit_paths(self, paths: list[Path]) -> None:
        used = list({option for path in paths for option in path})
        self.merit[used] = np.maximum(self.merit[used], 1)

    def choose(self, mix: Mix, prices: np.ndarray, is_open: np.ndarray) -> np.ndarray:
        """For each option, whether it is in the core now."""
        options, rows = self._parts.options, self._parts.rows
        chosen = is_open & (mix.flow > 0)
        merit = self.merit * is_open
        proven = np.argsort(-merit)[:_PROVEN]
        chosen[proven] |= merit[proven] > 0

        rate = mix.shift_prices[-1] / max(1, max(options.instance.shifts))
        approach = options.instance.times[np.union1d(options.node[mix.flow > 0], [0])].min(axis=0)[options.node]
        surplus = rows.gains(prices) - rate * (options.stay + approach)
        surplus[chosen | ~is_open] = -np.inf
        tempting = np.argsort(-surplus)[:_TEMPTING]
        chosen[tempting] |= is_open[tempting]
        return chosen
