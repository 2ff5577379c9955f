"""What the operator and the agency do once the fines are set.

In the last stage a miss costs the operator the lower of two amounts: the reported fine, or the expected fine when it
hides everything and the agency checks as much as is worthwhile. So its best investment is the better of two plans,
one that depends only on f and one that depends only on F.
"""

from enum import StrEnum
from typing import NamedTuple

from contracts.game.curves import Game
from contracts.game.parameters import check_fines


class Regime(StrEnum):
    HIDES_ALL = "hides_all"
    NO_INVESTMENT = "no_investment"
    INTERIOR = "interior"


class Equilibrium(NamedTuple):
    """Shares run from 0 to 1, and money is per planned service."""

    reported_fine: float  # f
    hidden_fine: float  # F
    investment: float  # b_op
    missed: float  # 1 − q
    budget: float  # b_a
    checked: float  # p
    honesty: float  # t
    risk: float  # r
    welfare_loss: float
    retender_cost: float

    @property
    def regime(self) -> Regime:
        if self.honesty == 0:
            return Regime.HIDES_ALL
        return Regime.NO_INVESTMENT if self.investment == 0 else Regime.INTERIOR

    @property
    def quality(self) -> float:
        return 1 - self.missed

    @property
    def hidden(self) -> float:
        """The share of all services that are missed and not reported."""
        return self.missed * (1 - self.honesty)

    @property
    def caught(self) -> float:
        return self.hidden * self.checked

    @property
    def reported_fines(self) -> float:
        return self.missed * self.honesty * self.reported_fine

    @property
    def hidden_fines(self) -> float:
        return self.caught * self.hidden_fine

    @property
    def retender_loss(self) -> float:
        return self.caught * self.risk * self.retender_cost

    @property
    def passenger_loss(self) -> float:
        return self.missed * self.welfare_loss

    @property
    def operator_cost(self) -> float:
        return self.reported_fines + self.hidden_fines + self.investment

    @property
    def agency_utility(self) -> float:
        return self.reported_fines + self.hidden_fines - self.retender_loss - self.passenger_loss - self.budget

    def to_json(self) -> dict[str, float | str]:
        """Under the paper's symbols."""
        return {
            "f": self.reported_fine,
            "F": self.hidden_fine,
            "b_op": self.investment,
            "q": self.quality,
            "b_a": self.budget,
            "p": self.checked,
            "t": self.honesty,
            "r": self.risk,
            "agency_utility": self.agency_utility,
            "regime": self.regime.value,
        }


def equilibrium(game: Game, reported_fine: float, hidden_fine: float) -> Equilibrium:
    check_fines(reported_fine, hidden_fine, game.retender_cost)
    hiding = hiding_play(game, reported_fine, hidden_fine)
    return hiding if prefers_hiding(game, hiding, reported_fine) else honest_play(game, reported_fine, hidden_fine)


def prefers_hiding(game: Game, hiding: Equilibrium, reported_fine: float) -> bool:
    """Whether `hiding` costs the operator less than reporting at this fine. A tie goes to reporting."""
    if hiding.checked >= reported_fine / hiding.hidden_fine > 0:
        return False
    investment = game.honest_investment(reported_fine)
    return hiding.operator_cost < game.missed(investment) * reported_fine + investment


def honest_play(game: Game, reported_fine: float, hidden_fine: float) -> Equilibrium:
    """The agency checks just enough that hiding gains nothing, and the operator hides just enough to keep it so."""
    investment = game.honest_investment(reported_fine)
    missed, checked = game.missed(investment), reported_fine / hidden_fine
    stake = missed * game.net_fine(hidden_fine)
    honesty = max(0.0, 1 - game.marginal_cost(checked) / stake) if stake else 0.0
    return _play(game, reported_fine, hidden_fine, investment, checked, honesty)


def hiding_play(game: Game, reported_fine: float, hidden_fine: float) -> Equilibrium:
    investment = game.hiding_investment(hidden_fine)
    checked = game.share_worth_checking(game.missed(investment) * game.net_fine(hidden_fine))
    return _play(game, reported_fine, hidden_fine, investment, checked, 0.0)


def _play(
    game: Game, reported_fine: float, hidden_fine: float, investment: float, checked: float, honesty: float
) -> Equilibrium:
    return Equilibrium(
        reported_fine,
        hidden_fine,
        investment,
        game.missed(investment),
        game.budget_for(checked),
        checked,
        honesty,
        game.risk(hidden_fine),
        game.welfare_loss,
        game.retender_cost,
    )
