"""The months observed beside the forecast, and the operator's return on spending that they show."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import NamedTuple

from contracts.findings.hiding import Range, hiding_in
from contracts.game import Assumptions, InvalidParameter
from contracts.game.reply import hiding_pays
from contracts.models.findings import MonthCheck
from contracts.terms.in_force import terms_for
from contracts.verdict.control import Control
from contracts.verdict.forecast import MARGIN, Forecast, forecast, scaled

MONTHS = 6
_WORTH_REFITTING = 0.02  # a smaller change is rounding


class Observed(NamedTuple):
    """A month's report, and what the visits found besides. Shares are of the runs scheduled."""

    month: datetime.date
    reported_fine: float
    hidden_fine: float
    scheduled: int
    reported: float
    hidden: Range[float]


class Figures(NamedTuple):
    missed: Range[float]  # of the runs
    reported: Range[float] | None  # of the misses. None where there was none


@dataclass(frozen=True)
class Period:
    """One month, or all of them."""

    month: datetime.date | None
    predicted: Figures
    measured: Figures

    @property
    def differs_on_misses(self) -> bool:
        return _apart(self.predicted.missed, self.measured.missed)

    @property
    def differs_on_reports(self) -> bool:
        return _apart(self.predicted.reported, self.measured.reported)


@dataclass(frozen=True)
class Evidence:
    months: Sequence[Period]  # latest first
    in_all: Period
    refit: Range[float] | None  # the β at which the forecast has the misses measured. None: no β would, or it is in use


def months_observed(currency: str) -> list[Observed]:
    """The latest with both a report and visits, each with its own fines, as it was last compared."""
    months = []
    for check in MonthCheck.objects.exclude(estimates=None).only("month", "estimates").order_by("-month").iterator():
        hidden, terms = hiding_in(check).hidden, terms_for(check.month)
        if hidden and terms.currency == currency:
            fines = float(terms.reported_fine), float(terms.hidden_fine)
            months.append(Observed(check.month, *fines, hidden.scheduled, hidden.reported_share, hidden.share))
        if len(months) == MONTHS:
            break
    return months


def weigh(months: Sequence[Observed], assumptions: Assumptions, control: Control) -> Evidence | None:
    """A month is predicted at its own fines and at today's control."""
    if not months:
        return None
    forecasts = [forecast(assumptions, month.reported_fine, month.hidden_fine, control) for month in months]
    rows = [
        Period(month.month, _predicted(own), _measured(month.reported, month.hidden))
        for month, own in zip(months, forecasts, strict=True)
    ]
    weights = [float(month.scheduled) for month in months]
    missed = _mean([row.predicted.missed for row in rows], weights)
    misses = [weight * row.predicted.missed.estimate for weight, row in zip(weights, rows, strict=True)]
    predicted = Figures(missed, _mean([_reported(own) for own in forecasts], misses))
    measured = _measured(fmean([month.reported for month in months], weights), _pooled(months))
    return Evidence(rows, Period(None, predicted, measured), _refit(forecasts, weights, measured.missed))


def _predicted(own: Forecast) -> Figures:
    """The range is for an operator to whom reliability costs a fifth less, or more."""
    fines = own.play.reported_fine, own.play.hidden_fine
    low, high = (
        forecast(scaled(own.assumptions, run_cost=by), *fines, own.control).play.missed
        for by in (1 - MARGIN, 1 + MARGIN)
    )
    return Figures(Range(own.play.missed, low, high), _reported(own))


def _reported(own: Forecast) -> Range[float]:
    """The range is for an operator who believes that it is watched a fifth less often, or more."""
    groups = own.control.groups

    def honesty(by: float) -> float:
        exposed = sum(group.runs for group in groups if hiding_pays(group.watched * by, own.share_needed))
        return 1 - exposed / sum(group.runs for group in groups)

    return Range(own.play.honesty, honesty(1 - MARGIN), honesty(1 + MARGIN))


def _measured(reported: float, hidden: Range[float]) -> Figures:
    missed = Range(*(reported + share for share in hidden))
    if not missed.estimate:
        return Figures(missed, None)
    most = reported / missed.low if missed.low else 1.0  # there may have been nothing to report
    return Figures(missed, Range(reported / missed.estimate, reported / missed.high, most))


def _pooled(months: Sequence[Observed]) -> Range[float]:
    """The months' errors are independent. Each counts with its wider side, since an interval is cut off at zero."""
    if len(months) == 1:
        return months[0].hidden
    scheduled = sum(month.scheduled for month in months)
    share = sum(month.scheduled * month.hidden.estimate for month in months) / scheduled
    errors = (
        month.scheduled * max(month.hidden.high - month.hidden.estimate, month.hidden.estimate - month.hidden.low)
        for month in months
    )
    error = math.hypot(*errors) / scheduled
    unreported = 1 - sum(month.scheduled * month.reported for month in months) / scheduled
    return Range(share, max(0.0, share - error), min(unreported, share + error))


def _mean(ranges: Sequence[Range[float]], weights: Sequence[float]) -> Range[float]:
    return Range(*(fmean(values, weights) for values in zip(*ranges, strict=True)))


def _apart(one: Range[float] | None, other: Range[float] | None) -> bool:
    return one is not None and other is not None and max(one.low, other.low) > min(one.high, other.high) + 1e-9


def _refit(forecasts: Sequence[Forecast], weights: Sequence[float], missed: Range[float]) -> Range[float] | None:
    """An operator whom a miss costs c misses the share 1/(β·c). If a miss is free, or none is certain, no β follows."""
    if not (missed.low > 0 and missed.estimate < 1 and all(own.cost_of_a_miss for own in forecasts)):
        return None
    per_miss = fmean([1 / own.cost_of_a_miss for own in forecasts], weights)
    beta = Range(per_miss / missed.estimate, per_miss / missed.high, per_miss / missed.low)
    assumptions = forecasts[0].assumptions
    try:
        replace(assumptions, beta=beta.estimate)
    except InvalidParameter:
        return None
    return beta if abs(beta.estimate / assumptions.parameters().beta - 1) > _WORTH_REFITTING else None
