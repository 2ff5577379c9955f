"""The dynamic program, against listing every pairing."""

import itertools
import math

import numpy as np
import pytest

from agency.lib.clock import HOUR, MINUTE
from contracts.checking.delays import USUAL_DELAYS
from contracts.checking.pairing import Grid, Pairings, log_totals
from contracts.checking.scenes import watch_day
from contracts.checking.watches import DaySchedule, Sighting, Tolerance, Watch
from contracts.checking.weighing import Beliefs, Table, Weighing
from tests.feeds import TUESDAY, Feed


def every_pairing(allowed):
    """For each run its bus or None, with no bus taken twice."""
    for choice in itertools.product(*([None, *buses] for buses in allowed)):
        taken = [bus for bus in choice if bus is not None]
        if len(taken) == len(set(taken)):
            yield choice


def weight_of(choice, unpaired, paired):
    return math.prod(unpaired[run] if bus is None else paired[run, bus] for run, bus in enumerate(choice))


@pytest.mark.parametrize("width", [2, 3, 8])
def test_the_sum_and_each_pairs_chance_are_exact(width):
    """Several visits are worked at once, and a narrow grid must sum exactly the pairings that it allows."""
    chance, cases, first_run, first_pair = np.random.default_rng(width), [], 0, 0
    for runs, buses in itertools.product(range(1, 6), range(1, 6)):
        grid = Grid.of(first_run, first_pair, np.sort(chance.random(runs)), np.sort(chance.random(buses)), width)
        cases.append((grid, first_pair, chance.lognormal(0, 2, runs), chance.lognormal(0, 3, (runs, buses))))
        first_run, first_pair = first_run + runs, first_pair + runs * buses
    all_unpaired, all_paired = (np.concatenate([case[part].ravel() for case in cases]) for part in (2, 3))
    available = Pairings([grid for grid, *_ in cases]).availability(all_unpaired, all_paired)

    for grid, first, unpaired, paired in cases:
        total, together = 0, np.zeros_like(paired)
        for choice in every_pairing(((grid.pairs - first) % paired.shape[1]).tolist()):
            total += (weight := weight_of(choice, unpaired, paired))
            for run, bus in enumerate(choice):
                if bus is not None:
                    together[run, bus] += weight
        [found] = log_totals(unpaired[:, None], all_paired[grid.pairs][:, :, None], grid.freed[:, :, None])
        assert found == pytest.approx(math.log(total))
        taking = paired * available[first : first + paired.size].reshape(paired.shape)
        assert taking / (unpaired + taking.sum(axis=1))[:, None] == pytest.approx(together / total)


def test_the_chance_of_each_set_of_hidden_runs_is_exact():
    timetable = Feed().stop("A").stop("B", 900).frequent("1", "A B", start="8:00", end="8:50", both_ways=False).read()
    buses = tuple(Sighting(8 * HOUR + minute * MINUTE, "1", 0) for minute in (3, 24, 33))
    watch = Watch(1, "A", (8 * HOUR - 5 * MINUTE, 9 * HOUR), buses)
    table = Table(watch_day(DaySchedule(timetable, timetable.day(TUESDAY), (), Tolerance()), [watch], {"1"}).scenes)
    hidden, overlooked = 0.05, 0.01
    beliefs = Beliefs(np.tile(USUAL_DELAYS, (5, 1)), np.full(5, hidden), np.full(5, overlooked), 0.1)
    weighing = Weighing(table, beliefs, np.ones(5), 8)

    inside = table.inside @ USUAL_DELAYS
    unseen = (1 - hidden) * (1 - inside + overlooked * inside)
    paired = (1 - hidden) * (1 - overlooked) * (table.fit @ USUAL_DELAYS).reshape(5, 3)
    expected = np.zeros(32)
    for pattern in range(32):
        is_hidden = [pattern >> run & 1 for run in range(5)]
        for choice in every_pairing([[] if gone else range(3) for gone in is_hidden]):
            expected[pattern] += weight_of(choice, np.where(is_hidden, hidden, unseen), paired)
    expected /= expected.sum()
    assert weighing.patterns(np.arange(5)) == pytest.approx(expected)
    assert weighing.hidden_chance == pytest.approx([expected[np.arange(32) >> run & 1 > 0].sum() for run in range(5)])
