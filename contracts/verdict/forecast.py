"""What two fines lead to at a given control."""

from dataclasses import dataclass, replace

from contracts.game import Assumptions, PaperGame
from contracts.game.parameters import LARGEST, SMALLEST
from contracts.game.reply import best_reply
from contracts.terms.outcomes import Outcome
from contracts.verdict.control import Control

MARGIN = 0.2
"""By how much a range lets each of the contract's figures be off."""


@dataclass(frozen=True)
class Forecast(Outcome):
    """An outcome whose play is the operator's best reply to `control`."""

    control: Control

    @property
    def exposed(self) -> float:
        """The share of the runs on which hiding pays."""
        return 1 - self.play.honesty

    @property
    def cost_of_a_miss(self) -> float:
        """To the operator, on average. It decides how much the operator spends on reliability."""
        play = self.play
        return play.honesty * play.reported_fine + self.exposed * play.checked * play.hidden_fine

    @property
    def fines_a_year(self) -> float:
        return self.a_year(self.play.reported_fines + self.play.hidden_fines)

    @property
    def operator_cost_a_year(self) -> float:
        return self.a_year(self.play.operator_cost)


def forecast(assumptions: Assumptions, reported_fine: float, hidden_fine: float, control: Control) -> Forecast:
    game, budget = PaperGame(assumptions.parameters()), assumptions.budget_of(control.hours)
    return Forecast(assumptions, best_reply(game, reported_fine, hidden_fine, control.groups, budget), control)


def scaled(assumptions: Assumptions, *, run_cost: float = 1, passengers_loss: float = 1) -> Assumptions:
    """As if reliability cost the operator, and a miss cost the passengers, so many times as much."""
    parameters = assumptions.parameters()
    return replace(
        assumptions,
        beta=min(max(parameters.beta / run_cost, SMALLEST), LARGEST / 2),
        welfare_loss=min(parameters.welfare_loss * passengers_loss, LARGEST),
    )
