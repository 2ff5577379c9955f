from dataclasses import fields
from functools import cached_property
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.serializers import as_serializer_error

from agency.api.common import FiniteField
from agency.network.feeds import today
from agency.network.identity import ids_on
from contracts.api.common import MonthField
from contracts.api.verdict_serializers import FinesVerdictSerializer
from contracts.calibration import running
from contracts.game import Limits, Parameters, Regime
from contracts.game.fitting import Fit
from contracts.models.calibration import Calibration, Trial
from contracts.models.contract import Contract, Scenario
from contracts.terms.causes import causes_named
from contracts.terms.in_force import Period
from contracts.terms.outcomes import Outcome
from contracts.verdict.judging import Grounds


def _number(source: str, meaning: str) -> serializers.FloatField:
    return serializers.FloatField(source=source, help_text=meaning)


class GameParametersSerializer(serializers.Serializer[Parameters]):
    alpha = FiniteField(required=False, help_text="A budget b checks the share k * b^alpha. Between 0 and 1.")
    k = FiniteField(required=False)
    beta = FiniteField(required=False, help_text="An investment b runs the share 1 - exp(-beta * b).")
    welfare_loss = FiniteField(required=False, help_text="What passengers lose by one missed run.")
    retender_cost = FiniteField(required=False)
    risk_exponent = FiniteField(required=False, help_text="The power of the bankruptcy curve, from 1 to 10.")
    safe_fine = FiniteField(required=False, help_text="The fine that the operator can always pay.")


class GameQuerySerializer(GameParametersSerializer):
    reported_fine = FiniteField(required=False, help_text="f. Give both fines, or neither for the best ones.")
    hidden_fine = FiniteField(required=False, help_text="F")
    max_hidden_fine = FiniteField(required=False, help_text="This and the next three limit the best fines.")
    max_risk = FiniteField(required=False)
    max_budget = FiniteField(required=False, help_text="The control budget per run.")
    min_quality = FiniteField(required=False)

    def given(self, kind: type[Parameters] | type[Limits]) -> dict[str, float]:
        names = {field.name for field in fields(kind)}
        return {name: value for name, value in self.validated_data.items() if name in names}


class EquilibriumSerializer(serializers.Serializer[Outcome]):
    """Money is per planned service unless the name says otherwise. Shares run from 0 to 1."""

    f = _number("play.reported_fine", "The fine for a reported miss.")
    F = _number("play.hidden_fine", "The fine for a hidden miss.")
    b_op = _number("play.investment", "The operator's investment.")
    q = _number("play.quality", "The share of runs made.")
    b_a = _number("play.budget", "The control budget.")
    p = _number("play.checked", "The share of runs watched.")
    t = _number("play.honesty", "The share of misses reported.")
    r = _number("play.risk", "The risk that a caught operator goes bankrupt.")
    agency_utility = _number("play.agency_utility", "Fines, less passengers' loss, control and tendering again.")
    regime = serializers.ChoiceField([regime.value for regime in Regime], source="play.regime")
    currency = serializers.CharField()
    missed_a_year = serializers.FloatField()
    hidden_a_year = serializers.FloatField()
    utility_a_year = serializers.FloatField()
    risk_a_year = serializers.FloatField()
    control_hours = serializers.FloatField(help_text="A day.")
    is_extrapolated = serializers.BooleanField(help_text="The control hours lie outside those that were measured.")


class JudgedEquilibriumSerializer(EquilibriumSerializer):
    """The equilibrium assumes a control that suits the fines. `verdict` is for the control that the agency has."""

    verdict = serializers.SerializerMethodField()

    @extend_schema_field(FinesVerdictSerializer)
    def get_verdict(self, outcome: Outcome) -> dict[str, Any]:
        grounds: Grounds = self.context["grounds"]
        verdict = grounds.judge(outcome.play.reported_fine, outcome.play.hidden_fine, outcome.assumptions)
        return FinesVerdictSerializer(verdict).data


def _check(row: models.Model, changes: dict[str, Any]) -> None:
    for name, value in changes.items():
        setattr(row, name, value)
    try:
        row.clean()
    except ValidationError as error:
        raise serializers.ValidationError(as_serializer_error(error)) from error


class _LineIdsField(serializers.ListField):
    def get_attribute(self, contract: Contract) -> list[str]:
        ids = ids_on(today())
        return list(
            dict.fromkeys(ids.id_of(line) if line else line_id for line_id, line in contract.named_lines().items())
        )


class ContractSerializer(serializers.ModelSerializer[Contract]):
    """Shares run from 0 to 1. `alpha`, `k`, `beta` and `welfare_loss` are overrides: `parameters` are those in use."""

    line_ids = _LineIdsField(
        child=serializers.CharField(trim_whitespace=False),
        required=False,
        help_text="A line stays covered when a feed changes its id, and is then given by its id in the feed in force.",
    )
    causes = serializers.DictField(child=serializers.CharField(), read_only=True, help_text="Each name, by its key.")
    cause_names = serializers.ListField(
        child=serializers.CharField(), required=False, write_only=True, help_text="All the causes, to replace `causes`."
    )
    excused_causes = serializers.ListField(child=serializers.CharField(), required=False, help_text="Keys of `causes`.")
    parameters = GameParametersSerializer(source="assumptions.parameters", read_only=True)
    holds_from = MonthField(
        required=False,
        allow_null=True,
        write_only=True,
        help_text="The first month of the terms given. By default, the month after the last statement.",
    )
    reason = serializers.CharField(
        required=False, write_only=True, max_length=500, help_text="Needed to reach a month that has a statement."
    )

    class Meta:
        model = Contract
        exclude = ["id", "line_pks", "named_causes"]
        read_only_fields = ["calibration", "curve_scale", "curve_exponent", "curve_least_hours", "curve_most_hours"]

    def validate_cause_names(self, names: list[str]) -> list[list[str]]:
        assert isinstance(self.instance, Contract)
        return causes_named(names, self.instance)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        assert isinstance(self.instance, Contract)
        if "cause_names" in attrs:
            attrs["named_causes"] = attrs.pop("cause_names")
        if "line_ids" in attrs and attrs["line_ids"] != self.fields["line_ids"].get_attribute(self.instance):
            self.instance.name_lines(attrs["line_ids"])
        others = {name: value for name, value in attrs.items() if name not in ("line_ids", "holds_from", "reason")}
        _check(self.instance, others)
        return attrs


