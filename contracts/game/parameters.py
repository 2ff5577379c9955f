"""The game's parameters, the limits that a board may set, and the range of each."""

import math
from dataclasses import dataclass

from agency.errors import InputError
from agency.lib.i18n import _, figure

# Wide enough for any currency, and narrow enough that no product of parameters leaves the range of a float.
SMALLEST, LARGEST = 1e-15, 1e15


class InvalidParameter(InputError):
    """`field` names the value at fault, and `cause` gives its range."""

    def __init__(self, field: str, cause: str) -> None:
        super().__init__(f"{field}: {cause}")
        self.field, self.cause = field, cause


def check_range(field: str, value: float, least: float, most: float) -> None:
    if not least <= value <= most:  # written so that NaN fails
        cause = _("This must be from %(least)s to %(most)s, but it is %(value)s.")
        raise InvalidParameter(field, _filled(cause, least=least, most=most, value=value))


def check_positive(field: str, value: float, below: float = LARGEST) -> None:
    if not 0 < value < below:
        cause = _("This must be above 0 and below %(most)s, but it is %(value)s.")
        raise InvalidParameter(field, _filled(cause, most=below, value=value))
    check_range(field, value, SMALLEST, below)


def check_fines(reported_fine: float, hidden_fine: float, retender_cost: float) -> None:
    if not 0 < hidden_fine < retender_cost:
        cause = _("This must be above 0 and below the cost of tendering again (%(most)s), but it is %(value)s.")
        raise InvalidParameter("hidden_fine", _filled(cause, most=retender_cost, value=hidden_fine))
    if not 0 < reported_fine <= hidden_fine:
        cause = _("This must be above 0 and at most the fine for a hidden miss (%(most)s), but it is %(value)s.")
        raise InvalidParameter("reported_fine", _filled(cause, most=hidden_fine, value=reported_fine))


def _filled(cause: str, **numbers: float) -> str:
    return cause % {name: figure(number, ".12g") for name, number in numbers.items()}


@dataclass(frozen=True)
class Parameters:
    """The defaults are Bologna's, at the precision that reproduces the paper's Table 7."""

    alpha: float = 0.7236  # a budget b checks the share k·b^alpha of the services
    k: float = 0.073324
    beta: float = 0.086673  # an investment b runs the share 1 − exp(−beta·b) of them
    welfare_loss: float = 22.75  # what passengers lose by one missed service: η
    retender_cost: float = 200_000  # C
    risk_exponent: float = 2  # a fine F bankrupts with probability ((F − safe_fine) / (C − safe_fine))^exponent
    safe_fine: float = 0

    def __post_init__(self) -> None:
        check_positive("alpha", self.alpha, below=1)
        for field in ("k", "beta", "retender_cost"):
            check_positive(field, getattr(self, field))
        check_range("welfare_loss", self.welfare_loss, 0, LARGEST)
        check_range("risk_exponent", self.risk_exponent, 1, 10)
        if not 0 <= self.safe_fine < self.retender_cost:
            cause = _("This must be 0 or more and below the cost of tendering again (%(most)s).")
            raise InvalidParameter("safe_fine", _filled(cause, most=self.retender_cost))


BOLOGNA = Parameters()


@dataclass(frozen=True)
class Limits:
    """What the fines may not lead to. None sets no limit."""

    max_hidden_fine: float | None = None
    max_risk: float | None = None
    max_budget: float | None = None
    min_quality: float | None = None

    def __post_init__(self) -> None:
        if self.max_hidden_fine is not None:
            check_positive("max_hidden_fine", self.max_hidden_fine)
        if self.max_risk is not None:
            check_range("max_risk", self.max_risk, 0, 1)
        if self.max_budget is not None:
            check_positive("max_budget", self.max_budget)
        if self.min_quality is not None and not 0 <= self.min_quality < 1:
            cause = _("This must be 0 or more and below 1, but it is %(value)s.")
            raise InvalidParameter("min_quality", _filled(cause, value=self.min_quality))

    def __bool__(self) -> bool:
        return any(limit is not None for limit in vars(self).values())

    def breach(self, hidden_fine: float, risk: float, budget: float, quality: float) -> float:
        """Zero within the limits, and more the further outside them."""
        caps = ((hidden_fine, self.max_hidden_fine), (risk, self.max_risk), (budget, self.max_budget))
        over = math.fsum(1 - cap / value for value, cap in caps if cap is not None and value > cap)
        return over + max(0.0, (self.min_quality or 0) - quality)
