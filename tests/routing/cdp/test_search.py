import numpy as np
import pytest

from routing.cdp import UNREACHABLE, Instance, Solution, Stop, faults, read_instance, solution_of
from routing.cdp.pool import Pool
from routing.cdp.search import pace, run, search
from tests.routing.cdp.instances import plain, town


@pytest.mark.parametrize("count", [60, 600])
def test_a_count_of_iterations_gives_the_same_routes_on_any_number_of_cores(monkeypatch, count):
    instance, found = town(count), set()
    for cores in (1, 3, 16):
        monkeypatch.setattr(run, "available_cores", lambda cores=cores: cores)
        found.add(search(instance, iterations=3000, seed=5))
    assert len(found) == 1
    assert faults(instance, found.pop()) == []


def test_another_seed_takes_another_path():
    assert len({search(town(), iterations=16, seed=seed).routes for seed in (0, 1, -1, 2**80 + 2)}) > 1


def test_a_warm_start_is_never_made_worse():
    instance = town(200, shifts=(360, 360))
    good = search(instance, iterations=8000)
    assert search(instance, iterations=8, seed=1).prize < good.prize
    assert search(instance, iterations=8, seed=1, start=good).prize >= good.prize


def test_a_poor_start_is_improved():
    instance = town()
    poor = solution_of(instance, [[(1, 15)], []])
    assert search(instance, iterations=200, start=poor).prize > 2 * poor.prize


def test_an_invalid_start_is_refused():
    with pytest.raises(ValueError, match="invalid solution"):
        search(town(), iterations=1, start=Solution((120, 180), (((1, 15),), ((1, 15),)), 0))


def test_a_search_without_a_limit_is_refused():
    with pytest.raises(ValueError, match="needs a limit"):
        search(town())


def test_the_pool_holds_distinct_valid_solutions_with_the_best_first():
    instance, pool = town(required_lines=[3]), Pool()
    best = search(instance, iterations=4000, pool=pool)
    assert pool.solutions()[0].prize == best.prize
    assert all(faults(instance, solution) == [] for solution in pool.solutions())
    assert len(pool.routes()) == len(set(pool.routes())) > 10


def test_a_full_pool_keeps_its_best():
    pool = Pool(capacity=2)
    for prize in (5, 9, 1, 7, 3):
        pool.add(Solution((60,), (((prize, 15),),), prize))
    assert [solution.prize for solution in pool.solutions()] == [9, 7]


def test_a_watcher_can_end_the_search():
    shares = []
    search(town(), iterations=10**5, watch=lambda share, _best: shares.append(share) or len(shares) == 2)
    assert len(shares) == 2
    assert shares[0] < shares[1] < 1


def test_the_clock_ends_a_search_that_has_iterations_left(monkeypatch):
    ticks = iter(range(1000))
    monkeypatch.setattr(pace, "monotonic", lambda: next(ticks))
    search(town(), seconds=20, iterations=10**12)
    assert 15 < next(ticks) < 25


def test_a_tiny_instance_is_done_though_the_clock_stands_still(monkeypatch):
    monkeypatch.setattr(pace, "monotonic", lambda: 0.0)
    assert search(plain([[0, 1], [1, 0]], [60]), seconds=3600).prize == 1


def test_a_stop_is_reached_through_a_chain_of_worthless_ones():
    ring = np.full((31, 31), UNREACHABLE)
    ring[range(31), np.roll(range(31), -1)] = 1
    stops = [Stop(str(node), (), ((2, 100 * (node == 17)),)) for node in range(1, 31)]
    solution = search(Instance("ring", (), stops, [91], travel=ring), iterations=2000)
    assert solution.routes == (tuple((node, 2) for node in range(1, 31)),)


def test_the_largest_times_and_prizes_do_not_overflow():
    travel = np.full((4, 4), 333_333_333)
    travel[1, 2] = travel[3, 0] = UNREACHABLE
    instance = plain(travel, [UNREACHABLE - 1], stays=((0, 10**11),), required_stops=[(3, 0)])
    solution = search(instance, iterations=500)
    assert (solution.prize, faults(instance, solution)) == (2 * 10**11, [])


def test_a_team_orienteering_instance_comes_close_to_its_published_value(datasets):
    assert search(read_instance(datasets / "top" / "p7.2.e.json.gz"), iterations=20_000).prize >= 0.99 * 290


def test_nobody_is_sent_to_a_stop_that_earns_nothing():
    stops = [Stop(str(node), (), ((5, 10 * (node % 5 == 0)),)) for node in range(1, 21)]
    instance = Instance("", (), stops, [30, 200], travel=np.ones((21, 21), dtype=int), required_stops=[(1, 5)])
    for seed in range(10):
        routes = search(instance, iterations=100, seed=seed).routes
        assert sorted(node for route in routes for node, _stay in route) == [1, 5, 10, 15, 20]
