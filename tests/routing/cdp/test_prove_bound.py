"""The bound on its own. It starts from poor routes or none, so that a good solution cannot hide a low bound."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from routing.cdp import UNREACHABLE, Instance, Line, solution_of
from routing.cdp.bound.generation import Generation
from routing.cdp.bound.knapsack import pack
from routing.cdp.bound.lagrangian import Lagrangian
from routing.cdp.bound.network import Ticks, network_of
from routing.cdp.bound.prover import Prover, warm_up
from routing.cdp.options import Options
from routing.cdp.result import Logbook
from routing.cdp.search import search
from routing.cdp.shortlist import stops_of
from tests.routing.cdp.instances import optimum, tiny, town

SEEDS = range(48)


@pytest.fixture(scope="module")
def threads():
    warm_up()
    with ThreadPoolExecutor(2) as executor:
        yield executor


def solvable(seeds, change=lambda instance: instance):
    for seed in seeds:
        instance = change(tiny(seed, requirements=seed % 3 == 0))
        if (best := optimum(instance)) is not None:
            yield seed, instance, best


def prover_for(instance, threads):
    logbook, options = Logbook(instance, 600, 0), Options(instance)
    return logbook, Prover(logbook, options, Ticks(options), pack(options), threads)


def magnified(instance):
    """Times in a unit too fine to price in, and prizes near the largest allowed."""
    time, prize = 9973, 10**9 + 7
    return Instance(
        instance.name,
        [Line(line.id, line.prize * prize, line.minutes * time) for line in instance.lines],
        [replace(stop, stays=tuple((m * time, p * prize) for m, p in stop.stays)) for stop in instance.stops],
        [shift * time for shift in instance.shifts],
        travel=np.minimum(instance.times.astype(np.int64) * time, UNREACHABLE),
        incompatible=instance.incompatible,
        required_stops=[(node, least * time) for node, least in instance.required_stops],
        required_lines=instance.required_lines,
    )


@pytest.mark.parametrize("change", [lambda instance: instance, magnified])
def test_the_knapsack_is_never_below_the_optimum(change):
    for seed, instance, best in solvable(SEEDS, change):
        assert math.floor(pack(Options(instance)).bound) >= best, seed


def test_branching_is_never_below_the_optimum_and_mostly_reaches_it(threads):
    reached = []
    for seed, instance, best in solvable(SEEDS):
        logbook, prover = prover_for(instance, threads)
        prover.branch(600)
        assert logbook.bound >= best, seed
        reached.append(logbook.bound == best)
    assert np.mean(reached) > 0.8


def test_the_bound_holds_when_times_and_prizes_are_scaled_down(threads):
    for seed, instance, best in solvable(SEEDS[:24], magnified):
        logbook, prover = prover_for(instance, threads)
        prover.bound(600)
        assert logbook.bound >= best, seed


@pytest.mark.parametrize("width", [1, 1000])
def test_any_prices_give_a_bound_however_narrow_the_search(threads, width):
    for seed, instance, best in solvable(SEEDS):
        options = Options(instance)
        generation = Generation(options, Ticks(options), pack(options), threads)
        parts, is_open = generation.parts, np.ones(len(options), dtype=np.bool_)
        prices = np.random.default_rng(seed).uniform(0, 30, len(parts.rows))
        network = network_of(options, parts.ticks, is_open)
        at = Lagrangian(parts, network, prices, parts.rows.required, is_open, generation.master.columns, math.inf)
        at.search(width)
        assert at.bound >= best, seed
        assert width == 1 or at.bound == at.estimate, seed


@pytest.mark.parametrize("seed", range(4))
def test_pricing_by_clusters_matches_a_plain_dynamic_program(threads, seed):
    rng = np.random.default_rng(seed)
    instance = town(70, (150,), seed)
    instance = replace(instance, lines=[replace(line, prize=0) for line in instance.lines])
    if seed % 2:
        instance = replace(instance, travel=instance.times + rng.integers(0, 30, instance.times.shape))
    options = Options(instance)
    generation = Generation(options, Ticks(options), pack(options), threads)
    parts, is_open = generation.parts, np.ones(len(options), dtype=np.bool_)
    network = network_of(options, parts.ticks, is_open)
    at = Lagrangian(parts, network, np.zeros(len(parts.rows)), {}, is_open, generation.master.columns, math.inf)
    at.search(1000)
    assert at.bound == pytest.approx(best_walk(instance), abs=0.01)


def best_walk(instance):
    """The best prize of one route that may come back to a stop, but not at once nor from an incompatible one."""
    (shift,), times = instance.shifts, instance.times.astype(np.int64)
    for a, b in [*instance.incompatible, *((node, node) for node in range(1, len(times)))]:
        times[a, b] = times[b, a] = UNREACHABLE
    nodes = np.arange(len(times))
    value = np.full((shift + 1, len(times)), -np.inf)  # by the minute at which a stay ends
    value[0, 0] = 0
    for minute in range(shift + 1):
        for node, stop in enumerate(instance.stops, 1):
            for stay, prize in stop.stays:
                left = minute - stay - times[:, node]
                before = value[left[left >= 0], nodes[left >= 0]].max(initial=-np.inf)
                value[minute, node] = max(value[minute, node], before + prize)
    return value[np.arange(shift + 1)[:, np.newaxis] + times[:, 0] <= shift].max()


@pytest.mark.parametrize("seed", range(3))
def test_no_stop_of_a_better_solution_is_ruled_out(threads, seed):
    instance = town(50, (70, 100), seed)
    good = search(instance, iterations=20_000)
    logbook = Logbook(instance, 600, 0)
    # The same routes, short of their poorest visit
    fewer = ([[v for v in route if v[0] != node] for route in good.routes] for node in stops_of(good))
    logbook.offer(max((solution_of(instance, routes) for routes in fewer), key=lambda solution: solution.prize))
    options = Options(instance)
    prover = Prover(logbook, options, Ticks(options), pack(options), threads)
    prover.bound(600)
    assert logbook.bound >= good.prize
    assert prover.ceilings()[stops_of(good)].min() >= good.prize
    assert prover.ceilings()[1:].min() < good.prize


def test_a_bound_that_runs_out_of_time_keeps_what_it_had(threads):
    instance = town()
    logbook, prover = prover_for(instance, threads)
    prover.bound(0)
    assert logbook.bound == math.floor(pack(Options(instance)).bound)
    assert not prover.is_done
