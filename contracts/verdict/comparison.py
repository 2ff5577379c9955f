"""Scenarios side by side, between the contract as it stands and the best fines."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from operator import attrgetter

from django.utils.formats import date_format
from django.utils.timezone import localtime
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from contracts.game import Assumptions, LimitsUnmet
from contracts.models.contract import Contract, Scenario
from contracts.terms.outcomes import ASSUMED, MEASURES, Measure, Outcome, Unit, best_outcome
from contracts.terms.wording import figure
from contracts.verdict.judging import Grounds, Verdict
from contracts.verdict.measures import AT_PRESENT_CONTROL, FOR_THE_BOARD, WITH_ENOUGH_CONTROL, Groups
from contracts.verdict.recommendation import Recommendation

NOW, BEST, LIMITED = "now", "best", "limited"
_COSTS = ("service_cost", "people_per_stop", "value_of_time", "retender_cost", "beta", "welfare_loss")


@dataclass(frozen=True)
class Column:
    key: str
    name: str
    verdict: Verdict  # at the control that the agency has
    with_enough_control: Verdict
    outcome: Outcome  # the game's equilibrium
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
    def verdicts(self) -> Table:
        enough = self._table(WITH_ENOUGH_CONTROL, attrgetter("with_enough_control"))
        return self._table(AT_PRESENT_CONTROL, attrgetter("verdict")) + enough

    @property
    def for_the_board(self) -> Table:
        return self._table(FOR_THE_BOARD, attrgetter("verdict"))

    @property
    def results(self) -> Table:
        """Of the game's equilibrium."""
        return self._table(MEASURES, attrgetter("outcome"))

    @property
    def assumed(self) -> Table:
        return self._table(ASSUMED, attrgetter("outcome"))

    @property
    def has_other_figures(self) -> bool:
        return any(column.has_other_figures for column in self.columns)

    @property
    def doubts(self) -> list[tuple[str, list[str]]]:
        """Each doubt about a verdict, with the names of the columns that have it, or none if all do."""
        names: dict[str, list[str]] = {}
        for column in self.columns:
            by_reason = {doubt.reason: doubt for doubt in (*column.with_enough_control.doubts, *column.verdict.doubts)}
            for doubt in by_reason.values():
                names.setdefault(doubt.text, []).append(column.name)
        return [(text, own if len(own) < len(self.columns) else []) for text, own in names.items()]

    def _table(self, groups: Groups, view: Callable[[Column], Outcome]) -> Table:
        return [
            (title, [(measure, [self._cell(measure, own, view) for own in self.columns]) for measure in measures])
            for title, measures in groups.items()
        ]

    def _cell(self, measure: Measure, column: Column, view: Callable[[Column], Outcome]) -> Cell:
        outcome, base = view(column), view(self.baseline)
        comparable = measure.unit not in (Unit.FINE, Unit.MONEY) or outcome.currency == base.currency
        value = measure.of(outcome)
        difference = value - measure.of(base) if comparable and column is not self.baseline else None
        return Cell(measure, outcome.currency, value, difference)


def compare(grounds: Grounds, scenarios: Iterable[Scenario], baseline: str = NOW) -> Comparison:
    """`baseline` is a column's key. The contract stands in for one that is not among the columns."""
    contract, assumptions, unmet = grounds.contract, grounds.assumptions, ""

    def column(key: str, name: str, outcome: Outcome, note: str = "") -> Column:
        verdict = grounds.judge(outcome.play.reported_fine, outcome.play.hidden_fine, outcome.assumptions)
        enough = grounds.with_enough_control(verdict)
        return Column(key, name, verdict, enough, outcome, note, outcome.assumptions != assumptions)

    columns = [column(NOW, _("Contract now"), Outcome(assumptions, contract.equilibrium()))]
    for scenario in scenarios:
        outcome = Outcome(scenario.assumptions(), scenario.equilibrium())
        columns.append(column(str(scenario.pk), scenario.name, outcome, scenario.note))
    if limits := contract.limits():
        try:
            columns.append(column(LIMITED, _("Best within the limits"), best_outcome(assumptions, limits)))
        except LimitsUnmet as error:
            unmet = str(error)
    columns.append(column(BEST, _("Best fines"), best_outcome(assumptions)))
    chosen = next((own for own in columns if own.key == baseline), columns[0])
    return Comparison(columns, chosen, unmet, _sources(contract))


def before_and_after(recommendation: Recommendation) -> Comparison:
    """Today beside the recommendation, and beside its fines without its control."""
    options = {
        _("Today"): recommendation.today,
        _("As recommended"): recommendation.proposed if recommendation.changes_anything else None,
        _("New fines alone"): recommendation.fines_alone,
    }
    columns = [Column(name, name, verdict, verdict, verdict) for name, verdict in options.items() if verdict]
    return Comparison(columns, columns[0])


def _sources(contract: Contract) -> list[str]:
    """A board must not take Bologna's figures for the agency's own."""
    own, bologna, sources = contract.assumptions(), Assumptions(), []
    if all(getattr(own, name) == getattr(bologna, name) for name in _COSTS):
        sources.append(_("The costs and passengers' losses are those of Bologna, from a published study."))
    if own.alpha is not None or own.k is not None:
        sources.append(_("What an hour of control watches was set by hand."))
    elif calibration := contract.calibration:
        measured = {"feed": calibration.feed_name, "date": date_format(localtime(calibration.created_at), "j F Y")}
        sources.append(_("What an hour of control watches was measured on “%(feed)s”, on %(date)s.") % measured)
    elif (own.curve_scale, own.curve_exponent) == (bologna.curve_scale, bologna.curve_exponent):
        sources.append(_("What an hour of control watches was measured in Bologna, and not on this network."))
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
