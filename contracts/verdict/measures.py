"""The rows of the tables that compare verdicts."""

from operator import attrgetter

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from contracts.terms.outcomes import Measure, Unit

Groups = dict[StrOrPromise, list[Measure]]

_FINES = [
    Measure(_("For a reported miss"), Unit.FINE, attrgetter("play.reported_fine")),
    Measure(_("For a hidden miss"), Unit.FINE, attrgetter("play.hidden_fine")),
]
_EXPOSED = Measure(_("Runs on which hiding pays"), Unit.SHARE, attrgetter("exposed"))
_MADE = Measure(_("Runs made"), Unit.SHARE, attrgetter("play.quality"))
_RISK = Measure(_("Risk that one fine for hiding bankrupts the operator"), Unit.SHARE, attrgetter("play.risk"))
_OPERATOR = Measure(_("Operator's spending and fines a year"), Unit.MONEY, attrgetter("operator_cost_a_year"))
_BALANCE = Measure(_("Your balance a year"), Unit.MONEY, attrgetter("utility_a_year"), is_total=True)

AT_PRESENT_CONTROL: Groups = {
    _("Fines"): [*_FINES, _RISK],
    _("With the control that you have"): [
        _EXPOSED,
        _MADE,
        Measure(_("Risk of bankruptcy within a year"), Unit.SHARE, attrgetter("risk_a_year")),
        _OPERATOR,
        _BALANCE,
    ],
}

WITH_ENOUGH_CONTROL: Groups = {
    _("With the control that the fines need"): [
        Measure(_("Runs to watch, on every line and hour"), Unit.SHARE, attrgetter("share_needed")),
        Measure(_("Control hours a day, at least"), Unit.HOURS, attrgetter("control.hours")),
        _MADE,
        _OPERATOR,
        _BALANCE,
    ]
}

FOR_THE_BOARD: Groups = {
    _("Fines"): _FINES,
    _("Control and service"): [
        Measure(_("Control hours a day"), Unit.HOURS, attrgetter("control.hours")),
        _EXPOSED,
        _MADE,
    ],
    _("Money, a year"): [
        Measure(_("Operator's spending and fines"), Unit.MONEY, attrgetter("operator_cost_a_year")),
        Measure(_("Fines collected"), Unit.MONEY, attrgetter("fines_a_year")),
        Measure(_("Cost of control"), Unit.MONEY, lambda own: -own.a_year(own.play.budget)),
        Measure(_("Passengers' lost time"), Unit.MONEY, lambda own: -own.a_year(own.play.passenger_loss)),
        Measure(_("Expected cost of tendering again"), Unit.MONEY, lambda own: -own.a_year(own.play.retender_loss)),
        Measure(_("The agency's balance"), Unit.MONEY, attrgetter("utility_a_year"), is_total=True),
    ],
}
