"""An instance as the flat arrays that the compiled search reads."""

from collections.abc import Sequence
from itertools import chain, product
from typing import NamedTuple

import numpy as np

from routing.cdp.fields import UNREACHABLE
from routing.cdp.instance import Instance
from routing.cdp.requirements import Reach, least_stays
from routing.cdp.solution import Route, Routes


class Problem(NamedTuple):
    """A node's stay choices are numbered from the shortest. An *option* is `choice * node count + node`."""

    times: np.ndarray  # [from, to]
    times_to: np.ndarray  # [to, from], so that both ways are read along a row
    shifts: np.ndarray
    stay: np.ndarray  # [choice, node]; UNREACHABLE where there is no such choice
    prize: np.ndarray  # [choice, node]
    line_prize: np.ndarray
    line_stay: np.ndarray
    # Ragged lists, end to end, with list i at lists[lists[i] : lists[i + 1]]. First come each node's lines,
    # then each node's incompatible nodes, then the options that check each line.
    lists: np.ndarray
    open_nodes: np.ndarray  # those that have a choice
    previous: np.ndarray  # see Reach
    following: np.ndarray
    visit_prize: float  # what a good visit earns, which gives the scale of prizes
    visit_time: float  # what it takes, which gives the scale of times
    shortest_step: int  # a route with less time to spare is not scanned for another visit


