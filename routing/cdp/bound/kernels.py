"""The compiled part of pricing: the best path at given prices. All values are whole numbers, so nothing is rounded.

A path remembers some of what it has met, as bits: lines, which do not pay again, and cliques, which it cannot re-enter.
`look_ahead` remembers the last visit only. That makes it quick, and an upper bound that steers and prunes `extend`.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from routing.cdp.bound.lanes import LANES, any_above, lowest_bit, raise_to
from routing.cdp.bound.network import Network

LARGEST = 2**28  # no path's value is further from zero
IMPOSSIBLE = -(2**30)
FORBIDDEN = 2**40  # the price of entering a clique again
_SLOTS = 2**32  # a queue's key is promise * _SLOTS + slot

_entry = njit(cache=True, nogil=True, _nrt=False, error_model="numpy")
_inner = njit(_nrt=False, error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True)


class Prices(NamedTuple):
    gain: np.ndarray  # of each option
    is_open: np.ndarray
    marks: np.ndarray  # [option, word]: the bits that a visit sets
    keeps: np.ndarray  # [option, word]: the bits that it does not forget
    of_bit: np.ndarray  # what a visit loses if it sets a bit that is set already


class Outlook(NamedTuple):
    """The most that a path can still earn, at [i, LANES + the ticks left on arriving]."""

    of_option: np.ndarray
    of_cluster: np.ndarray
    favourite: np.ndarray  # for each option, the cluster that it last did best to go to


class Labels(NamedTuple):
    """Paths from the office. Label 0 is the empty one."""

    option: np.ndarray
    parent: np.ndarray
    value: np.ndarray
    time: np.ndarray
    memory: np.ndarray  # [label, word]
    older: np.ndarray  # the label before it at the same option, or 0
    peak: np.ndarray  # the highest value among it and the older ones
    newest: np.ndarray  # for each option
    through: np.ndarray  # for each option, the highest promise of a path that came to it


class Queues(NamedTuple):
    """For each tick, the most promising visits that end then. A promise is a value plus its outlook."""

    keys: np.ndarray  # [tick, i]: a heap with the least promise first, once it is full
    size: np.ndarray
    visits: np.ndarray  # [tick, slot]: option, parent, value
    leader: np.ndarray  # [tick, option]: the parent + 1 and the value of the best visit queued


@_inner
def _price(of_bit: np.ndarray, word: int, bits: int) -> int:
    total = 0
    while bits:
        total += of_bit[64 * word + lowest_bit(bits)]
        bits &= bits - 1
    return total


@_inner
def _repeated(prices: Prices, memory: np.ndarray, option: int) -> int:
    total = 0
    for word in range(len(memory)):
        total += _price(prices.of_bit, word, memory[word] & prices.marks[option, word])
    return total


@_entry
def look_ahead(
    network: Network, prices: Prices, outlook: Outlook, left: int, horizon: int, part: int, parts: int, best: np.ndarray
) -> None:
    """Fill in the outlook for LANES ticks, from `left` ticks after the stay, for every `parts`-th cluster.

    Lanes beyond the network's shortest step may come out too low. The next call, which starts there, raises them.
    """
    clusters = len(network.first) - 1
    for own in range(part, clusters, parts):
        for option in range(network.first[own], network.first[own + 1]):
            if not prices.is_open[option] or left + max(network.earliest[option], network.stay[option]) > horizon:
                continue
            legs, approach = network.legs[network.place[option]], network.approach[network.place[option]]
            for lane in range(LANES):
                best[lane] = 0 if left + lane >= legs[0] else IMPOSSIBLE
            # A good start lets most clusters be skipped whole.
            for turn in range(-2, clusters):
                cluster = turn if turn >= 0 else own if turn == -1 else outlook.favourite[option]
                start = LANES + left - approach[cluster]
                if start <= 0 or not any_above(outlook.of_cluster[cluster], start, best, 0):
                    continue
                for target in range(network.first[cluster], network.first[cluster + 1]):
                    start = LANES + left - legs[network.place[target]]
                    if start > 0 and any_above(outlook.of_option[target], start, best, 0):
                        lost, before = _repeated(prices, prices.marks[option], target), best[LANES - 1]
                        if lost < FORBIDDEN:
                            raise_to(best, 0, outlook.of_option[target], start, -lost)
                        if best[LANES - 1] > before:
                            outlook.favourite[option] = cluster
            arrival = LANES + left + network.stay[option]
            raise_to(outlook.of_option[option], arrival, best, 0, prices.gain[option])
            raise_to(outlook.of_cluster[own], arrival, best, 0, prices.gain[option])
        # A cluster is read at its shortest approach, which can be later than a member's outlook goes.
        row = outlook.of_cluster[own]
        for column in range(LANES + left, min(3 * LANES + left, len(row))):
            row[column] = max(row[column], row[column - 1])


@_inner
def _sink(keys: np.ndarray, size: int, at: int) -> None:
    key = keys[at]
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and keys[child + 1] < keys[child]:
            child += 1
        if key <= keys[child]:
            break
        keys[at] = keys[child]
        at = child
    keys[at] = key


@_inner
def _make_heap(keys: np.ndarray, size: int) -> None:
    for at in range(size // 2 - 1, -1, -1):
        _sink(keys, size, at)


@_inner
def _enqueue(queues: Queues, tick: int, promise: int, option: int, parent: int, value: int) -> int:
    """Returns the promise that a full queue had to give up, if any."""
    keys, slot, given_up = queues.keys[tick], queues.size[tick], IMPOSSIBLE
    if slot < len(keys):
        keys[slot] = promise * _SLOTS + slot
        queues.size[tick] += 1
        if slot + 1 == len(keys):
            _make_heap(keys, len(keys))
    else:
        given_up, slot = keys[0] // _SLOTS, keys[0] % _SLOTS
        if promise <= given_up:
            return promise
        keys[0] = promise * _SLOTS + slot
        _sink(keys, len(keys), 0)
    queues.visits[tick, slot, 0], queues.visits[tick, slot, 1], queues.visits[tick, slot, 2] = option, parent, value
    return given_up


@_inner
def _outdoes(prices: Prices, labels: Labels, one: int, other: int, option: int, lead: int) -> bool:
    """Whether a lead in value makes up for all that one label remembers, after this option, and the other does not."""
    for word in range(labels.memory.shape[1]):
        extra = labels.memory[one, word] & ~labels.memory[other, word]
        lead -= _price(prices.of_bit, word, extra & prices.keeps[option, word] & ~prices.marks[option, word])
        if lead < 0:
            return False
    return True


@_inner
def _settle(prices: Prices, labels: Labels, label: int, visit: np.ndarray, tick: int) -> bool:
    """Make a label of a queued visit, unless an earlier one at its option is as good."""
    option, parent, value = visit[0], visit[1], visit[2]
    rival = newest = labels.newest[option]
    while rival and labels.peak[rival] >= value:
        if labels.value[rival] >= value and _outdoes(
            prices, labels, rival, parent, option, labels.value[rival] - value
        ):
            return False
        rival = labels.older[rival]
    labels.option[label], labels.parent[label], labels.value[label], labels.time[label] = option, parent, value, tick
    for word in range(labels.memory.shape[1]):
        labels.memory[label, word] = (
            labels.memory[parent, word] & prices.keeps[option, word] | prices.marks[option, word]
        )
    labels.older[label], labels.newest[option] = newest, label
    labels.peak[label] = max(value, labels.peak[newest]) if newest else value
    return True


@_inner
def _branch_out(
    network: Network, prices: Prices, outlook: Outlook, labels: Labels, queues: Queues, label: int, floor: int
) -> int:
    """Queue each next visit that promises more than the floor. Returns the highest promise given up."""
    place, now, value = network.place[labels.option[label]], labels.time[label], labels.value[label]
    left, given_up = len(queues.size) - 1 - now, IMPOSSIBLE
    for cluster in range(len(network.first) - 1):
        approach = network.approach[place, cluster]
        if approach > left or value + outlook.of_cluster[cluster, LANES + left - approach] <= floor:
            continue
        for option in range(network.first[cluster], network.first[cluster + 1]):
            leg = network.legs[place, network.place[option]]
            promise = IMPOSSIBLE if leg > left else value + outlook.of_option[option, LANES + left - leg]
            if promise <= floor:
                continue
            lost = _repeated(prices, labels.memory[label], option)
            if promise - lost <= floor or not prices.is_open[option]:
                continue
            labels.through[option] = max(labels.through[option], promise - lost)
            tick, reached = now + leg + network.stay[option], value + prices.gain[option] - lost
            leader = queues.leader[tick, option]
            if not leader[0] or reached > leader[1]:
                leader[0], leader[1] = label + 1, reached
            elif _outdoes(prices, labels, leader[0] - 1, label, option, leader[1] - reached):
                continue
            given_up = max(given_up, _enqueue(queues, tick, promise - lost, option, label, reached))
    return given_up


@_entry
def extend(
    network: Network,
    prices: Prices,
    outlook: Outlook,
    labels: Labels,
    queues: Queues,
    floor: int,
    ticks: tuple[int, int],
    count: int,
) -> tuple[int, int]:
    """Make and extend the labels of some ticks. Returns the new count of labels, and the highest promise given up.

    After the last tick, no path is worth more than the floor, the best label that can go home, and those promises.
    """
    given_up = IMPOSSIBLE
    for tick in range(ticks[0], ticks[1]):
        keys, first = queues.keys[tick], count if tick else 0
        _make_heap(keys, queues.size[tick])
        for size in range(queues.size[tick] - 1, 0, -1):  # heapsort, which leaves the most promising first
            keys[0], keys[size] = keys[size], keys[0]
            _sink(keys, size, 0)
        for key in keys[: queues.size[tick]]:
            count += _settle(prices, labels, count, queues.visits[tick, key % _SLOTS], tick)
        for label in range(first, count):
            given_up = max(given_up, _branch_out(network, prices, outlook, labels, queues, label, floor))
    return count, given_up
