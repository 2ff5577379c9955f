"""What to put to the board: fines together with the control that they need, what that costs each side, and a range."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

from django.utils.translation import gettext as _

from contracts.findings.hiding import Range
from contracts.game import LimitsUnmet
from contracts.terms.outcomes import best_outcome
from contracts.terms.wording import about, hours, money, rounded_money, share
from contracts.verdict.forecast import MARGIN, Forecast, forecast, scaled
from contracts.verdict.judging import Answer, Grounds, Verdict

_HIGH_RISK = 0.1  # of bankruptcy by one fine. A board that has set no limit should hear of more


@dataclass(frozen=True)
class Recommendation:
    """Its figures are changes from today, in a year."""

    grounds: Grounds
    proposed: Verdict
    is_chosen: bool = False  # a manager named its fines

    @property
    def today(self) -> Verdict:
        return self.grounds.verdict

    @property
    def changes_fines(self) -> bool:
        return _fines(self.proposed) != _fines(self.today)

    @property
    def changes_control(self) -> bool:
        return self.proposed.control.is_proposed

    @property
    def changes_anything(self) -> bool:
        return self.changes_fines or self.changes_control

    @property
    def fines_alone(self) -> Verdict | None:
        """The new fines with today's control, where the recommendation changes both."""
        return self.grounds.judge(*_fines(self.proposed)) if self.changes_fines and self.changes_control else None

    @property
    def control_cost(self) -> Range[float]:
        return self._change(lambda own: own.a_year(own.play.budget))

    @property
    def operator_cost(self) -> Range[float]:
        return self._change(lambda own: own.operator_cost_a_year)

    @property
    def balance(self) -> Range[float]:
        return self._change(lambda own: own.utility_a_year)

    @property
    def runs_made(self) -> Range[float]:
        return self._change(lambda own: -own.missed_a_year)

    @property
    def sentences(self) -> tuple[str, str, str]:
        """What happens today, what to do, and what that brings."""
        return self._today(), self._advice(), self._result()

    @property
    def cautions(self) -> list[str]:
        """The doubts about both forecasts, and what else a board must know before it agrees."""
        today, proposed = ([doubt.text for doubt in own.doubts] for own in (self.today, self.proposed))
        return [
            *self.warnings,
            *(text if text in proposed else _("Today: %(doubt)s") % {"doubt": text} for text in today),
            *(_("As recommended: %(doubt)s") % {"doubt": text} for text in proposed if text not in today),
        ]

    @property
    def warnings(self) -> list[str]:
        """About the change itself."""
        return list(self._warnings())

    def _today(self) -> str:
        if self.today.answer is Answer.NONE:
            text = _(
                "With fines of %(reported)s for a reported miss and %(hidden)s for a hidden one, and %(hours)s of "
                "control a day, hiding a miss should not pay, and the forecast is that %(quality)s of runs are made."
            )
        else:
            text = _(
                "With fines of %(reported)s for a reported miss and %(hidden)s for a hidden one, and %(hours)s of "
                "control a day, hiding a miss pays on %(exposed)s of runs, "
                "and the forecast is that %(quality)s of runs are made."
            )
        return text % _facts(self.today)

    def _advice(self) -> str:
        if self.changes_fines and self.changes_control:
            text = _(
                "We recommend fines of %(reported)s and %(hidden)s, with at least %(hours)s of control a day, "
                "rostered so that %(needed)s of the runs of every line and hour are watched."
            )
        elif self.changes_control:
            text = _(
                "We recommend keeping these fines, with at least %(hours)s of control a day, "
                "rostered so that %(needed)s of the runs of every line and hour are watched."
            )
        elif self.changes_fines:
            text = _("We recommend fines of %(reported)s and %(hidden)s, for which today's control is enough.")
        else:
            text = _("We recommend keeping these fines and this control.")
        return text % _facts(self.proposed)

    def _result(self) -> str:
        if self.is_chosen and not self.changes_anything:
            return _("Nothing would then change, for the agency or for the operator.")
        if not self.changes_anything:
            return _("No change that was weighed is both within the limits and worth its cost.")
        change = self.runs_made.estimate
        if change >= 0:
            text = _("Hiding should then not pay, and %(quality)s of runs would be made, about %(runs)s more a year.")
        else:
            text = _("Hiding should then not pay, and %(quality)s of runs would be made, about %(runs)s fewer a year.")
        return text % {**_facts(self.proposed), "runs": about(float(f"{abs(change):.2g}"))}

    def _warnings(self) -> Iterator[str]:
        contract, play, currency = self.grounds.contract, self.proposed.play, self.proposed.currency
        saved = self.proposed.a_year(self.today.play.passenger_loss - play.passenger_loss)
        if self.operator_cost.estimate > saved > 0:
            text = _(
                "The operator's costs would rise by more than the %(saved)s a year that passengers gain in time. "
                "Expect bidders to put the rise into their price."
            )
            yield text % {"saved": rounded_money(saved, currency)}
        if self.changes_fines and contract.max_risk is None and play.risk > _HIGH_RISK:
            text = _("One fine for a hidden miss would bankrupt the operator with a chance of %(risk)s.")
            yield text % {"risk": share(play.risk)}
        if _breaches_limits(self.grounds, self.proposed):
            yield _("This does not keep within all the limits that were set.")

    def _change(self, measure: Callable[[Forecast], float]) -> Range[float]:
        changes = [measure(after) - measure(before) for before, after in self._variants]
        change = measure(self.proposed) - measure(self.today)
        return Range(change, min(change, *changes), max(change, *changes))

    @cached_property
    def _variants(self) -> list[tuple[Forecast, Forecast]]:
        """Before and after, with the cost of reliability, the passengers' loss and the added hours each a fifth off."""
        present, proposed, variants = self.today.control, self.proposed.control, []
        for run_cost, loss, added in product((1 - MARGIN, 1 + MARGIN), repeat=3):
            assumptions = scaled(self.grounds.assumptions, run_cost=run_cost, passengers_loss=loss)
            control = replace(proposed, hours=present.hours + added * (proposed.hours - present.hours))
            before = forecast(assumptions, *_fines(self.today), present)
            variants.append((before, forecast(assumptions, *_fines(self.proposed), control)))
        return variants


