from dataclasses import replace

import pytest

from agency.lib.progress import Cancelled
from routing.cdp import Instance, Line, Stop, faults, solution_of, solve
from routing.cdp.options import Options
from routing.cdp.preselect import Preselection
from routing.cdp.recombine import is_route, recombine
from routing.cdp.result import Logbook
from routing.cdp.search import search
from routing.cdp.shortlist import stops_of
from tests.routing.cdp.instances import plain, town

FIVE_APART = [[5] * 6] * 6


def stops_worth(*prizes):
    return [Stop(f"S{node}", (), ((10, prize),)) for node, prize in enumerate(prizes, 1)]


def recombined(instance, routes):
    logbook = Logbook(instance, 600, 0)
    recombine(logbook, Options(instance), [tuple((node, 10) for node in route) for route in routes], 600)
    return [[node for node, _stay in route] for route in logbook.best.routes]


def test_auto_stops_when_the_gap_closes():
    result = solve(town(9, (80, 100)), seconds=600)
    assert result.solution.bound == result.solution.prize
    assert result.stages[-1].bound == result.solution.prize


@pytest.mark.parametrize(
    ("stage", "part"),
    [
        ("knapsack", "routing.cdp.auto.pack"),
        ("bound", "routing.cdp.bound.master.Master.solve"),
        ("bound", "routing.cdp.bound.kernels.extend"),
        ("search", "routing.cdp.auto.search_stage"),
    ],
)
def test_a_stage_that_fails_costs_only_its_own_gain(monkeypatch, caplog, stage, part):
    instance = town(5, (60, 80))
    whole = solve(instance, seconds=600)
    monkeypatch.setattr(part, lambda *_, **__: 1 / 0)
    result = solve(instance, seconds=600)
    assert (result.solution.prize, faults(instance, result.solution)) == (whole.solution.prize, [])
    assert (whole.failed_parts, result.failed_parts[:1]) == ((), (stage,))
    assert f"The {stage} stage failed" in caplog.text
    assert "ZeroDivisionError" in caplog.text


@pytest.mark.parametrize("part", ["pack", "search_stage"])
def test_being_cancelled_stops_the_solve_and_is_no_failure(monkeypatch, caplog, part):
    def cancel(*arguments):
        raise Cancelled

    monkeypatch.setattr(f"routing.cdp.auto.{part}", cancel)
    with pytest.raises(Cancelled):
        solve(town(5, (60, 80)), seconds=600)
    assert "failed" not in caplog.text


def test_a_bound_below_a_valid_solution_is_withdrawn(caplog):
    instance = plain(FIVE_APART, [60])
    logbook = Logbook(instance, 1, 0)
    with logbook.stage("bound"):
        logbook.prove(1)
    logbook.offer(solution_of(instance, [[(1, 10), (2, 10)]]))
    result = logbook.result()
    assert {result.solution.bound, result.stages[0].bound, *(moment.bound for moment in result.trace)} == {None}
    assert "below the prize" in caplog.text
    assert result.failed_parts == ("bound",)


def test_recombining_gives_each_shift_a_route_that_fits():
    instance = Instance("", (), stops_worth(9, 8, 7, 6, 1), [20, 35], travel=FIVE_APART)
    assert recombined(instance, [[1, 2], [3, 4], [5], [1]]) == [[1], [3, 4]]


def test_recombining_keeps_incompatible_stops_apart():
    instance = Instance("", (), stops_worth(9, 8, 7, 6, 1), [20, 20], travel=FIVE_APART, incompatible=[(1, 2)])
    assert sorted(recombined(instance, [[1], [2], [3], [4]])) == [[1], [3]]


def test_recombining_pays_a_line_once_and_meets_requirements():
    stops = [
        replace(stop, lines=lines)
        for stop, lines in zip(stops_worth(3, 2, 9, 0, 0), [(0,), (0,), (), (1,), ()], strict=True)
    ]
    instance = Instance("", [Line("A", 100, 10), Line("B", 0, 10)], stops, [20, 20], travel=FIVE_APART)
    routes = [[node] for node in range(1, 6)]
    assert sorted(recombined(instance, routes)) == [[1], [3]]
    assert sorted(recombined(replace(instance, required_lines=[1], required_stops=[(5, 10)]), routes)) == [[4], [5]]


@pytest.mark.parametrize(
    ("nodes", "is_valid"), [([1, 3, 4], True), ([1, 3, 1], False), ([1, 3, 2], False), ([1, 3, 4, 5], False)]
)
def test_only_paths_that_keep_the_rules_are_routes(nodes, is_valid):
    options = Options(plain(FIVE_APART, [50], incompatible=[(1, 2)]))
    assert is_route(options, tuple((node, 10) for node in nodes)) == is_valid


def test_a_solution_on_preselected_stops_is_one_of_the_whole():
    whole = town(required_stops=[(7, 20)], required_lines=[3])
    chosen = Preselection(whole, range(20, 61, 2))
    found = search(chosen.instance, iterations=500)
    solution = chosen.widened(found)
    assert faults(whole, solution) == []
    assert set(stops_of(solution)) <= {7, *range(20, 61, 2)}
    assert chosen.narrowed(solution) == found
