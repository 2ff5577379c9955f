"""The compiled loop: ruin a solution, recreate it, and accept the result by simulated annealing."""

from collections.abc import Callable

import numpy as np
from numba import njit

from routing.cdp.search.compiling import by_reference, kernel, source_digest
from routing.cdp.search.problem import Problem
from routing.cdp.search.recreate import Scratch, fill, trim
from routing.cdp.search.reorder import cross, tidy
from routing.cdp.search.ruin import drop, drop_strings, force, random_visit, restart_route, tempting_option
from routing.cdp.search.state import State, below, restore, save, uniform


@kernel
def _ruin(problem: Problem, state: State, scratch: Scratch) -> tuple[int, int]:
    """Returns a node that must stay in the solution and one that must stay out for now; either may be 0."""
    K = problem.K
    random, pinned, banned = state.random, np.int64(0), np.int64(0)
    kind = uniform(random)
    if kind < K[0] and len(state.size) > 1:
        cross(problem, state, scratch.spare)
    centre = random_visit(state)
    if uniform(random) < K[1]:
        banned = centre
    if kind > 1 - K[2]:
        for _visit in range(1 + below(random, np.int64(K[3]))):
            drop(problem, state, centre)
            centre = random_visit(state)
    else:
        longest = np.int64(K[4] if uniform(random) < 0.9 else 3 * K[4])
        drop_strings(problem, state, centre, 1 + below(random, np.int64(K[5])), longest)
    while uniform(random) < K[6]:
        choice, node = divmod(tempting_option(problem, state), len(state.choice))
        if node == 0:
            break
        if uniform(random) < K[7]:
            restart_route(problem, state, node, choice)
        else:
            force(problem, state, node, choice)
        pinned = node
    return pinned, banned


@kernel
def _recreate(problem: Problem, state: State, scratch: Scratch, pinned: int, banned: int) -> bool:
    """Fill, perhaps beyond the shifts; reorder; trim; fill what is left. Say whether all routes fit."""
    K = problem.K
    random = state.random
    overtime = np.int64(K[8] * problem.visit_time * uniform(random) if uniform(random) < K[9] else 0)
    patience = K[10] * problem.visit_time * uniform(random) ** 2
    blur = K[11] * uniform(random)
    state.blocked[banned] += 1
    fill(problem, state, scratch, overtime, blur, patience)
    state.blocked[banned] -= 1
    tidy(problem, state)
    if not trim(problem, state, pinned):
        return False
    tidy(problem, state)
    fill(problem, state, scratch, np.int64(0), blur / 2, patience + problem.visit_time)
    return True


@kernel
def _busy_time(state: State) -> int:
    total = 0
    for duration in state.duration:
        total += duration
    return total


def _compile(digest: int) -> Callable[..., tuple[int, int]]:
    # numba keys its cache on this file and on the closure. The digest extends that to the kernels in other files.
    @njit(cache=True, nogil=True, error_model="numpy", _nrt=False)  # type: ignore[call-overload]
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
        time_price = problem.K[12] * problem.visit_prize / problem.visit_time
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


anneal = _compile(source_digest())