def recommend(grounds: Grounds, fines: tuple[float, float] | None = None) -> Recommendation:
    """Of the `fines` that a manager has chosen, or else whichever gives the agency the best balance.

    The candidates are the best fines within the limits and the present ones, each with enough control, and no change.
    """
    if fines:
        return Recommendation(grounds, grounds.with_enough_control(grounds.judge(*fines)), is_chosen=True)
    limits, today = grounds.contract.limits(), grounds.verdict
    options = [today, grounds.with_enough_control(today)]
    with suppress(LimitsUnmet):
        best = best_outcome(grounds.assumptions, limits).play
        options.append(grounds.with_enough_control(grounds.judge(best.reported_fine, best.hidden_fine)))

    best_option = max(options, key=lambda option: (not _breaches_limits(grounds, option), option.utility_a_year))
    return Recommendation(grounds, best_option)


def _breaches_limits(grounds: Grounds, verdict: Verdict) -> bool:
    """Hours that are rostered already breach none."""
    play = verdict.play
    budget = play.budget if verdict.control.is_proposed else 0
    return bool(grounds.contract.limits().breach(play.hidden_fine, play.risk, budget, play.quality))


def _fines(verdict: Verdict) -> tuple[float, float]:
    return verdict.play.reported_fine, verdict.play.hidden_fine


def _facts(verdict: Verdict) -> dict[str, str]:
    return {
        "reported": money(verdict.play.reported_fine, verdict.currency, exact=True),
        "hidden": money(verdict.play.hidden_fine, verdict.currency, exact=True),
        "hours": hours(verdict.control.hours),
        "needed": share(verdict.share_needed),
        "exposed": share(verdict.exposed),
        "quality": share(verdict.play.quality),
    }
