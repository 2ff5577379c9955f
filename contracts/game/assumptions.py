"""A contract's figures in a manager's terms, and the game's parameters that follow from them."""

import math
from dataclasses import asdict, dataclass
from typing import Any, Self

from agency.errors import InputError
from agency.lib.i18n import _
from contracts.game.parameters import BOLOGNA, LARGEST, Parameters, check_positive, check_range

FORMAT = "assumptions/1"
OVERRIDES = ("alpha", "k", "beta", "welfare_loss")

_BOLOGNA_SERVICES, _BOLOGNA_HOUR_COST = 6000, 146.0  # the cost is the one that the paper's k implies


@dataclass(frozen=True)
class Assumptions:
    """The defaults are Bologna's."""

    currency: str = "EUR"
    service_cost: float = 26.56635  # the paper rounds it to 26.6, but its Table 7 needs these digits
    reliability: float = 0.9  # the share of services that run at that cost
    people_per_stop: float = 1.3
    stops_per_service: float = 15
    headway_minutes: float = 10
    value_of_time: float = 7  # of one passenger's hour
    retender_cost: float = BOLOGNA.retender_cost
    risk_exponent: float = BOLOGNA.risk_exponent
    safe_fine: float = BOLOGNA.safe_fine
    control_hour_cost: float = _BOLOGNA_HOUR_COST
    services_per_day: int = _BOLOGNA_SERVICES
    days_per_year: int = 365

    # H hours of control a day see curve_scale · H^curve_exponent services. It was measured between these hours.
    curve_scale: float = BOLOGNA.k * _BOLOGNA_SERVICES * (_BOLOGNA_HOUR_COST / _BOLOGNA_SERVICES) ** BOLOGNA.alpha
    curve_exponent: float = BOLOGNA.alpha
    curve_least_hours: float = 6
    curve_most_hours: float = 24

    # Each of these, where it is given, stands in for the derived value.
    alpha: float | None = None
    k: float | None = None
    beta: float | None = None
    welfare_loss: float | None = None

    def __post_init__(self) -> None:
        for field in ("service_cost", "control_hour_cost", "services_per_day", "curve_scale"):
            check_positive(field, getattr(self, field))
        for field in ("people_per_stop", "stops_per_service", "headway_minutes", "value_of_time"):
            check_range(field, getattr(self, field), 0, LARGEST)
        check_positive("reliability", self.reliability, below=1)
        check_positive("curve_exponent", self.curve_exponent, below=1)
        check_range("days_per_year", self.days_per_year, 1, 366)
        if self.alpha is not None:
            check_positive("alpha", self.alpha, below=1)
        self.parameters()

    def derived(self) -> dict[str, float]:
        """α, k, β and η as the figures give them. k follows an overridden α."""
        hours_a_unit = self.services_per_day / self.control_hour_cost
        waiting_hours = self.people_per_stop * self.stops_per_service * self.headway_minutes / 60
        return {
            "alpha": self.curve_exponent,
            "k": self.curve_scale / self.services_per_day * hours_a_unit ** (self.alpha or self.curve_exponent),
            "beta": -math.log1p(-self.reliability) / self.service_cost,
            "welfare_loss": waiting_hours * self.value_of_time,
        }

    def parameters(self) -> Parameters:
        overrides = {name: value for name in OVERRIDES if (value := getattr(self, name)) is not None}
        return Parameters(
            **{**self.derived(), **overrides},
            retender_cost=self.retender_cost,
            risk_exponent=self.risk_exponent,
            safe_fine=self.safe_fine,
        )

    @property
    def services_per_year(self) -> int:
        return self.services_per_day * self.days_per_year

    def hours_of(self, budget: float) -> float:
        """The control hours a day that a budget per service pays for."""
        return budget * self.services_per_day / self.control_hour_cost

    def budget_of(self, hours: float) -> float:
        return hours * self.control_hour_cost / self.services_per_day

    def to_json(self) -> dict[str, Any]:
        return {"format": FORMAT, **asdict(self)}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        if stored.get("format") != FORMAT:
            raise InputError(_("This scenario was saved by a later release of Stopcheck."))
        return cls(**{name: value for name, value in stored.items() if name != "format"})
