"""Branch and price. The branch with the highest bound is split first, and its bound is that of the whole instance."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from routing.cdp.bound.generation import Branch, Generation
from routing.cdp.bound.master import Mix

_FRACTIONAL = 1e-4


class Tree:
    def __init__(self, generation: Generation) -> None:
        self._generation = generation
        self._open = [generation.root]
        self._unsplit = -math.inf  # the highest bound of a branch that no decision divides
        self.is_past_root = False

    @property
    def bound(self) -> float:
        """No solution that reaches the generation's target earns more."""
        return max([self._unsplit, *(branch.bound for branch in self._open)])

    @property
    def is_done(self) -> bool:
        highest = max((branch.bound for branch in self._open), default=-math.inf)
        return highest < self._generation.target or highest <= self._unsplit

    def settle_next(self, harvest: Callable[[Mix], bool]) -> Iterator[None]:
        """Tighten one branch and split it. It stays in the tree until then, so the work can be cut off and resumed.

        `harvest` gets a mix that no decision divides, and says whether it made a better solution of it.
        """
        generation, branch = self._generation, max(self._open)
        yield from generation.tighten(branch)
        if branch.bound >= generation.target:
            assert generation.mix is not None
            if branch is generation.root:
                generation.rule_out()
            row = self._row_to_decide(generation.mix, branch)
            if row is not None:
                self._open += [Branch(branch.bound, {**branch.decisions, row: to}, branch.prices) for to in (0, 1)]
            elif harvest(generation.mix):
                return
            else:
                self._unsplit = max(self._unsplit, branch.bound)
        self._open = [other for other in self._open if other is not branch and other.bound >= generation.target]
        self.is_past_root = True

    def _row_to_decide(self, mix: Mix, branch: Branch) -> int | None:
        """The line, clique, stop or option whose fractional use has the most prize at stake."""
        options, rows = self._generation.parts.options, self._generation.parts.rows
        stakes = {line: _doubt(level) * (1 + options.line_prize[line]) for line, level in enumerate(mix.line_levels)}
        used = np.flatnonzero(mix.flow > _FRACTIONAL)
        weight = options.by_node(self._generation.core.merit)
        worth = 1 + options.prize + np.einsum("ij,j", options.checks, mix.prices[: rows.line_count])
        groups = [(np.arange(len(options)) == option, 0.3) for option in used]
        for node in set(options.node[used].tolist()):
            groups += [(options.at([node]), 0.6), (options.at(options.clique_around([node], weight)), 1.0)]
        stake, members = 0.0, None
        for group, reach in groups:
            level = mix.flow[group].sum()
            if (at_stake := reach * _doubt(level) * (mix.flow[group] @ worth[group]) / level) > stake:
                stake, members = at_stake, group
        if members is not None:
            stakes[rows.clique(members)] = stake
        undecided = [row for row, stake in stakes.items() if stake > 0 and row not in branch.decisions]
        return max(undecided, key=stakes.__getitem__, default=None)


def _doubt(level: float) -> float:
    doubt = min(level, 1 - level)
    return doubt if doubt > _FRACTIONAL else 0.0
