"""Scenarios side by side, between the contract as it stands and the best fines."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from django.utils.formats import date_format
from django.utils.timezone import localtime
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from contracts.game import Assumptions, LimitsUnmet
from contracts.models.contract import Contract, Scenario
from contracts.terms.outcomes import ASSUMED, MEASURES, Measure, Outcome, Unit, best_outcome
from contracts.terms.wording import figure

NOW, BEST, LIMITED = "now", "best", "limited"
_COSTS = ("service_cost", "people_per_stop", "value_of_time", "retender_cost", "beta", "welfare_loss")


@dataclass(frozen=True)
class Column:
    key: str
    name: str
    outcome: Outcome
    note: str = ""
    has_other_figures: bool = False  # it was saved before the contract's figures changed


@dataclass(frozen=True)
class Cell:
    measure: Measure
    currency: str
    value: float
    difference: float | None  # from the baseline; None in its own column, and between currencies

    @property
    def text(self) -> str:
        return self.measure.unit.show(self.value, self.currency)

    @property
    def change(self) -> str:
        """Empty where the difference is too small to show."""
        if not self.difference or self.text == self.measure.unit.show(self.value - self.difference, self.currency):
            return ""
        size = abs(self.difference)
        if self.measure.unit is Unit.HOURS and 60 * size < 1:
            return ""
        if self.measure.unit is Unit.SHARE:
            written = _("%(number)s points") % {"number": figure(100 * size, 2 if size >= 1e-4 else None)}
        else:
            written = self.measure.unit.show(size, self.currency)
        return ("+" if self.difference > 0 else "−") + written

    @property
    def verdict(self) -> str:
        gain = (self.difference or 0) * self.measure.better
        return "better" if gain > 0 else "worse" if gain < 0 else ""


Table = list[tuple[StrOrPromise, list[tuple[Measure, list[Cell]]]]]


@dataclass(frozen=True)
class Comparison:
    columns: Sequence[Column]
    baseline: Column
    unmet: str = ""  # why there are no best fines within the limits
    sources: Sequence[str] = ()  # where the contract's figures come from

    @property
    def results(self) -> Table:
        return self._table(MEASURES)

    @property
    def assumed(self) -> Table:
        return self._table(ASSUMED)

    @property
    def has_other_figures(self) -> bool:
        return any(column.has_other_figures for column in self.columns)

    @property
    def extrapolated(self) -> list[Column]:
        return [column for column in self.columns if column.outcome.is_extrapolated]

    def _table(self, groups: Mapping[StrOrPromise, list[Measure]]) -> Table:
        return [
            (title, [(measure, [self._cell(measure, column) for column in self.columns]) for measure in measures])
            for title, measures in groups.items()
        ]

    def _cell(self, measure: Measure, column: Column) -> Cell:
        outcome, base = column.outcome, self.baseline.outcome
        comparable = measure.unit not in (Unit.FINE, Unit.MONEY) or outcome.currency == base.currency
        value = measure.of(outcome)
        difference = value - measure.of(base) if comparable and column is not self.baseline else None
        return Cell(measure, outcome.currency, value, difference)


def compare(contract: Contract, scenarios: Iterable[Scenario], baseline: str = NOW) -> Comparison:
    """`baseline` is a column's key. The contract stands in for one that is not among the columns."""
    assumptions, unmet = contract.assumptions(), ""
    columns = [Column(NOW, _("Contract now"), Outcome(assumptions, contract.equilibrium()))]
    for scenario in scenarios:
        outcome = Outcome(scenario.assumptions(), scenario.equilibrium())
        other_figures = outcome.assumptions != assumptions
        columns.append(Column(str(scenario.pk), scenario.name, outcome, scenario.note, other_figures))
    if limits := contract.limits():
        try:
            columns.append(Column(LIMITED, _("Best within the limits"), best_outcome(assumptions, limits)))
        except LimitsUnmet as error:
            unmet = str(error)
    columns.append(Column(BEST, _("Best fines"), best_outcome(assumptions)))
    chosen = next((column for column in columns if column.key == baseline), columns[0])
    return Comparison(columns, chosen, unmet, _sources(contract))


def _sources(contract: Contract) -> list[str]:
    """A board must not take Bologna's figures for the agency's own."""
    own, bologna, sources = contract.assumptions(), Assumptions(), []
    if all(getattr(own, name) == getattr(bologna, name) for name in _COSTS):
        sources.append(_("The costs and passengers' losses are those of Bologna, from a published study."))
    if own.alpha is not None or own.k is not None:
        sources.append(_("What an hour of control sees was set by hand."))
    elif calibration := contract.calibration:
        measured = {"feed": calibration.feed_name, "date": date_format(localtime(calibration.created_at), "j F Y")}
        sources.append(_("What an hour of control sees was measured on “%(feed)s”, on %(date)s.") % measured)
    elif (own.curve_scale, own.curve_exponent) == (bologna.curve_scale, bologna.curve_exponent):
        sources.append(_("What an hour of control sees was measured in Bologna, and not on this network."))
    return sources


def stated_limits(contract: Contract) -> list[tuple[str, str]]:
    """The limits that are set, each with its name."""
    units = {
        "max_hidden_fine": Unit.FINE,
        "max_risk": Unit.SHARE,
        "max_control_hours": Unit.HOURS,
        "min_quality": Unit.SHARE,
    }
    return [
        (str(field.verbose_name), units[field.name].show(value, contract.currency))
        for field in Contract._meta.fields
        if field.name in units and (value := getattr(contract, field.name)) is not None
    ]
