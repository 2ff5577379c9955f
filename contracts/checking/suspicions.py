"""Turn chances into findings of the form "at least so many of these runs were hidden". No run is named twice."""

import math
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.sparse.csgraph import connected_components

from contracts.checking.pairing import Floats
from contracts.checking.weighing import Weighing

MOST_NAMED = 6
_MOST_WEIGHED = 7  # runs whose chances are worked out jointly
_LEAST_LEAD, _LEAST_NAMED = 0.08, 0.005  # the chances that a run needs to start a finding, and to be named in one
_LEAD_ODDS, _NAMED_ODDS = 2.0, 0.5  # and how far the visits must have moved its odds: no run is suspect by itself
_FIRM_NAME, _QUERY_NAME = 0.02, 0.08  # what one more name must add to a finding's chance
_SUREST = 0.999


@dataclass(frozen=True)
class Chances:
    """The contract's terms: from which chance a finding is firm, and from which it is a query."""

    firm: float = 0.9
    query: float = 0.2


@dataclass(frozen=True)
class Suspicion:
    dues: tuple[int, ...]  # of one scene, by their place in the table
    count: int
    chance: float

    def rank(self, chances: Chances) -> tuple[bool, float]:
        is_firm = self.chance >= chances.firm
        return is_firm, self.count * self.chance - len(self.dues) * (_FIRM_NAME if is_firm else _QUERY_NAME)


def find_suspicions(weighing: Weighing, chances: Chances, settled: Container[object] = ()) -> list[Suspicion]:
    """The runs whose keys are `settled` are in a finding already. Where visits overlap, the best finding stands."""
    table, hidden, prior = weighing.table, weighing.hidden_chance, weighing.beliefs.hidden
    moved = hidden * (1 - prior) / (prior * (1 - hidden) + 1e-12)
    may_be_named = table.is_counted & (hidden >= _LEAST_NAMED) & (moved >= _NAMED_ODDS)
    leads = may_be_named & (hidden >= min(_LEAST_LEAD, chances.query)) & (moved >= _LEAD_ODDS)
    leads &= (weighing.unseen + weighing.seen) * _LEAD_ODDS <= 1  # at this very visit, and not only at others
    proposals: list[Suspicion] = []
    for scene in np.unique(table.scene_of[leads]).tolist():
        # A loop that calls twice is named by the call that was better watched.
        likeliest = {
            table.run_of[due]: due
            for due in sorted(table.dues_of(scene), key=lambda due: -(weighing.unseen[due] + weighing.seen[due]))
            if may_be_named[due] and table.dues[due].own and table.dues[due].run.key not in settled
            if table.scenes[scene].is_near(table.dues[due])
        }
        proposals += _proposals(weighing, sorted(likeliest.values(), key=lambda due: -hidden[due]), leads, chances)

    named: set[int] = set()
    found = []
    for suspicion in sorted(proposals, key=lambda suspicion: suspicion.rank(chances), reverse=True):
        if named.isdisjoint(runs := table.run_of[list(suspicion.dues)].tolist()):
            named.update(runs)
            found.append(suspicion)
    return found


def stated(chance: float) -> float:
    """Rounded down, and never certain."""
    return min(math.floor(chance * 1000) / 1000, _SUREST)


def _proposals(weighing: Weighing, dues: list[int], leads: np.ndarray, chances: Chances) -> Iterator[Suspicion]:
    """`dues` come likeliest first."""
    hidden = weighing.hidden_chance
    while (lead := next((due for due in dues if leads[due]), None)) is not None:
        if hidden[dues[:MOST_NAMED]].sum() < chances.query:
            return
        # Runs far apart in the queue can hardly stand in for each other.
        near = sorted(dues, key=lambda due: (due != lead, -hidden[due] / (3 + abs(due - lead))))[:_MOST_WEIGHED]
        if len(near) == 1 or hidden[lead] > 1 - _FIRM_NAME / 2:
            rivals, best = [lead], Suspicion((lead,), 1, stated(hidden[lead]))
        else:
            rivals, best = _best_of(near, weighing.patterns(np.array(near)), chances)
        is_raised = best.chance >= chances.query and bool(leads[list(best.dues)].any())
        if is_raised:
            yield best
        dues = [due for due in dues if due not in (best.dues if is_raised else rivals)]


def _best_of(dues: Sequence[int], patterns: Floats, chances: Chances) -> tuple[list[int], Suspicion]:
    """The runs that may be hidden in place of the first, and the best finding among them."""
    is_hidden = (np.arange(len(patterns))[:, None] >> np.arange(len(dues)) & 1).astype(float)
    single = patterns @ is_hidden
    both, by_luck = is_hidden.T @ (is_hidden * patterns[:, None]), np.outer(single, single)
    spread = np.sqrt(np.outer(single * (1 - single), single * (1 - single)).clip(0))
    _groups, group = connected_components((both < 0.7 * by_luck) | (both - by_luck < -0.1 * spread), directed=False)
    rivals = np.flatnonzero(group == group[0]).tolist()
    options = []
    for size in range(1, min(len(rivals), MOST_NAMED) + 1):
        for some in combinations(rivals, size):
            counts = np.bincount(is_hidden[:, some].sum(axis=1).astype(int), patterns, size + 1)
            at_least, named = counts[::-1].cumsum()[::-1], tuple(sorted(dues[each] for each in some))
            options += [Suspicion(named, count, stated(at_least[count])) for count in range(1, size + 1)]
    best = max(options, key=lambda option: (option.chance >= chances.query, option.rank(chances)))
    return [dues[each] for each in rivals], best
