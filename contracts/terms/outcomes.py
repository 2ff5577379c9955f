"""An equilibrium in a manager's units: runs, hours and money, a day and a year."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from operator import attrgetter

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from contracts.game import Assumptions, Equilibrium, Limits, PaperGame, in_cents, optimum
from contracts.terms.wording import REGIMES, RegimeWords, about, figure, hours, money, rounded_money, share


@dataclass(frozen=True)
class Outcome:
    assumptions: Assumptions
    play: Equilibrium

    @property
    def currency(self) -> str:
        return self.assumptions.currency

    @property
    def regime(self) -> RegimeWords:
        return REGIMES[self.play.regime]

    @property
    def missed_a_year(self) -> float:
        return self.a_year(self.play.missed)

    @property
    def hidden_a_year(self) -> float:
        return self.a_year(self.play.hidden)

    @property
    def caught_a_year(self) -> float:
        return self.a_year(self.play.caught)

    @property
    def utility_a_year(self) -> float:
        return self.a_year(self.play.agency_utility)

    @property
    def risk_a_year(self) -> float:
        """The chance that at least one of a year's catches bankrupts the operator."""
        return -math.expm1(-self.caught_a_year * self.play.risk)

    @property
    def control_hours(self) -> float:
        return self.assumptions.hours_of(self.play.budget)

    @property
    def share_needed(self) -> float:
        """Hiding pays when fewer runs than this are watched: f/F."""
        return self.play.reported_fine / self.play.hidden_fine

    @property
    def is_extrapolated(self) -> bool:
        return not self.assumptions.curve_least_hours <= self.control_hours <= self.assumptions.curve_most_hours

    @property
    def balance(self) -> list[tuple[StrOrPromise, float, float]]:
        """The parts of the agency's utility, for a run and for a year."""
        return [(label, part(self.play), self.a_year(part(self.play))) for label, part in _PARTS]

    @property
    def operator_costs(self) -> list[tuple[StrOrPromise, float, float]]:
        costs = [
            (_("Spending on reliable runs"), self.play.investment),
            (_("Fines paid"), self.play.reported_fines + self.play.hidden_fines),
        ]
        return [(label, amount, self.a_year(amount)) for label, amount in costs]

    def a_year(self, per_service: float) -> float:
        return per_service * self.assumptions.services_per_year


def best_outcome(assumptions: Assumptions, limits: Limits | None = None) -> Outcome:
    """Under the best fines in whole cents. Raises LimitsUnmet."""
    game, limits = PaperGame(assumptions.parameters()), limits or Limits()
    return Outcome(assumptions, in_cents(game, optimum(game, limits), limits))


class Unit(Enum):
    FINE = auto()
    MONEY = auto()
    SHARE = auto()
    COUNT = auto()
    HOURS = auto()
    NUMBER = auto()

    def show(self, value: float, currency: str) -> str:
        if self is Unit.FINE:
            return money(value, currency, exact=True)
        if self is Unit.MONEY:
            return rounded_money(value, currency)
        return {Unit.SHARE: share, Unit.COUNT: about, Unit.HOURS: hours}.get(self, figure)(value)


@dataclass(frozen=True)
class Measure:
    """One row of a comparison."""

    label: StrOrPromise
    unit: Unit
    of: Callable[[Outcome], float]
    symbol: str = ""
    better: int = 0  # 1 where more is plainly better, -1 where less is
    is_total: bool = False


def _yearly(part: Callable[[Equilibrium], float]) -> Callable[[Outcome], float]:
    return lambda outcome: outcome.a_year(part(outcome.play))


_PARTS: list[tuple[StrOrPromise, Callable[[Equilibrium], float]]] = [
    (_("Fines for reported misses"), lambda play: play.reported_fines),
    (_("Fines for hidden misses"), lambda play: play.hidden_fines),
    (_("Passengers' lost time"), lambda play: -play.passenger_loss),
    (_("Cost of control"), lambda play: -play.budget),
    (_("Expected cost of tendering again"), lambda play: -play.retender_loss),
]

MEASURES: dict[StrOrPromise, list[Measure]] = {
    _("Fines"): [
        Measure(_("For a reported miss"), Unit.FINE, attrgetter("play.reported_fine"), "f"),
        Measure(_("For a hidden miss"), Unit.FINE, attrgetter("play.hidden_fine"), "F"),
    ],
    _("Service"): [
        Measure(_("Runs made"), Unit.SHARE, attrgetter("play.quality"), "q", 1),
        Measure(_("Runs missed a year"), Unit.COUNT, attrgetter("missed_a_year"), better=-1),
        Measure(_("Operator's spending on a run"), Unit.MONEY, attrgetter("play.investment"), "bₒₚ"),
        Measure(_("Operator's spending and fines a year"), Unit.MONEY, _yearly(attrgetter("operator_cost"))),
    ],
    _("Honesty and control"): [
        Measure(_("Misses reported"), Unit.SHARE, attrgetter("play.honesty"), "t", 1),
        Measure(_("Misses hidden a year"), Unit.COUNT, attrgetter("hidden_a_year"), better=-1),
        Measure(_("Runs watched"), Unit.SHARE, attrgetter("play.checked"), "p"),
        Measure(_("Control hours a day"), Unit.HOURS, attrgetter("control_hours")),
        Measure(_("Control budget for a run"), Unit.MONEY, attrgetter("play.budget"), "bₐ"),
    ],
    _("Risk of bankrupting the operator"): [
        Measure(_("Each time it is caught"), Unit.SHARE, attrgetter("play.risk"), "r", -1),
        Measure(_("Within a year"), Unit.SHARE, attrgetter("risk_a_year"), better=-1),
    ],
    _("The agency's balance, a year"): [
        *(Measure(label, Unit.MONEY, _yearly(part)) for label, part in _PARTS),
        Measure(_("Balance a year"), Unit.MONEY, attrgetter("utility_a_year"), better=1, is_total=True),
        Measure(_("Balance for a run"), Unit.MONEY, attrgetter("play.agency_utility"), "π", 1),
    ],
}


def _assumed(label: StrOrPromise, unit: Unit, name: str) -> Measure:
    return Measure(label, unit, attrgetter(f"assumptions.{name}"))


def _parameter(label: StrOrPromise, unit: Unit, name: str, symbol: str) -> Measure:
    return Measure(label, unit, lambda outcome: getattr(outcome.assumptions.parameters(), name), symbol)


ASSUMED: dict[StrOrPromise, list[Measure]] = {
    _("Figures"): [
        _assumed(_("Runs a day"), Unit.COUNT, "services_per_day"),
        _assumed(_("Such days in a year"), Unit.COUNT, "days_per_year"),
        _assumed(_("Basic cost of a run"), Unit.FINE, "service_cost"),
        _assumed(_("Runs made at that cost"), Unit.SHARE, "reliability"),
        _assumed(_("Cost of a control hour"), Unit.FINE, "control_hour_cost"),
        _assumed(_("Fine that the operator can always pay"), Unit.FINE, "safe_fine"),
        _assumed(_("Steepness of the bankruptcy curve"), Unit.NUMBER, "risk_exponent"),
    ],
    _("The model's parameters"): [
        _parameter(_("Cost of tendering again"), Unit.FINE, "retender_cost", "C"),
        _parameter(_("Passengers' loss from one miss"), Unit.FINE, "welfare_loss", "η"),
        _parameter(_("Return on the operator's spending"), Unit.NUMBER, "beta", "β"),
        _parameter(_("Return on more control"), Unit.NUMBER, "alpha", "α"),
        _parameter(_("Reach of control"), Unit.NUMBER, "k", "k"),
    ],
}
