import subprocess
import sys

import pytest

from agency.errors import InputError
from routing.cdp import METHODS, UNREACHABLE, Infeasible, Instance, Line, Solution, Stop, faults, read_instance, solve
from routing.cdp.result import Logbook
from tests.routing.cdp.instances import plain, town

NEAR = [[0, 5, 5], [5, 0, 5], [5, 5, 0]]
every_method = pytest.mark.parametrize("method", METHODS)


@every_method
@pytest.mark.parametrize(
    "instance",
    [
        Instance("no stops", (), (), [60, 60], arcs=[]),
        plain(NEAR, []),
        plain(NEAR, [0, 19]),
        plain(NEAR, [60], stays=()),
        plain([[7, UNREACHABLE], [1, 0]], [600]),
        plain([[0, 1], [1, 0]], [60], incompatible=[(1, 1)]),
    ],
)
def test_routes_are_empty_when_nothing_can_be_visited(method, instance):
    solution = solve(instance, method=method).solution
    assert (solution.routes, solution.prize) == (((),) * len(instance.shifts), 0)


@every_method
def test_requirements_are_met_at_the_cost_of_prize(method):
    stops = [Stop("rich", (), ((10, 1000),)), Stop("a", (), ((10, 5), (20, 0))), Stop("b", (0,), ((10, 5), (30, 0)))]
    required = {"required_stops": [(2, 15), (2, 10)], "required_lines": [0]}
    instance = Instance("", [Line("L", 0, 30)], stops, [65], travel=[[5] * 4] * 4, **required)
    assert sorted(solve(instance, method=method).solution.routes[0]) == [(2, 20), (3, 30)]


@every_method
@pytest.mark.parametrize(
    ("instance", "message"),
    [
        (plain(NEAR, [60], required_stops=[(2, 11)]), "stop S2 .* no stay of 11"),
        (plain(NEAR, [19], required_stops=[(1, 10)]), "stop S1 .* no shift is long enough"),
        (plain(NEAR, [], required_stops=[(1, 10)]), "stop S1 .* no shift is long enough"),
        (plain(NEAR, [60], required_stops=[(1, 0), (2, 0)], incompatible=[(2, 1)]), "incompatible.*S1.*S2"),
        (plain(NEAR, [30], required_stops=[(1, 0), (2, 0)]), "Left out: required stop S[12]"),
        (Instance("", [Line("27", 1, 45)], [Stop("", (0,), ((30, 1),))], [99], arcs=[], required_lines=[0]), "line 27"),
    ],
)
def test_requirements_that_cannot_be_met_are_named(method, instance, message):
    with pytest.raises(Infeasible, match=message) as raised:
        solve(instance, method=method)
    assert raised.value.stops or raised.value.lines


def test_the_result_tells_how_the_prize_grew():
    shares = []
    result = solve(town(), seconds=0.3, progress=lambda share, _message: shares.append(share))
    greedy, *_others, last = result.stages
    assert greedy.name == "greedy"
    assert greedy.prize < last.prize == result.solution.prize == result.trace[-1].prize
    assert [moment.prize for moment in result.trace] == sorted(moment.prize for moment in result.trace)
    assert (shares[0], shares[-1], shares) == (0, 1, sorted(shares))


@every_method
def test_no_time_at_all_still_gives_routes(method):
    assert solve(town(), method=method, seconds=0).solution.prize > 0


def test_auto_falls_back_on_greedy_routes_when_the_search_fails(monkeypatch, caplog):
    monkeypatch.setattr("routing.cdp.search.search", lambda *_, **__: 1 / 0)
    instance = town()
    solution = solve(instance, seconds=1).solution
    assert (solution.prize > 0, faults(instance, solution)) == (True, [])
    assert "The search stage failed" in caplog.text


def test_an_invalid_solution_is_never_kept():
    logbook = Logbook(plain(NEAR, [19]), seconds=1, seed=0)
    with pytest.raises(RuntimeError, match="20 minutes of a shift of 19"):
        logbook.offer(Solution((19,), (((1, 10),),), 1))
    assert logbook.best is None


def test_the_lowest_bound_goes_into_the_solution():
    logbook = Logbook(plain(NEAR, [20]), seconds=1, seed=0)
    logbook.offer(Solution((20,), (((1, 10),),), 1))
    for bound in (3, 1, 2):
        logbook.prove(bound)
    assert (logbook.result().solution.bound, logbook.is_proved) == (1, True)


@pytest.mark.parametrize("options", [{"method": "magic"}, {"seconds": -1}, {"seconds": float("nan")}])
def test_bad_options_are_refused(options):
    with pytest.raises(InputError, match=str(*options.values())):
        solve(town(), **options)


def test_greedy_routes_follow_from_their_seed():
    first, again, other = (solve(town(), method="greedy", seconds=600, seed=seed).solution for seed in (1, 1, 2))
    assert first == again != other


def test_greedy_lands_near_the_reference_figure(datasets):
    solution = solve(read_instance(datasets / "cdp" / "bologna.json.gz"), method="greedy", seconds=600).solution
    assert solution.prize == pytest.approx(14114, rel=0.08)


def test_importing_the_package_loads_no_heavy_library():
    code = "import sys, routing.cdp; print({'numba', 'scipy', 'django', 'ortools'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
