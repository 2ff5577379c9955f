"""The compiled loop: ruin a solution, recreate it, and accept the result by simulated annealing."""

from collections.abc import Callable

import numpy as np
from numba import njit

from routing.cdp.search.compiling import by_reference, kernel
from routing.cdp.search.problem import Problem
from routing.cdp.search.recreate import Scratch, fill, trim
from routing.cdp.search.reorder import cross, tidy
from routing.cdp.search.ruin import drop, drop_strings, force, random_visit, restart_route, tempting_option
from routing.cdp.search.state import State, below, restore, save, uniform
from routing.jit.digest import source_digest

# How often an iteration...
_CROSS = 0.15  # lets two routes trade their ends
_SCATTER = 0.3  # removes visits here and there, and not in strings
_LONG_STRINGS = 0.1
_BAN = 0.5  # keeps a removed visit from going straight back in
_FORCE = 0.45  # forces a visit in, and then one more, and so on
_RESTART = 0.05  # builds a whole route anew around the forced visit
_OVERFILL = 0.75  # fills beyond the shifts and trims back

_MOST_REMOVED = 5  # from one route
_MOST_STRINGS = 2
_MOST_OVERTIME = 3.0  # in visits
_MOST_PATIENCE = 0.6  # in visits
_MOST_BLUR = 0.6


@kernel
def _ruin(problem: Problem, state: State, scratch: Scratch) -> tuple[int, int]:
    """Returns a node that must stay in the solution and one that must stay out for now; either may be 0."""
    random = state.random
    if len(state.size) > 1 and uniform(random) < _CROSS:
        cross(problem, state, scratch.spare)
    centre = random_visit(state)
    pinned, banned = 0, centre if uniform(random) < _BAN else 0
    if uniform(random) < _SCATTER:
        for _visit in range(1 + below(random, _MOST_REMOVED)):
            drop(problem, state, centre)
            centre = random_visit(state)
    else:
        longest = _MOST_REMOVED * (3 if uniform(random) < _LONG_STRINGS else 1)
        drop_strings(problem, state, centre, 1 + below(random, _MOST_STRINGS), longest)
    while uniform(random) < _FORCE:
        choice, node = divmod(tempting_option(problem, state), len(state.choice))
        if node == 0:
            break
        if uniform(random) < _RESTART:
            restart_route(problem, state, node, choice)
        else:
            force(problem, state, node, choice)
        pinned = node
    return pinned, banned


@kernel
def _recreate(problem: Problem, state: State, scratch: Scratch, pinned: int, banned: int) -> bool:
    """Fill, perhaps beyond the shifts; reorder; trim; fill what is left. Say whether all routes fit."""
    random = state.random
    overtime = int(_MOST_OVERTIME * problem.visit_time * uniform(random)) if uniform(random) < _OVERFILL else 0
    patience = _MOST_PATIENCE * problem.visit_time * uniform(random) ** 2
    blur = _MOST_BLUR * uniform(random)
    state.blocked[banned] += 1
    fill(problem, state, scratch, overtime, blur, patience)
    state.blocked[banned] -= 1
    tidy(problem, state)
    if not trim(problem, state, pinned):
        return False
    tidy(problem, state)
    # Time left over now is lost, so a visit's prize matters more than its pace.
    fill(problem, state, scratch, 0, blur / 2, patience + problem.visit_time)
    return True


@kernel
def _busy_time(state: State) -> int:
    total = 0
    for duration in state.duration:
        total += duration
    return total


def _compile(digest: int) -> Callable[..., tuple[int, int]]:
    # numba keys its cache on this file and on the closure. The digest extends that to the kernels in other files.
    @njit(cache=True, nogil=True, error_model="numpy", _nrt=False)
    def anneal(
        workspace: tuple[Problem, State, Scratch],
        current: np.ndarray,
        best: np.ndarray,
        temperature: float,
        iterations: int,
    ) -> tuple[int, int]:
        """Carry on from the record `current`, and keep it and its copy `best` up to date. Returns the value of each."""
        assert digest
        problem, state, scratch = by_reference(workspace[0]), by_reference(workspace[1]), by_reference(workspace[2])
        # Spare time is worth a little, since it may become a visit. That fades with the temperature.
        time_price = min(problem.visit_prize / 10, 10 * temperature) / problem.visit_time
        restore(problem, state, current, scratch.kept)
        value, time = state.value[0], _busy_time(state)
        best_value = value
        for _iteration in range(iterations):
            pinned, banned = _ruin(problem, state, scratch)
            if _recreate(problem, state, scratch, pinned, banned):
                if state.value[0] > best_value:
                    best_value = state.value[0]
                    save(state, best)
                change = state.value[0] - value - time_price * (_busy_time(state) - time)
                if change >= temperature * np.log(1 - uniform(state.random)):
                    value, time = state.value[0], _busy_time(state)
                    save(state, current)
            restore(problem, state, current, scratch.kept)
        return value, best_value

    return anneal


anneal = _compile(source_digest("search"))
