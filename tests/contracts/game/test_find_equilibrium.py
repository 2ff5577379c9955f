import itertools
import math
from collections import Counter

import numpy as np
import pytest

from contracts.game import InvalidParameter, PaperGame, Parameters, Regime, equilibrium, optimum
from tests.contracts.game.brute_force import Payoffs, random_fines, random_game

BOLOGNA = PaperGame()


@pytest.mark.parametrize(
    ("fines", "b_op", "q", "b_a", "p", "t", "utility", "regime"),
    [
        ((150, 10_000), 29.59, 0.9231, 0.1116, 0.01500, 0.9859, 9.668, "interior"),
        ((150, 150_000), 29.59, 0.9231, 0.0026, 0.00100, 0.9987, 9.774, "interior"),
        ((1103.58, 109_463.94), 52.62, 0.9895, 0.0644, 0.01008, 0.9829, 11.128, "interior"),
        ((5, 10_000), 0, 0, 0.0010, 0.00050, 0.9997, -17.751, "no_investment"),
        ((1000, 5000), 51.48, 0.9885, 4.0017, 0.20000, 0.5084, 7.132, "interior"),
        ((1500, 5000), 61.51, 0.9952, 2.2499, 0.13185, 0, 0.749, "hides_all"),
        ((150, 199_980), 27.39, 0.9069, 0.0002, 0.00017, 0, -2.118, "hides_all"),
    ],
)
def test_the_reference_rows_come_out(fines, b_op, q, b_a, p, t, utility, regime):
    found = equilibrium(BOLOGNA, *fines).to_json()
    assert found["regime"] == regime
    assert found["b_op"] == pytest.approx(b_op, abs=0.01)
    assert (found["q"], found["b_a"], found["t"]) == pytest.approx((q, b_a, t), abs=1e-4)
    assert found["p"] == pytest.approx(p, abs=1e-5)
    assert found["agency_utility"] == pytest.approx(utility, abs=1e-3)


def test_an_operator_may_invest_in_order_to_hide_where_reporting_would_make_it_invest_nothing():
    play = equilibrium(BOLOGNA, 10, 40)
    assert (play.regime, round(play.investment, 2)) == (Regime.HIDES_ALL, 6.01)


def test_equal_fines_give_the_limit_of_nearly_equal_ones():
    game = PaperGame(Parameters(k=5))
    equal, nearly = equilibrium(game, 500, 500), equilibrium(game, 500 - 1e-6, 500)
    assert (equal.checked, equal.regime) == (1, Regime.INTERIOR)
    assert equal == pytest.approx(nearly)


def test_neither_player_gains_by_deviating_at_any_stage():
    regimes = Counter()
    for seed in range(120):
        parameters, generator = random_game(seed)
        fines = random_fines(parameters, generator)
        play, payoffs = equilibrium(PaperGame(parameters), *fines), Payoffs(parameters, *fines)
        regimes[play.regime] += 1
        investment, honesty, budget = play.investment, play.honesty, play.budget
        operator, agency = payoffs.operator(investment, honesty, budget), payoffs.agency(investment, honesty, budget)
        slack = 1e-6 * abs(operator) + 1e-12

        assert (play.operator_cost, play.agency_utility) == pytest.approx((-operator, agency)), seed
        assert payoffs.operator(investment, np.linspace(0, 1, 11), budget).max() <= operator + slack, seed
        assert payoffs.agency(investment, honesty, payoffs.best_budget(investment, honesty)) <= agency + slack, seed
        investments = np.linspace(0, 20 / parameters.beta, 500)
        assert payoffs.operator_after(investments).max() <= operator + slack, seed
    assert min(regimes[regime] for regime in Regime) >= 10


def test_no_share_leaves_its_range_at_the_ends_of_every_parameter():
    ends = itertools.product(
        (1e-9, 0.5, 1 - 1e-9), (1e-15, 1e14), (1e-15, 1e14), (0, 1e15), (1e-15, 1, 1e14), (1, 2, 10)
    )
    for number, values in enumerate(ends):
        game = PaperGame(Parameters(*values))
        top = game.retender_cost * (1 - 1e-15)
        plays = [
            equilibrium(game, *fines) for fines in ((5e-324, 5e-324), (5e-324, top), (top / 9, top / 2), (top, top))
        ]
        for play in [*plays, optimum(game)] if number % 11 == 0 else plays:
            assert all(0 <= share <= 1 for share in (play.quality, play.checked, play.honesty, play.risk)), values
            assert all(map(math.isfinite, (*play, play.agency_utility))), values


@pytest.mark.parametrize("field", ["alpha", "k", "beta", "welfare_loss", "retender_cost", "risk_exponent", "safe_fine"])
@pytest.mark.parametrize("value", [-1, math.nan, math.inf])
def test_an_impossible_parameter_is_named(field, value):
    with pytest.raises(InvalidParameter, match=f"^{field}: This must be"):
        Parameters(**{field: value})


@pytest.mark.parametrize(
    ("fines", "field"),
    [((0, 5), "reported_fine"), ((6, 5), "reported_fine"), ((math.nan, 5), "reported_fine"), ((1, 2e5), "hidden_fine")],
)
def test_an_impossible_fine_is_named(fines, field):
    with pytest.raises(InvalidParameter, match=f"^{field}: This must be above 0"):
        equilibrium(BOLOGNA, *fines)
