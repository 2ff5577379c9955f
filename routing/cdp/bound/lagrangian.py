"""The bound at one set of prices. It holds whatever the prices are, so the work can stop at any moment."""

import numpy as np

from routing.cdp.bound.columns import Columns
from routing.cdp.bound.network import Network
from routing.cdp.bound.parts import Parts
from routing.cdp.bound.pricing import Pricing
from routing.cdp.bound.rows import Decisions
from routing.cdp.options import Path

_PATHS, _SIDE_PATHS, _SIDE_WIDTH = 10, 4, 3
_ROUNDING = 1e-11  # far more than sums of doubles can lose, as a share of their terms


class Lagrangian:
    """The rows earn their prices, and each shift takes its best path, regardless of the others.

    `bound` holds for the solutions that keep to the decisions, and to the open options of the network.
    """

    def __init__(
        self,
        parts: Parts,
        network: Network,
        prices: np.ndarray,
        decisions: Decisions,
        is_open: np.ndarray,
        known: Columns,
        deadline: float,
    ) -> None:
        options, rows, self._ticks = parts.options, parts.rows, parts.ticks
        self._options, self._network = options, network
        line_prices, charges = prices[: rows.line_count], rows.charges(prices)
        gain = rows.gains(prices)
        horizon = int(self._ticks.shifts[-1])
        self._pricing = Pricing(network, parts.memory, gain, line_prices, is_open, horizon, parts.threads, deadline)

        # Only a path that beats the known ones is news, and that prunes most of the search.
        values = known.values(options.prize - charges, line_prices)
        usable = known.usable(is_open)
        self._best = np.array(
            [values[usable & (known.shift <= k)].max(initial=0) for k in range(len(self._ticks.shifts))]
        )
        self._limit = np.full(len(self._best), np.inf)
        terms = (
            np.abs(prices).sum() + options.line_prize.sum() + np.abs(gain).max() * horizon * self._ticks.counts.sum()
        )
        self._income = rows.income(prices, decisions) + _ROUNDING * terms
        self.paths: list[Path] = []

    @property
    def bound(self) -> float:
        return self._income + float(self._ticks.counts @ self._limit)

    @property
    def estimate(self) -> float:
        """What the bound comes to if no better path exists than those found."""
        return self._income + float(self._ticks.counts @ self._best)

    def search(self, width: int) -> None:
        """Look for better paths. A wider search takes longer, and brings the bound closer to the estimate."""
        for k, shift in enumerate(self._ticks.shifts.tolist()):
            if self._limit[k] > self._best[k]:
                priced = self._pricing.search(shift, self._best[k], width, _PATHS)
                self._best[k], self._limit[k] = priced.best, min(self._limit[k], priced.limit)
                self.paths += priced.paths

    def search_aside(self, slack: float) -> None:
        """Look for paths, nearly as good, that keep away from half of the best path's stops. A mix needs both kinds."""
        if self.paths:
            without = self._options.at(self._options.node[list(self.paths[0][1::2])])
            for shift, best in zip(self._ticks.shifts.tolist(), self._best, strict=True):
                self.paths += self._pricing.search(shift, best - slack, _SIDE_WIDTH, _SIDE_PATHS, without).paths

    def ceilings(self, slack: float, width: int) -> np.ndarray:
        """For each option, a bound on the solutions that use it. None is further than `slack` below the whole bound."""
        loss = np.full(len(self._network.option), np.inf)
        for shift, limit in zip(self._ticks.shifts.tolist(), self._limit, strict=True):
            loss = np.minimum(loss, limit - self._pricing.search(shift, limit - slack, width, 0).through)
        ceilings = np.full(len(self._options), -np.inf)
        ceilings[self._network.option] = self.bound - loss.clip(0)
        ceilings[0] = np.inf  # the office
        return ceilings
