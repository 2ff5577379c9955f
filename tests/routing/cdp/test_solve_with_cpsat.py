from dataclasses import replace

import pytest

from routing.cdp import Stop, faults, solution_of, solve
from routing.cdp.cpsat import Outcome, improve, solve_on
from routing.cdp.cpsat.neighbourhoods import NEIGHBOURHOODS
from routing.cdp.greedy import greedy
from routing.cdp.options import Options
from routing.cdp.result import Logbook
from routing.cdp.shortlist import Shortlister
from tests.routing.cdp.instances import optimum, tiny, town


def test_chosen_stops_give_the_optimum_of_the_instance_without_the_others():
    for seed in range(40):
        instance = tiny(seed)
        stops = [stop if node % 3 else Stop(stop.id, (), ()) for node, stop in enumerate(instance.stops, 1)]
        outcome = solve_on(Options(instance), [1, 2, 4, 5], seconds=60)
        assert outcome.solution.prize == outcome.bound == optimum(replace(instance, stops=stops)), seed


def test_only_prizes_above_the_cutoff_count():
    for seed in range(20):
        instance = tiny(seed)
        options, best = Options(instance), optimum(instance)
        assert solve_on(options, range(7), seconds=60, above=best) == Outcome(None, best, finished=True), seed
        assert solve_on(options, range(7), seconds=60, above=best - 1).solution.prize == best, seed


def test_a_model_without_time_claims_nothing():
    assert solve_on(Options(town()), range(61), seconds=0) == Outcome()


@pytest.mark.parametrize("neighbourhood", NEIGHBOURHOODS)
def test_a_neighbourhood_holds_the_solution_that_it_is_made_from(neighbourhood):
    for seed in range(40):
        instance = tiny(seed)
        solution = greedy(instance)
        legs = neighbourhood(Shortlister(Options(instance), seed), solution, 8)
        for own, route in zip(legs, solution.routes, strict=True):
            nodes = [node for node, _stay in route]
            assert not route or set(zip([0, *nodes], [*nodes, 0], strict=True)) <= set(own), seed


def test_neighbourhoods_lead_from_empty_routes_to_the_optimum():
    instance = town(5, shifts=(60, 90))
    logbook = Logbook(instance, 60, seed=0)
    logbook.offer(solution_of(instance, [[], []]))
    logbook.prove(optimum(instance))
    improve(logbook, Options(instance), 60)
    assert logbook.is_proved


def test_a_shortlist_proves_no_bound_and_keeps_the_requirements(capfd):
    instance = town(200, required_stops=[(7, 30)], required_lines=[3])
    solution = solve(instance, method="cpsat", seconds=1).solution
    assert (faults(instance, solution), solution.bound) == ([], None)
    assert capfd.readouterr() == ("", "")
