import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra

from routing.cdp import UNREACHABLE, Instance, Stop
from routing.cdp.requirements import reach_of
from tests.routing.cdp.instances import plain


def with_arcs(arcs, count, **more):
    return Instance("", (), [Stop("", (), ())] * count, [60], arcs=arcs, **more)


def test_a_path_is_rounded_up_once_and_the_quickest_of_twin_arcs_counts():
    instance = with_arcs([(0, 1, 500), (0, 1, 20), (1, 2, 0), (2, 3, 40), (3, 0, 1)], 4)
    assert instance.times[0].tolist() == [0, 1, 1, 1, UNREACHABLE]
    assert instance.times[1, 0] == 1


def test_a_matrix_overrides_the_arcs():
    assert with_arcs([(0, 1, 60)], 1, travel=[[0, 9], [8, 0]]).times.tolist() == [[0, 9], [8, 0]]


def test_other_shifts_share_the_legs_already_found():
    instance = with_arcs([(0, 1, 60)], 1)
    assert instance.times is instance.with_shifts([30]).times
    assert (instance.shifts, instance.with_shifts([30]).shifts) == ((60,), (30,))


@pytest.mark.parametrize(("seed", "longest"), [(0, 900), (1, 3), (2, UNREACHABLE)])
def test_legs_agree_with_floyd_and_warshall(seed, longest):
    arcs = np.random.default_rng(seed).integers(0, [150, 150, longest], (400, 3))
    seconds = np.where(np.eye(150), 0, np.inf)
    np.minimum.at(seconds, (arcs[:, 0], arcs[:, 1]), arcs[:, 2])
    for via in range(150):
        seconds = np.minimum(seconds, seconds[:, [via]] + seconds[via])
    assert (with_arcs(arcs, 149).times == np.minimum(np.ceil(seconds / 60), UNREACHABLE)).all()


def test_the_quickest_ways_out_and_home_may_stay_at_other_stops():
    travel = np.random.default_rng(0).integers(1, 2000, (300, 300))
    reach = reach_of(plain(travel, [10**6], stays=((3, 1),)))
    with_stays = travel + 3.0
    for found, graph in ((reach.outward, with_stays), (reach.homeward, with_stays.T)):
        assert (found[1:] == dijkstra(graph, indices=0)[1:] - 3).all()
