"""The ways in which a forecast can leave what the figures support. A verdict with any of them is never green."""

from collections.abc import Iterator
from enum import StrEnum
from typing import NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from contracts.game import Assumptions
from contracts.models.contract import Contract
from contracts.terms.wording import figure, hours, money, rounded_money, share
from contracts.verdict.control import Basis
from contracts.verdict.evidence import Evidence
from contracts.verdict.forecast import Forecast

_FAR_ABOVE = 2  # times the basic cost, at which alone the operator's return on spending is known
_LIKELY = 0.5
_RUNS_LEEWAY = (0.8, 1.4)  # wider above, since a calibration counts a weekday and weekends have fewer runs


class Reason(StrEnum):
    BELOW_BASIC_COST = "below_basic_cost"
    FAR_ABOVE_BASIC_COST = "far_above_basic_cost"
    BANKRUPTCY = "bankruptcy"
    OTHER_MISSES_MEASURED = "other_misses_measured"
    OTHER_REPORTS_MEASURED = "other_reports_measured"
    NO_VISITS = "no_visits"
    VISITS_UNREPORTED = "visits_unreported"
    FEW_DAYS = "few_days"
    CURVE_NOT_MEASURED = "curve_not_measured"
    HOURS_NOT_MEASURED = "hours_not_measured"
    THRESHOLD = "threshold"
    YEARLY_CAP = "yearly_cap"
    OTHER_RUNS_A_DAY = "other_runs_a_day"


class Doubt(NamedTuple):
    reason: Reason
    text: str


def doubts_about(forecast: Forecast, contract: Contract, evidence: Evidence | None) -> list[Doubt]:
    """The gravest first."""
    return [
        *_about_the_operator(forecast),
        *(_from_evidence(evidence) if evidence else ()),
        *_about_the_terms(forecast, contract),
        *_about_control(forecast),
        *(_about_the_curve(forecast, contract) if forecast.control.rests_on_curve else ()),
    ]


def _about_the_operator(forecast: Forecast) -> Iterator[Doubt]:
    spending, basic = forecast.play.investment, forecast.assumptions.service_cost
    amounts = {"spending": money(spending, forecast.currency), "basic": money(basic, forecast.currency)}
    if not spending:
        text = _(
            "The forecast has the operator spend nothing and make no run, which no real operator would do. "
            "It means only that these fines give it no reason to be reliable."
        )
        yield Doubt(Reason.BELOW_BASIC_COST, text)
    elif spending < basic:
        text = _(
            "The forecast has the operator spend %(spending)s on a run, less than the basic cost of %(basic)s. "
            "Your figures say nothing about so little, so do not rely on the runs missed or on the money."
        )
        yield Doubt(Reason.BELOW_BASIC_COST, text % amounts)
    elif spending > _FAR_ABOVE * basic:
        text = _(
            "The forecast has the operator spend %(spending)s on a run, over twice the basic cost of %(basic)s. "
            "Your figures say nothing about so much."
        )
        yield Doubt(Reason.FAR_ABOVE_BASIC_COST, text % amounts)
    if forecast.risk_a_year >= _LIKELY:
        text = _("The yearly figures take the operator to stay in business, but these fines would likely bankrupt it.")
        yield Doubt(Reason.BANKRUPTCY, text)


def _from_evidence(evidence: Evidence) -> Iterator[Doubt]:
    predicted, measured = evidence.in_all.predicted, evidence.in_all.measured
    if evidence.in_all.differs_on_misses:
        text = _("In the months observed, %(measured)s of runs were missed. The model predicted %(predicted)s.")
        shares = {"measured": share(measured.missed.estimate), "predicted": share(predicted.missed.estimate)}
        yield Doubt(Reason.OTHER_MISSES_MEASURED, text % shares)
    if evidence.in_all.differs_on_reports and measured.reported and predicted.reported:
        text = _(
            "In the months observed, an estimated %(measured)s of misses were reported. "
            "The model predicted %(predicted)s."
        )
        shares = {"measured": share(measured.reported.estimate), "predicted": share(predicted.reported.estimate)}
        yield Doubt(Reason.OTHER_REPORTS_MEASURED, text % shares)


def _about_the_terms(forecast: Forecast, contract: Contract) -> Iterator[Doubt]:
    if contract.fine_rule == Contract.FineRule.THRESHOLD:
        text = _(
            "Your statements fine reported misses only below a threshold. "
            "This forecast fines each one, so it shows the contract that you could have instead."
        )
        yield Doubt(Reason.THRESHOLD, text)
    cap, currency = contract.yearly_cap, forecast.currency
    if cap is not None and currency == contract.currency and forecast.fines_a_year > cap:
        text = _(
            "The forecast has %(fines)s of fines a year, but the contract caps them at %(cap)s. "
            "Once the cap is reached, a miss costs the operator nothing."
        )
        amounts = {"fines": rounded_money(forecast.fines_a_year, currency), "cap": money(cap, currency)}
        yield Doubt(Reason.YEARLY_CAP, text % amounts)
    assumptions, control = forecast.assumptions, forecast.control
    fewest, most = (by * 365 * control.runs for by in _RUNS_LEEWAY)
    if control.has_timetable and not fewest <= assumptions.services_per_year <= most:
        text = _(
            "The yearly figures are for %(assumed)s runs a day on %(days)s days, "
            "but your timetable has %(scheduled)s on an average day."
        )
        counts = {"assumed": assumptions.services_per_day, "days": assumptions.days_per_year, "scheduled": control.runs}
        yield Doubt(Reason.OTHER_RUNS_A_DAY, text % {name: figure(count, 0) for name, count in counts.items()})


def _about_control(forecast: Forecast) -> Iterator[Doubt]:
    control = forecast.control
    if control.basis is Basis.ROSTER:
        text = _("There was no visit in the last four weeks, so the runs watched are an estimate from the roster.")
        yield Doubt(Reason.NO_VISITS, text)
        return
    if control.basis is Basis.PLANS:
        text = _("No controller has reported on a recent visit, so the runs watched are those of the plans.")
        yield Doubt(Reason.VISITS_UNREPORTED, text)
    if not control.tells_lines_apart:
        text = ngettext(
            "There is only %(days)d day of visits, too little to tell one line from another.",
            "There are only %(days)d days of visits, too few to tell one line from another.",
            control.days,
        )
        yield Doubt(Reason.FEW_DAYS, text % {"days": control.days})


def _about_the_curve(forecast: Forecast, contract: Contract) -> Iterator[Doubt]:
    own, bologna = forecast.assumptions, Assumptions()
    if own.alpha is not None or own.k is not None:
        return
    curve = own.curve_scale, own.curve_exponent
    if contract.calibration and curve == (contract.curve_scale, contract.curve_exponent):
        if not contract.calibration.counts_runs_watched:
            text = _("The hours rest on a calibration that did not yet count runs watched. Calibrate again.")
            yield Doubt(Reason.CURVE_NOT_MEASURED, text)
    elif curve == (bologna.curve_scale, bologna.curve_exponent):
        text = _("The hours rest on what control achieves in Bologna, and not on your own network.")
        yield Doubt(Reason.CURVE_NOT_MEASURED, text)
    if forecast.control.hours and forecast.is_extrapolated:
        text = _("Control was measured from %(least)s to %(most)s hours a day, so take %(hours)s as a rough guide.")
        facts = {"least": figure(own.curve_least_hours), "most": figure(own.curve_most_hours)}
        yield Doubt(Reason.HOURS_NOT_MEASURED, text % {**facts, "hours": hours(forecast.control.hours)})
