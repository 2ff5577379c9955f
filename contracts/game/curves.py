"""The three curves of the game, and each player's best reply along them: in closed form, or found numerically."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

from contracts.game.parameters import BOLOGNA, LARGEST, Parameters, check_positive, check_range
from contracts.game.search import highest, last_true

Curve = Callable[[float], float]


class Game(ABC):
    welfare_loss: float
    retender_cost: float

    @abstractmethod
    def missed(self, investment: float) -> float:
        """The share of services that do not run: 1 − q."""

    @abstractmethod
    def checked(self, budget: float) -> float:
        """The share of services that a control budget checks: p."""

    @abstractmethod
    def risk(self, hidden_fine: float) -> float:
        """The chance that paying this fine bankrupts the operator: r."""

    @abstractmethod
    def budget_for(self, share: float) -> float:
        """The least budget that checks this share."""

    @abstractmethod
    def marginal_cost(self, share: float) -> float:
        """The slope of `budget_for` just below this share."""

    @abstractmethod
    def share_worth_checking(self, stake: float) -> float:
        """The agency's best reply when checking every service would earn it `stake`."""

    @abstractmethod
    def honest_investment(self, reported_fine: float) -> float:
        """The operator's best investment when each miss costs it this fine."""

    @abstractmethod
    def hiding_investment(self, hidden_fine: float) -> float:
        """Its best investment when it hides every miss, and the agency checks as much as that makes worthwhile."""

    def net_fine(self, hidden_fine: float) -> float:
        """What catching a hidden miss earns the agency, after the risk of having to tender again."""
        return max(0.0, hidden_fine - self.risk(hidden_fine) * self.retender_cost)


class PaperGame(Game):
    """q = 1 − exp(−β·b) and p = min(1, k·b^α). Powers go through logarithms, since α may be close to 0 or 1."""

    def __init__(self, parameters: Parameters = BOLOGNA) -> None:
        self.parameters = parameters
        self.welfare_loss, self.retender_cost = parameters.welfare_loss, parameters.retender_cost
        self._alpha, self._beta, self._log_k = parameters.alpha, parameters.beta, math.log(parameters.k)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, PaperGame) and other.parameters == self.parameters

    def __hash__(self) -> int:
        return hash(self.parameters)

    def missed(self, investment: float) -> float:
        return math.exp(-self._beta * investment)

    def checked(self, budget: float) -> float:
        return math.exp(min(0.0, self._log_k + self._alpha * _log(budget)))

    def risk(self, hidden_fine: float) -> float:
        safe = self.parameters.safe_fine
        return math.pow(max(0.0, hidden_fine - safe) / (self.retender_cost - safe), self.parameters.risk_exponent)

    def budget_for(self, share: float) -> float:
        return math.exp(min(700.0, (_log(share) - self._log_k) / self._alpha))

    def marginal_cost(self, share: float) -> float:
        return self.budget_for(share) / share / self._alpha if share else 0.0

    def share_worth_checking(self, stake: float) -> float:
        return math.exp(min(0.0, (self._log_k + self._alpha * _log(self._alpha * stake)) / (1 - self._alpha)))

    def honest_investment(self, reported_fine: float) -> float:
        return max(0.0, _log(self._beta * reported_fine) / self._beta)

    def hiding_investment(self, hidden_fine: float) -> float:
        # This leaves out the cap on p. Where the cap binds, hiding costs F a miss and never beats reporting.
        alpha, net = self._alpha, self.net_fine(hidden_fine)
        log_odds = self._log_k + alpha * _log(alpha * net) + (1 - alpha) * _log(self._beta * hidden_fine / (1 - alpha))
        return max(0.0, log_odds / self._beta)

    def paper_fines(self) -> tuple[float, float] | None:
        """The paper's closed forms for f* and F*, where its bankruptcy curve is in use. They may be no optimum."""
        if (self.parameters.risk_exponent, self.parameters.safe_fine) != (2, 0) or not self.welfare_loss:
            return None
        alpha = self._alpha
        # The paper's root, with its numerator rationalised so that it stays exact as α nears 1.
        root = math.sqrt(1 - 2 * alpha + 5 * alpha**2)
        share = (root + 1 - 3 * alpha) / (2 - 2 * alpha) if alpha < 0.5 else 2 * alpha / (root + 3 * alpha - 1)
        if share >= 1:
            return None
        hidden_fine = share * self.retender_cost
        burden = 1 + share / (alpha * (1 - share))
        log_gain = _log(self.welfare_loss * alpha / (self._beta * burden))
        return math.exp((alpha * log_gain + self._log_k + math.log(hidden_fine)) / (1 + alpha)), hidden_fine


@dataclass(frozen=True, eq=False)
class NumericalGame(Game):
    """Proposition 1 for any curves. `q` and `p` start at 0, rise and are concave. `r` rises, to 1 at C."""

    q: Curve
    p: Curve
    r: Curve
    welfare_loss: float
    retender_cost: float

    def __post_init__(self) -> None:
        check_range("welfare_loss", self.welfare_loss, 0, LARGEST)
        check_positive("retender_cost", self.retender_cost)

    def missed(self, investment: float) -> float:
        return max(0.0, 1 - self.q(investment))

    def checked(self, budget: float) -> float:
        return min(1.0, self.p(budget))

    def risk(self, hidden_fine: float) -> float:
        return min(1.0, max(0.0, self.r(hidden_fine)))

    def budget_for(self, share: float) -> float:
        enough = 1.0
        while self.p(enough) < share and enough < LARGEST:
            enough *= 16
        return last_true(lambda budget: self.p(budget) >= share, enough, 0)

    def marginal_cost(self, share: float) -> float:
        slope = _slope(self.p, self.budget_for(share))
        return 1 / slope if slope > 0 else math.inf

    def share_worth_checking(self, stake: float) -> float:
        return self.checked(_worth_spending(self.checked, stake))

    def honest_investment(self, reported_fine: float) -> float:
        return _worth_spending(self.q, reported_fine)

    def hiding_investment(self, hidden_fine: float) -> float:
        net = self.net_fine(hidden_fine)

        def payoff(investment: float) -> float:
            missed = self.missed(investment)
            return -missed * self.share_worth_checking(missed * net) * hidden_fine - investment

        most = -payoff(0)  # to invest more than the fines that it avoids cannot pay
        if not most:
            return 0.0
        best = math.exp(highest(lambda x: payoff(math.exp(x)), math.log(most) - 16, math.log(most), 8))
        return max(0.0, best, key=payoff)


def _worth_spending(curve: Curve, stake: float) -> float:
    """The spending that maximises stake · curve(spending) − spending."""
    if stake <= 0:
        return 0.0
    best = last_true(lambda spending: stake * _slope(curve, spending) >= 1, 0, stake)
    return best if stake * (curve(best) - curve(0)) - best > 1e-14 * stake else 0.0


def _slope(curve: Curve, x: float) -> float:
    """From the left, because p has a kink where it reaches 1."""
    step = 1e-5 * x
    return (3 * curve(x) - 4 * curve(x - step) + curve(x - 2 * step)) / (2 * step) if step else math.inf


def _log(x: float) -> float:
    return math.log(x) if x > 0 else -math.inf
