import itertools
import random

import pytest

from contracts.game import PaperGame, equilibrium
from contracts.game.reply import Group, best_reply

GAME = PaperGame()


def test_the_control_of_the_equilibrium_gets_the_equilibriums_spending():
    theory = equilibrium(GAME, 150, 10_000)
    reply = best_reply(GAME, 150, 10_000, [Group(1, theory.checked)], theory.budget)
    assert (reply.honesty, reply.investment) == (1, theory.investment)


@pytest.mark.parametrize("seed", range(10))
def test_no_other_spending_or_choice_of_where_to_hide_costs_the_operator_less(seed):
    draw = random.Random(seed)
    reported_fine, hidden_fine = draw.uniform(5, 1000), draw.uniform(1000, 50_000)
    groups = [Group(draw.uniform(1, 100), draw.choice([0, draw.uniform(0, 0.1)])) for _ in range(4)]
    runs = sum(group.runs for group in groups)
    choices = itertools.product(*((reported_fine, group.watched * hidden_fine) for group in groups))
    a_miss = [sum(group.runs * fine for group, fine in zip(groups, fines, strict=True)) / runs for fines in choices]
    cheapest = min(GAME.missed(step / 10) * cost + step / 10 for cost in a_miss for step in range(700))
    assert best_reply(GAME, reported_fine, hidden_fine, groups, 0).operator_cost == pytest.approx(cheapest, abs=1e-3)
