"""Column generation: mix the known paths to get prices, and price the network to get better paths and a bound."""

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, field
from time import monotonic

import numpy as np

from routing.cdp.bound.core import Core
from routing.cdp.bound.knapsack import Knapsack
from routing.cdp.bound.lagrangian import Lagrangian
from routing.cdp.bound.master import Master, Mix
from routing.cdp.bound.memory import Memory
from routing.cdp.bound.network import Ticks, network_of, pricing_seconds
from routing.cdp.bound.parts import Parts
from routing.cdp.bound.rows import Decisions, Rows
from routing.cdp.options import Options, Path

_SMOOTHING, _SMOOTHING_STEP = 0.7, 0.25  # how far prices stay with the best so far, since those of a mix jump about
_SETTLED, _READY_TO_LEARN = 0.1, 0.25  # the share of a branch's gap that better prices could still gain
_CORE_TIME, _CORE_SECONDS = 3.0, 0.3  # the core gets so many times what the whole network takes, and a little more
_MOST_PATHS, _KEPT_PATHS = 900, 350
# Widths of search, in labels a tick. The memory stops growing once an exact search needs more than _LEARNING.
_NARROW, _WIDEST_ON_CORE, _FIXING, _LEARNING, _WIDEST = 8, 64, 256, 512, 8192


@dataclass(order=True)
class Branch:
    """The solutions that keep to some decisions."""

    bound: float
    decisions: Decisions = field(compare=False)
    prices: np.ndarray = field(compare=False)
    """The best found."""