def problem_of(instance: Instance, reach: Reach) -> Problem:
    """Requirements become prizes that outweigh all the others together, so the search meets them first."""
    stays = [_worthwhile(instance, node, choices) for node, choices in enumerate(reach.stays)]
    count = len(stays)
    stay = np.full((max(1, *map(len, stays)), count), UNREACHABLE, dtype=np.int32)
    prize = np.zeros(stay.shape, dtype=np.int64)
    checking: list[list[int]] = [[] for _line in instance.lines]
    for node, choices in enumerate(stays):
        for choice, (minutes, earned) in enumerate(choices):
            stay[choice, node], prize[choice, node] = minutes, earned
            for line in _lines_checked(instance, node, minutes):
                checking[line].append(choice * count + node)
    line_prize = np.array([line.prize for line in instance.lines], dtype=np.int64)
    open_nodes = np.flatnonzero(stay[0] < UNREACHABLE)
    visit_prize, visit_time = _scales(instance, stay, prize, open_nodes)

    required_nodes, required_lines = list(least_stays(instance)), list(set(instance.required_lines))
    total = int(prize.max(axis=0).sum() + line_prize.sum())
    bonus = min(2 * total + 1, 2**62 // (1 + len(required_nodes) + len(required_lines)))
    prize[:, required_nodes] += bonus
    line_prize[required_lines] += bonus
    return Problem(
        times=np.require(instance.times, requirements=["C", "W"]),
        times_to=_transposed(instance.times),
        shifts=np.array(instance.shifts, dtype=np.int64),
        stay=stay,
        prize=prize,
        line_prize=line_prize,
        line_stay=np.array([line.minutes for line in instance.lines], dtype=np.int64),
        lists=_end_to_end([(), *(stop.lines for stop in instance.stops), *instance.conflicts, *checking]),
        open_nodes=open_nodes,
        previous=reach.previous,
        following=reach.following,
        visit_prize=visit_prize,
        visit_time=visit_time,
        shortest_step=int(stay.min()),
    )


def restricted(problem: Problem, nodes: np.ndarray) -> Problem:
    """The problem on some of its nodes, which start with the office and are numbered anew in that order."""
    count, lists = len(problem.times), problem.lists
    number = np.zeros(count, dtype=np.int32)
    number[nodes] = range(len(nodes))

    def kept_options(index: int) -> list[int]:
        choices, old_nodes = np.divmod(lists[lists[index] : lists[index + 1]], count)
        return (choices * len(nodes) + number[old_nodes])[number[old_nodes] > 0].tolist()

    lines = [lists[lists[node] : lists[node + 1]].tolist() for node in nodes]
    conflicts = [kept_options(count + node) for node in nodes]
    checking = [kept_options(2 * count + line) for line in range(len(problem.line_prize))]
    times, stay = problem.times[np.ix_(nodes, nodes)], problem.stay.take(nodes, axis=1)
    return problem._replace(
        times=times,
        times_to=_transposed(times),
        stay=stay,
        prize=problem.prize.take(nodes, axis=1),
        lists=_end_to_end(lines + conflicts + checking),
        open_nodes=np.flatnonzero(stay[0] < UNREACHABLE),
        previous=number[problem.previous[nodes]],
        following=number[problem.following[nodes]],
    )


def blank_record(problem: Problem) -> np.ndarray:
    """Room for any *record*, which holds a solution: the options of each route in turn, with a 0 after each route."""
    return np.zeros(len(problem.times) + len(problem.shifts), dtype=np.int32)


def record_of(problem: Problem, routes: Routes) -> np.ndarray:
    """A stay that the search does not offer becomes the next shorter one; failing that, the visit is left out."""
    options = []
    for route in routes:
        for node, minutes in route:
            if offered := int((problem.stay[:, node] <= minutes).sum()):
                options.append((offered - 1) * len(problem.times) + node)
        options.append(0)
    return np.array(options, dtype=np.int32)


def routes_of(problem: Problem, record: np.ndarray) -> tuple[Route, ...]:
    ends = np.flatnonzero(record == 0)[: len(problem.shifts)].tolist()
    parts = (record[start + 1 : end] for start, end in zip([-1, *ends], ends, strict=False))
    count = len(problem.times)
    return tuple(tuple(zip((part % count).tolist(), problem.stay.take(part).tolist(), strict=True)) for part in parts)


def _lines_checked(instance: Instance, node: int, minutes: int) -> list[int]:
    return [line for line in instance.stops[node - 1].lines if instance.lines[line].minutes <= minutes]


def _worthwhile(instance: Instance, node: int, choices: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """The choices without those that a shorter stay matches in both prize and lines."""
    kept = []
    best_prize = most_lines = -1
    for minutes, prize in choices:
        lines = len(_lines_checked(instance, node, minutes))
        if prize > best_prize or lines > most_lines:
            kept.append((minutes, prize))
            best_prize, most_lines = prize, lines
    return kept


def _scales(instance: Instance, stay: np.ndarray, prize: np.ndarray, nodes: np.ndarray) -> tuple[float, float]:
    """Rough figures for one visit of a good solution, so that the search works alike in any units."""
    if not len(nodes):
        return 1.0, 1.0
    legs = np.sort(instance.times[np.ix_(nodes[:: 1 + len(nodes) // 100], np.append(0, nodes))], axis=1)
    near = np.minimum(legs[:, max(1, len(nodes) // 30)], max(instance.shifts))
    visit_time = max(1.0, float(np.median(near) + stay[0, nodes].mean()))
    visits = int(np.clip(sum(instance.shifts) / visit_time, 1, len(nodes)))
    best_stays = np.sort(prize.max(axis=0))[-visits:].sum()
    best_lines = sum(sorted(line.prize for line in instance.lines)[-2 * visits :])
    return max(1.0, float(best_stays + best_lines) / visits), visit_time


def _transposed(times: np.ndarray) -> np.ndarray:
    """Copied in squares that fit the processor's cache."""
    transposed = np.empty(times.shape, dtype=np.int32)
    strips = [slice(first, first + 256) for first in range(0, len(times), 256)]
    for rows, columns in product(strips, strips):
        transposed[rows, columns] = times[columns, rows].T
    return transposed


def _end_to_end(lists: Sequence[Sequence[int]]) -> np.ndarray:
    starts = np.cumsum([len(lists) + 1, *map(len, lists)])
    return np.concatenate([starts, np.fromiter(chain.from_iterable(lists), dtype=np.int64)]).astype(np.int32)
