"""The contract as it is now, and the fines that a manager is weighing for the next one."""

from dataclasses import fields

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from agency.models.singleton import Singleton
from contracts.game import Assumptions, Equilibrium, InvalidParameter, Limits, PaperGame, equilibrium
from contracts.game.parameters import check_fines
from contracts.models.terms import CAUSES, Terms, money_field

__all__ = ["CAUSES", "Contract", "Scenario"]

_BOLOGNA = Assumptions()


class Contract(Singleton, Terms):
    """The newest terms, and the figures of the game. A month is judged by `terms_for(month)`.

    It holds Bologna's figures until a manager enters the agency's own. Shares run from 0 to 1.
    """

    # The fields of contracts.game.Assumptions, which checks their ranges.
    service_cost = models.FloatField(_("basic cost of a run"), default=_BOLOGNA.service_cost)
    reliability = models.FloatField(_("share of runs made at that cost"), default=_BOLOGNA.reliability)
    people_per_stop = models.FloatField(_("people waiting at a stop"), default=_BOLOGNA.people_per_stop)
    stops_per_service = models.FloatField(_("stops of a run"), default=_BOLOGNA.stops_per_service)
    headway_minutes = models.FloatField(_("minutes until the next bus"), default=_BOLOGNA.headway_minutes)
    value_of_time = models.FloatField(_("value of a passenger's hour"), default=_BOLOGNA.value_of_time)
    retender_cost = models.FloatField(_("cost of tendering again"), default=_BOLOGNA.retender_cost)
    risk_exponent = models.FloatField(_("steepness of the bankruptcy curve"), default=_BOLOGNA.risk_exponent)
    safe_fine = models.FloatField(_("fine that the operator can always pay"), default=_BOLOGNA.safe_fine)
    control_hour_cost = models.FloatField(_("cost of a control hour"), default=_BOLOGNA.control_hour_cost)
    services_per_day = models.PositiveIntegerField(_("runs a day"), default=_BOLOGNA.services_per_day)
    days_per_year = models.PositiveSmallIntegerField(_("such days in a year"), default=_BOLOGNA.days_per_year)
    curve_scale = models.FloatField(_("runs watched in the first hour"), default=_BOLOGNA.curve_scale)
    curve_exponent = models.FloatField(_("measured return on more hours"), default=_BOLOGNA.curve_exponent)
    curve_least_hours = models.FloatField(_("fewest hours measured"), default=_BOLOGNA.curve_least_hours)
    curve_most_hours = models.FloatField(_("most hours measured"), default=_BOLOGNA.curve_most_hours)
    alpha = models.FloatField(_("return on more control (α)"), null=True, blank=True)
    k = models.FloatField(_("reach of control (k)"), null=True, blank=True)
    beta = models.FloatField(_("return on the operator's spending (β)"), null=True, blank=True)
    welfare_loss = models.FloatField(_("passengers' loss from one miss (η)"), null=True, blank=True)

    calibration = models.ForeignKey(
        "contracts.Calibration", models.SET_NULL, null=True, blank=True, related_name="+", verbose_name=_("calibration")
    )

    max_hidden_fine = money_field(_("largest fine for a hidden miss"), null=True, blank=True)
    max_risk = models.FloatField(_("largest risk of bankruptcy"), null=True, blank=True)
    max_control_hours = models.FloatField(_("most control hours a day"), null=True, blank=True)
    min_quality = models.FloatField(_("least share of runs made"), null=True, blank=True)

    class Meta:
        verbose_name = _("contract")

    def __str__(self) -> str:
        return str(_("Contract"))

    def clean(self) -> None:
        super().clean()
        try:
            check_fines(float(self.reported_fine), float(self.hidden_fine), self.assumptions().retender_cost)
            self.limits()
        except InvalidParameter as error:
            field = "max_control_hours" if error.field == "max_budget" else error.field
            raise ValidationError({field: error.cause}) from error

    def assumptions(self) -> Assumptions:
        return Assumptions(**{field.name: getattr(self, field.name) for field in fields(Assumptions)})

    def limits(self) -> Limits:
        hours = self.max_control_hours
        return Limits(
            max_hidden_fine=None if self.max_hidden_fine is None else float(self.max_hidden_fine),
            max_risk=self.max_risk,
            max_budget=None if hours is None else self.assumptions().budget_of(hours),
            min_quality=self.min_quality,
        )

    def equilibrium(self) -> Equilibrium:
        game = PaperGame(self.assumptions().parameters())
        return equilibrium(game, float(self.reported_fine), float(self.hidden_fine))

    def predicted_quality(self) -> float:
        """The share of runs made in the game's equilibrium, which leaves out the roster."""
        return self.equilibrium().quality


class Scenario(models.Model):
    """A pair of fines under a name, with the figures that held when it was saved."""

    name = models.CharField(_("name"), max_length=80, unique=True)
    note = models.CharField(_("note"), max_length=300, blank=True)
    reported_fine = money_field(_("fine for a reported miss"))
    hidden_fine = money_field(_("fine for a hidden miss"))
    parameters = models.JSONField(editable=False)  # Assumptions.to_json()
    is_demo = models.BooleanField(default=False, editable=False)
    created_at = models.DateTimeField(_("saved at"), default=timezone.now, editable=False)
    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, editable=False, related_name="+"
    )

    class Meta:
        ordering = ["pk"]
        verbose_name = _("scenario")

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        if self.reported_fine is None or self.hidden_fine is None:
            return
        try:
            self.equilibrium()
        except InvalidParameter as error:
            raise ValidationError({error.field: error.cause}) from error

    def assumptions(self) -> Assumptions:
        return Assumptions.from_json(self.parameters)

    def equilibrium(self) -> Equilibrium:
        game = PaperGame(self.assumptions().parameters())
        return equilibrium(game, float(self.reported_fine), float(self.hidden_fine))