class Generation:
    """Most rounds price only the core. A bound needs a round on the whole network.

    Every bound here is about the solutions that reach the target, and says nothing of the others.
    """

    def __init__(self, options: Options, ticks: Ticks, knapsack: Knapsack, threads: Executor) -> None:
        rows = Rows(options)
        priced = {rows.clique(options.at(clique)): price for clique, price in knapsack.clique_prices.items()}
        prices = rows.padded(knapsack.line_prices)
        prices[list(priced)] = list(priced.values())
        self.parts = Parts(options, ticks, Memory(options), rows, threads)
        self.root = Branch(knapsack.bound, rows.required, prices)
        self.core = Core(self.parts)
        self.master = Master(self.parts, [], penalty=2 * knapsack.bound + 1)
        self.mix: Mix | None = None
        self.deadline = 0.0
        self.target = 0
        """The least prize that would beat the best solution. It only ever rises."""
        self.anchors: list[Path] = []
        """The best solution's paths, which the master never sheds."""
        self.used: dict[Path, float] = {}
        """Every path that has been in a mix."""
        self.ceilings = np.full(len(options), np.inf)
        """For each option, a bound on the solutions that use it."""
        self.whole_seconds = pricing_seconds(options)
        self._whole = network_of(options, ticks, self.ceilings > 0)
        self._worth = options.by_node(options.prize)
        self._width = _NARROW
        self._last: Lagrangian | None = None

    def add_paths(self, paths: list[Path]) -> int:
        self.core.credit_paths(paths)
        return self.master.add_paths(paths)

    def tighten(self, branch: Branch) -> Iterator[None]:
        """Lower a branch's bound until little is left to gain. Yields after each round on the whole network."""
        is_open = (self.ceilings >= self.target) & ~self.parts.rows.closed(branch.decisions)
        self.master.decide(branch.decisions, is_open)
        estimate = np.inf
        while branch.bound >= self.target:
            prices, mix, is_settled = self._work_on_core(branch, is_open, estimate)
            whole = self._price_whole(branch, is_open, prices, mix)
            if whole.estimate < estimate:
                estimate, branch.prices = whole.estimate, prices
            has_news = self.add_paths(whole.paths)
            yield
            is_settled = is_settled and (not has_news or self._is_near(mix, whole.estimate, _SETTLED))
            # Learning from a mix that is far from the best would fill the memory with what does not matter.
            has_learnt = (is_settled or self._is_near(mix, estimate, _READY_TO_LEARN)) and self._learn(mix)
            if is_settled and not has_learnt:
                return

    def rule_out(self) -> None:
        """Reduced-cost fixing: drop the options that no better solution can use. Call it when the root has settled."""
        if self._last is not None and self._width <= _FIXING:
            self.ceilings = np.minimum(self.ceilings, self._last.ceilings(self._last.bound - self.target + 1, _FIXING))
            self._whole = network_of(self.parts.options, self.parts.ticks, self.ceilings >= self.target)

    def _is_near(self, mix: Mix, estimate: float, share: float) -> bool:
        gap = estimate - self.target
        return gap < 0 or (gap < np.inf and estimate - mix.value <= share * gap + 1e-7 * abs(estimate))

    def _work_on_core(self, branch: Branch, is_open: np.ndarray, estimate: float) -> tuple[np.ndarray, Mix, bool]:
        """Better prices for the core, the last mix, and whether they have settled."""
        parts, best, smoothing, has_news = self.parts, branch.prices, _SMOOTHING, True
        until = monotonic() + _CORE_TIME * self.whole_seconds + _CORE_SECONDS
        until = min(until, self.deadline - 1.5 * self.whole_seconds)
        while True:
            mix, has_new_rows = self._mix()
            best = parts.rows.padded(best)
            is_settled = not has_new_rows and (not has_news or self._is_near(mix, estimate, _SETTLED))
            if is_settled or estimate < self.target:
                return best, mix, True
            if monotonic() > until:
                return best, mix, False
            share = smoothing if estimate < np.inf else 1.0
            prices = share * best + (1 - share) * parts.rows.padded(mix.prices)
            network = network_of(parts.options, parts.ticks, self.core.choose(mix, prices, is_open))
            core = Lagrangian(parts, network, prices, branch.decisions, is_open, self.master.columns, self.deadline)
            core.search(min(max(_NARROW, self._width // 8), _WIDEST_ON_CORE))
            core.search_aside(min(core.estimate - mix.value, 0.1 * abs(mix.value)))
            if core.estimate < estimate:
                estimate, best = core.estimate, prices
            self.core.credit_paths(core.paths[:1])
            added = self.master.add_paths(self.master.improving(core.paths, mix))
            has_news = bool(added) or share > 0
            smoothing = _SMOOTHING if added else max(0.0, smoothing - _SMOOTHING_STEP)

    def _mix(self) -> tuple[Mix, bool]:
        """Also adds the cliques that the mix overfills, and says whether there were any."""
        if self.mix and len(self.master.columns.paths) > _MOST_PATHS + len(self.mix.paths):
            self.master = self.master.trimmed(self.mix, _KEPT_PATHS)
            self.master.add_paths(self.anchors)
        self.mix = mix = self.master.solve(self.deadline)
        self.core.credit(mix.flow)
        self.used |= mix.paths
        overfull = self.parts.rows.overfull(mix.flow, self._worth) - self.master.constraints.keys()
        self.master.add_cliques(overfull)
        return mix, bool(overfull)

    def _learn(self, mix: Mix) -> bool:
        options, memory = self.parts.options, self.parts.memory
        weight = options.by_node(self.core.merit) + self._worth / max(self._worth.max(), 1)
        line_matters = mix.prices[: memory.line_count] > 0
        if self._width > _LEARNING or not memory.learn(list(mix.paths), line_matters, weight):
            return False
        self.master.follow_memory()
        return True

    def _price_whole(self, branch: Branch, is_open: np.ndarray, prices: np.ndarray, mix: Mix) -> Lagrangian:
        began, known, self._last = monotonic(), self.master.columns, None
        whole = Lagrangian(self.parts, self._whole, prices, branch.decisions, is_open, known, self.deadline)
        width = max(_NARROW, self._width // 2)
        while True:
            whole.search(width)
            branch.bound = min(branch.bound, whole.bound)
            # A wider search is not worth it while the prices are further from the best than the search is from exact.
            gap, doubt = whole.estimate - self.target, whole.bound - whole.estimate
            is_close = gap >= 0 and doubt <= max(_SETTLED * gap, whole.estimate - mix.value) / 2
            if is_close or width >= _WIDEST or branch.bound < self.target:
                break
            width *= 2
        self._width, self.whole_seconds, self._last = width, monotonic() - began, whole
        return whole