class TermsMonthSerializer(serializers.Serializer[Any]):
    holds_from = MonthField(default=None, allow_null=True)


class PeriodSerializer(serializers.Serializer[Period]):
    since = MonthField(allow_null=True, help_text="The first month. Null: from the beginning.")
    until = MonthField(allow_null=True, help_text="The first month of the next terms.")


class ScenarioSerializer(serializers.ModelSerializer[Scenario]):
    parameters = serializers.DictField(read_only=True, help_text="The contract's figures when it was saved.")
    equilibrium = serializers.SerializerMethodField()

    class Meta:
        model = Scenario
        fields = ["id", "name", "note", "reported_fine", "hidden_fine", "created_at", "parameters", "equilibrium"]

    @cached_property
    def _grounds(self) -> Grounds:
        return Grounds.load()

    @extend_schema_field(JudgedEquilibriumSerializer)
    def get_equilibrium(self, scenario: Scenario) -> dict[str, Any]:
        outcome = Outcome(scenario.assumptions(), scenario.equilibrium())
        return JudgedEquilibriumSerializer(outcome, context={"grounds": self._grounds}).data

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        assert isinstance(self.instance, Scenario)
        _check(self.instance, attrs)
        return attrs


class FitSerializer(serializers.Serializer[Fit]):
    alpha = serializers.FloatField()
    k = serializers.SerializerMethodField(help_text="At the cost of a control hour when the calibration started.")
    r_squared = serializers.FloatField()
    scale = serializers.FloatField(help_text="H hours of control a day see scale * H^alpha services.")
    services_per_day = serializers.FloatField()
    least_hours = serializers.FloatField()
    most_hours = serializers.FloatField()
    suits_the_game = serializers.BooleanField(help_text="Whether alpha lies between 0 and 1.")

    def get_k(self, fit: Fit) -> float:
        return fit.k(self.context["hour_cost"])


def _fit_at(fit: Fit | None, hour_cost: float) -> dict[str, Any] | None:
    return FitSerializer(fit, context={"hour_cost": hour_cost}).data if fit else None


class TrialSerializer(serializers.ModelSerializer[Trial]):
    shifts = serializers.ListField(child=serializers.IntegerField(), help_text="Minutes.")
    error = serializers.CharField(source="job.error", default="")

    class Meta:
        model = Trial
        fields = ["kind", "shifts", "services", "seen", "greedy_seen", "runs", "watched", "greedy_watched", "error"]


class CalibrationSerializer(serializers.ModelSerializer[Calibration]):
    """The contract adopts `nightly_watched`, the curve of the runs watched on all its lines.

    `nightly` and `ceiling` count the frequent lines' runs that are due at a visit's own stop. A calibration of the
    first release has only those, and adopts `nightly`.
    """

    dates = serializers.ListField(child=serializers.DateField(), read_only=True)
    progress = serializers.SerializerMethodField()
    is_running = serializers.SerializerMethodField(help_text="False with no `finished_at`: some parts failed.")
    ceiling = serializers.SerializerMethodField()
    nightly = serializers.SerializerMethodField()
    ceiling_watched = serializers.SerializerMethodField()
    nightly_watched = serializers.SerializerMethodField()
    counts_runs_watched = serializers.BooleanField(read_only=True)
    trials = TrialSerializer(many=True, read_only=True)

    class Meta:
        model = Calibration
        read_only_fields = ["feed_name", "hour_cost", "created_at", "finished_at"]
        fields = ["id", *read_only_fields, "dates", "progress", "is_running", "ceiling", "nightly", "trials"]
        fields += ["ceiling_watched", "nightly_watched", "counts_runs_watched"]

    @extend_schema_field(FitSerializer(allow_null=True))
    def get_ceiling(self, calibration: Calibration) -> dict[str, Any] | None:
        return _fit_at(calibration.ceiling, calibration.hour_cost)

    @extend_schema_field(FitSerializer(allow_null=True))
    def get_nightly(self, calibration: Calibration) -> dict[str, Any] | None:
        return _fit_at(calibration.nightly, calibration.hour_cost)

    @extend_schema_field(FitSerializer(allow_null=True))
    def get_ceiling_watched(self, calibration: Calibration) -> dict[str, Any] | None:
        return _fit_at(calibration.ceiling_watched, calibration.hour_cost)

    @extend_schema_field(FitSerializer(allow_null=True))
    def get_nightly_watched(self, calibration: Calibration) -> dict[str, Any] | None:
        return _fit_at(calibration.nightly_watched, calibration.hour_cost)

    def get_progress(self, calibration: Calibration) -> float:
        return running.status_of(calibration).progress

    def get_is_running(self, calibration: Calibration) -> bool:
        return running.status_of(calibration).is_running
