from dataclasses import asdict, replace

import pytest

from contracts.game import BOLOGNA, Assumptions, PaperGame, optimum
from contracts.game.fitting import fit_curve

TABLE_6 = list(zip((6, 9, 12, 12, 18, 24), (108, 146, 181, 185, 242, 294), strict=True))


def test_bolognas_figures_give_its_parameters_and_its_control_hours():
    assumptions = Assumptions()
    assert asdict(assumptions.parameters()) == pytest.approx(asdict(BOLOGNA), rel=1e-5)
    assert assumptions.hours_of(optimum(PaperGame()).budget) == pytest.approx(2.7, abs=0.06)


def test_dearer_hours_see_the_same_services_for_more_money():
    for assumptions in (Assumptions(), Assumptions(control_hour_cost=40)):
        checked = PaperGame(assumptions.parameters()).checked(assumptions.budget_of(12))
        assert 6000 * checked == pytest.approx(183, abs=6)


def test_an_override_replaces_what_is_derived():
    parameters = replace(Assumptions(), beta=0.09, welfare_loss=0, service_cost=1).parameters()
    assert (parameters.beta, parameters.welfare_loss) == (0.09, 0)


def test_table_6_gives_the_papers_curve():
    fit = fit_curve(TABLE_6, 6000)
    assert fit.alpha == pytest.approx(0.7236, abs=5e-5)
    assert fit.k(146) == pytest.approx(0.0733, abs=3e-4)
    assert fit.r_squared > 0.998
    assert (fit.least_hours, fit.most_hours, fit.suits_the_game) == (6, 24, True)


@pytest.mark.parametrize("seen", [(10, 30), (10, 20), (10, 10), (10, 8)])
def test_a_curve_that_is_straight_convex_flat_or_falling_does_not_suit_the_game(seen):
    assert not fit_curve(zip((3, 6), seen, strict=True), 1000).suits_the_game


def test_one_total_of_hours_gives_no_curve():
    assert fit_curve([(3, 0), (6, 10), (6, 12)], 1000) is None
