"""Several annealing chains that share a temperature, and the part of the network that they work on."""

from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from routing.cdp.search.anneal import anneal
from routing.cdp.search.problem import Problem, blank_record, restricted
from routing.cdp.search.recreate import scratch_for
from routing.cdp.search.state import empty_state


@dataclass(frozen=True)
class Found:
    """A record of the whole problem, and its value."""

    value: int
    record: np.ndarray


class Population:
    def __init__(self, problem: Problem, start: np.ndarray, chains: int, seed: int) -> None:
        self._problem = problem
        self._random = np.random.default_rng(seed % 2**64)
        self._picks = np.zeros(len(problem.times))
        self.chains = [Found(0, start)] * chains
        self._whole = _Arena(problem, np.arange(len(problem.times)), len(problem.times), chains, self._random)
        self._arena = self._whole

    @property
    def is_narrowed(self) -> bool:
        return self._arena is not self._whole

    def advance(self, threads: Executor, temperature: float, iterations: int) -> list[Found]:
        """Run every chain for some iterations. Returns the best that each met on the way."""
        ends = list(threads.map(lambda i: self._arena.run(i, self.chains[i], temperature, iterations), self._arena.ids))
        self.chains = [current for current, _best in ends]
        return [best for _current, best in ends]

    def select(self) -> None:
        """Give the worst chain's place to a copy of the best."""
        values = [chain.value for chain in self.chains]
        self.chains[values.index(min(values))] = self.chains[values.index(max(values))]

    def gather(self, found: Found) -> None:
        """Move half of the chains to one solution."""
        self.chains[::2] = [found] * len(self.chains[::2])
        self.widen()

    def narrow(self, size: int) -> None:
        """Work on the nodes in use and the `size` that were inserted most, since a step's cost grows with the nodes."""
        count = len(self._problem.times)
        self._picks = self._picks / 2 + self._whole.take_picks()
        favourites = np.argsort(-self._picks - self._random.random(count) / 100)[:size]
        in_use = [chain.record % count for chain in self.chains]
        nodes = np.unique(np.concatenate([[0], self._problem.open_nodes[:1], favourites, *in_use]))
        self._arena = _Arena(restricted(self._problem, nodes), nodes, count, len(self.chains), self._random)

    def widen(self) -> None:
        self._arena = self._whole


class _Arena:
    """A problem on some or all of the nodes, with working memory for each chain."""

    def __init__(
        self, problem: Problem, nodes: np.ndarray, count: int, chains: int, random: np.random.Generator
    ) -> None:
        self.ids = range(chains)
        self._workspaces = [
            (problem, empty_state(problem, int(random.integers(2**63))), scratch_for(problem, random)) for _ in self.ids
        ]
        choices = np.arange(len(problem.stay))[:, np.newaxis]
        self._to_whole = (choices * count + nodes).ravel().astype(np.int32)
        self._from_whole = np.zeros(len(choices) * count, dtype=np.int32)
        self._from_whole[self._to_whole] = range(len(self._to_whole))
        self._record_length = len(blank_record(problem))

    def run(self, chain: int, start: Found, temperature: float, iterations: int) -> tuple[Found, Found]:
        current = np.zeros(self._record_length, dtype=np.int32)
        current[: len(start.record)] = self._from_whole[start.record]
        best = current.copy()
        value, best_value = anneal(self._workspaces[chain], current, best, temperature, iterations)
        return Found(value, self._exported(current)), Found(best_value, self._exported(best))

    def take_picks(self) -> np.ndarray:
        total = np.sum([scratch.picks for _problem, _state, scratch in self._workspaces], axis=0)
        for _problem, _state, scratch in self._workspaces:
            scratch.picks.fill(0)
        return total

    def _exported(self, record: np.ndarray) -> np.ndarray:
        routes = len(self._workspaces[0][0].shifts)
        return self._to_whole[record[: np.flatnonzero(record == 0)[routes - 1] + 1]]
