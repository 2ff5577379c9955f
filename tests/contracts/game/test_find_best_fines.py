import math
from collections import Counter

import numpy as np
import pytest

from contracts.game import (
    BOLOGNA,
    Limits,
    LimitsUnmet,
    NumericalGame,
    PaperGame,
    Parameters,
    Regime,
    equilibrium,
    in_cents,
    optimum,
)
from tests.contracts.game.brute_force import log_uniform, random_game


def grid(game, steps=40):
    cost = game.retender_cost
    hidden_fines = cost * np.concatenate([np.geomspace(1e-4, 0.2, steps // 2), np.linspace(0.22, 0.999, steps // 2)])
    shares = np.geomspace(1e-6, 1, steps).tolist()
    return [equilibrium(game, share * hidden, hidden) for hidden in hidden_fines.tolist() for share in shares]


def keeps(limits, play):
    return (
        play.hidden_fine <= (limits.max_hidden_fine or math.inf)
        and play.risk <= (limits.max_risk or 1)
        and play.budget <= (limits.max_budget or math.inf)
        and play.quality >= (limits.min_quality or 0)
    )


def as_functions(given):
    return NumericalGame(
        q=lambda investment: 1 - math.exp(-given.beta * investment),
        p=lambda budget: given.k * budget**given.alpha,
        r=lambda fine: (fine / given.retender_cost) ** 2,
        welfare_loss=given.welfare_loss,
        retender_cost=given.retender_cost,
    )


def test_the_best_fines_for_bologna_are_the_papers():
    best = optimum(PaperGame())
    assert (best.reported_fine, best.hidden_fine) == pytest.approx((1103.58, 109_463.94), abs=0.01)


def test_no_fines_on_a_grid_beat_the_optimum_in_any_regime():
    regimes = Counter()
    for seed in range(18):
        game = PaperGame(random_game(seed)[0])
        best = optimum(game)
        regimes[best.regime] += 1
        assert best == equilibrium(game, best.reported_fine, best.hidden_fine)
        assert max(play.agency_utility for play in grid(game)) <= best.agency_utility + 1e-6, seed
    assert set(regimes) == set(Regime)


def test_no_fines_on_a_grid_beat_the_optimum_within_limits():
    unmet = 0
    for seed in range(100, 118):
        parameters, generator = random_game(seed)
        game = PaperGame(parameters)
        choices = {
            "max_hidden_fine": parameters.retender_cost * log_uniform(generator, 0.003, 1),
            "max_risk": log_uniform(generator, 0.001, 0.5),
            "max_budget": log_uniform(generator, 0.001, 3),
            "min_quality": 1 - log_uniform(generator, 0.001, 1),
        }
        limits = Limits(**dict(generator.sample(sorted(choices.items()), generator.randint(1, 4))))
        allowed = [play.agency_utility for play in grid(game) if keeps(limits, play)]
        try:
            best = optimum(game, limits)
        except LimitsUnmet:
            unmet += 1
            assert not allowed, seed
        else:
            assert keeps(limits, best), seed
            assert max(allowed, default=-math.inf) <= best.agency_utility + 1e-6, seed
    assert 5 <= unmet <= 13  # both kinds of answer are tried


def test_a_cap_on_risk_sets_the_hidden_fine():
    assert optimum(PaperGame(), Limits(max_risk=0.01)).hidden_fine == pytest.approx(20_000)
    safe = PaperGame(Parameters(safe_fine=30_000))
    assert optimum(safe, Limits(max_risk=0)).hidden_fine == pytest.approx(30_000)


def test_limits_that_cannot_be_met_say_what_can():
    caps = {"max_hidden_fine": 20_000, "max_budget": 0.1}
    most = 1 - 1 / (BOLOGNA.beta * 20_000 * BOLOGNA.k * 0.1**BOLOGNA.alpha)  # f = p·F at both caps
    with pytest.raises(LimitsUnmet, match=rf"99\.9% .* is {math.floor(1e4 * most) / 100}"):
        optimum(PaperGame(), Limits(**caps, min_quality=0.999))
    assert optimum(PaperGame(), Limits(**caps, min_quality=most - 1e-6)).quality == pytest.approx(most, abs=2e-6)


def test_no_risk_at_all_cannot_be_had_on_the_papers_curve():
    with pytest.raises(LimitsUnmet, match="some risk"):
        optimum(PaperGame(), Limits(max_risk=0))


def test_fines_in_cents_stay_within_the_limits():
    limits = Limits(max_risk=0.05, min_quality=0.9937)
    rounded = in_cents(PaperGame(), optimum(PaperGame(), limits), limits)
    assert keeps(limits, rounded)
    assert (rounded.reported_fine, rounded.hidden_fine) == (math.ceil(100 / 0.0063 / BOLOGNA.beta) / 100, 44_721.35)


@pytest.mark.parametrize("fines", [(150, 10_000), (5, 10_000), (1500, 5000), (150, 199_980), (10, 40), (900, 900)])
def test_the_numerical_game_agrees_with_the_closed_forms(fines):
    numerical, exact = equilibrium(as_functions(BOLOGNA), *fines), equilibrium(PaperGame(), *fines)
    assert numerical.regime == exact.regime
    assert numerical == pytest.approx(exact, rel=1e-4)


def test_the_numerical_optimum_agrees_with_the_closed_forms():
    assert optimum(as_functions(BOLOGNA)) == pytest.approx(optimum(PaperGame()), rel=1e-3)


def test_other_curves_meet_the_conditions_of_proposition_1():
    game = NumericalGame(lambda b: b / (b + 3), lambda b: b / (b + 20), lambda fine: (fine / 1e5) ** 3, 20, 1e5)
    play = equilibrium(game, 300, 30_000)
    budget = 20 / 99  # checks 1%
    honesty = 1 - (budget + 20) ** 2 / 20 / (0.1 * (30_000 - 2700))
    assert (play.investment, play.budget, play.honesty) == pytest.approx((27, budget, honesty))
