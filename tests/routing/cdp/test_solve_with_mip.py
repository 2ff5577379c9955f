import time
from itertools import combinations

import pytest

from routing.cdp import UNREACHABLE, Infeasible, Instance, Line, Stop, faults, solve
from routing.cdp.mip.graphs import complete_graph, sparse_graph
from routing.cdp.mip.tree import Tree
from routing.cdp.options import Options
from routing.cdp.shortlist import Shortlister
from tests.routing.cdp.instances import optimum, tiny, town


def solved(instance, graph=sparse_graph, above=-1):
    lister = Shortlister(Options(instance))
    tree = Tree(lister, graph(lister), above, seed=0)
    tree.solve(time.monotonic() + 60)
    return tree


def on_arcs(arcs, prizes, shift):
    stops = [Stop(f"S{node}", (), ((10, prize),)) for node, prize in enumerate(prizes, 1)]
    return Instance("arcs", (), stops, [shift], arcs=arcs)


@pytest.mark.parametrize("requirements", [False, True])
def test_the_sparse_model_never_bounds_below_the_optimum_and_its_routes_are_valid(requirements):
    optimal = []
    for seed in range(0, 240, 4):
        instance = tiny(seed, requirements=requirements)
        try:
            tree = solved(instance)
        except Infeasible:
            continue
        best = optimum(instance)
        assert best is None or tree.bound >= best, seed
        assert tree.best is None or faults(instance, tree.best) == [], seed
        if best is not None:
            optimal.append(tree.best is not None and tree.best.prize == best)
    assert sum(optimal) > 0.9 * len(optimal)  # a repair can lose prize


def test_routes_that_fit_only_before_rounding_are_repaired():
    ring = [(0, 1, 61), (1, 2, 61), (2, 0, 61)]  # 23.05 minutes with both stays, but 26 in whole legs
    tree = solved(on_arcs(ring, [5, 7], 24))
    assert (tree.best.routes, tree.bound) == ((((2, 10),),), 12)


def test_a_subtour_of_arcs_that_take_no_time_earns_nothing():
    arcs = [(0, 1, 60), (1, 0, 60), (0, 2, 600), (2, 0, 600), (2, 3, 0), (3, 2, 0)]
    tree = solved(on_arcs(arcs, [5, 7, 8], 32))
    assert (tree.best.prize, tree.bound) == (8, 8)


def test_a_cutoff_that_cannot_be_beaten_becomes_the_bound():
    instance = town(5, shifts=(60, 90))
    best = optimum(instance)
    tree = solved(instance, lambda lister: complete_graph(lister, lister.usable), above=best)
    assert (tree.best, tree.bound, tree.finished) == (None, best, True)


def test_the_cliques_hold_every_stop_and_every_incompatible_pair_and_no_other():
    instance = town(200)
    cliques = list(Shortlister(Options(instance)).clique_cover(range(1, 201)))
    assert set().union(*cliques) == set(range(1, 201))
    pairs = {pair for clique in cliques for pair in combinations(sorted(clique), 2)}
    assert pairs == set(map(tuple, instance.incompatible.tolist()))


@pytest.mark.parametrize("seconds", [0, 1])
def test_preselected_stops_prove_no_bound_and_keep_the_requirements(seconds, capfd):
    instance = town(200, required_stops=[(7, 30)], required_lines=[3])
    solution = solve(instance, method="mip", seconds=seconds).solution
    assert (faults(instance, solution), solution.bound) == ([], None)
    assert capfd.readouterr() == ("", "")


def test_prizes_of_billions_do_not_bring_the_bound_below_the_optimum():
    billion, far = 10**9, UNREACHABLE
    stops = [
        Stop("S1", (), ((1110, 1), (743, 38 * billion + 1), (27, 2))),
        Stop("S2", (0,), ((1128, 36 * billion + 1),)),
        Stop("S3", (0,), ((1110, billion + 1), (0, 23 * billion), (740, 15 * billion + 2))),
        Stop("S4", (), ((374, 1), (1119, billion))),
        Stop("S5", (), ((749, 33 * billion + 1),)),
        Stop("S6", (0,), ((743, 4 * billion + 2), (388, 2), (16, 28 * billion))),
    ]
    travel = [
        [0, 894, 62, 42, 431, 546, 133],
        [214, 0, 186, 166, 493, 608, 347],
        [far, far, 0, far, far, far, 470],
        [48, 942, 20, 0, 478, 594, 181],
        [433, 464, 405, 386, 0, 116, 223],
        [318, 947, 290, 270, 483, 0, 107],
        [far, far, far, far, far, far, 0],
    ]
    lines = [Line("L0", 20 * billion + 2, 740)]
    instance = Instance("rich", lines, stops, [2590, 13], travel=travel, incompatible=[[2, 5], [4, 6]])
    solution = solve(instance, method="mip", seconds=60, seed=910056).solution
    assert solution.prize == optimum(instance) <= solution.bound
