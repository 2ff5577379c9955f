from dataclasses import replace
from typing import Any

from django.core import exceptions
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import mixins, status, viewsets
from rest_framework.decorators import action
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import BaseRouter
from rest_framework.serializers import as_serializer_error

from agency.core.roles import Role
from contracts.api.terms_serializers import (
    CalibrationSerializer,
    ContractSerializer,
    EquilibriumSerializer,
    GameQuerySerializer,
    JudgedEquilibriumSerializer,
    PeriodSerializer,
    ScenarioSerializer,
    TermsMonthSerializer,
)
from contracts.api.verdict_serializers import ContractVerdictSerializer
from contracts.calibration import running
from contracts.core.months import parse_month
from contracts.decisions.amending import amend
from contracts.game import InvalidParameter, Limits, PaperGame, Parameters, equilibrium, optimum
from contracts.models.calibration import Calibration
from contracts.models.contract import Contract, Scenario
from contracts.tasks.calibration import measure_pattern
from contracts.terms.editing import contract_in, delete_scenario, new_scenario, save_scenario
from contracts.terms.in_force import periods
from contracts.terms.outcomes import Outcome, best_outcome
from contracts.verdict import refitting
from contracts.verdict.judging import Grounds


class _ForManagers:
    read_roles = write_roles = (Role.MANAGER,)
    filter_backends: Any = []


@extend_schema(tags=["contract"])
class ContractViewSet(_ForManagers, viewsets.GenericViewSet[Contract]):
    serializer_class = ContractSerializer

    @extend_schema(summary="Get the contract's terms", parameters=[OpenApiParameter("month")])
    @action(detail=False)
    def terms(self, request: Request) -> Response:
        """Those of a month, such as 2026-11, or else the newest."""
        month = request.query_params.get("month")
        return Response(ContractSerializer(contract_in(parse_month(month) if month else None)).data)

    @extend_schema(summary="Change the contract's terms")
    @terms.mapping.patch
    def change_terms(self, request: Request) -> Response:
        """Answers with the terms of the month `holds_from`, or else with the newest."""
        when = TermsMonthSerializer(data=request.data)
        when.is_valid(raise_exception=True)
        month = when.validated_data["holds_from"]
        contract = contract_in(month)
        change = ContractSerializer(contract, data=request.data, partial=True)
        change.is_valid(raise_exception=True)
        given = change.validated_data
        try:
            amend(contract, request.user, names=given, holds_from=month, reason=given.get("reason", ""))
        except exceptions.ValidationError as error:
            raise ValidationError(as_serializer_error(error)) from error
        return Response(ContractSerializer(contract_in(month)).data)

    @extend_schema(summary="List the periods with terms of their own", responses=PeriodSerializer(many=True))
    @action(detail=False, pagination_class=None)
    def periods(self, request: Request) -> Response:
        return Response([PeriodSerializer(period).data for period in periods()])

    @extend_schema(summary="Get the verdict on the contract's fines", responses=ContractVerdictSerializer)
    @action(detail=False)
    def verdict(self, request: Request) -> Response:
        """What happens at the control that the agency has, what the fines would need, and the evidence."""
        return Response(ContractVerdictSerializer(Grounds.load()).data)

    @extend_schema(summary="Refit the operator's return on spending", request=None, responses=ContractSerializer)
    @action(detail=False, methods=["post"])
    def refit(self, request: Request) -> Response:
        """Sets `beta` from the months observed. 400 when the verdict's `evidence` has no `refitted_beta`."""
        return Response(ContractSerializer(refitting.refit(request.user)).data)

    @extend_schema(summary="Get the equilibrium under the contract's fines", responses=JudgedEquilibriumSerializer)
    @action(detail=False)
    def equilibrium(self, request: Request) -> Response:
        grounds = Grounds.load()
        outcome = Outcome(grounds.assumptions, grounds.contract.equilibrium())
        return Response(JudgedEquilibriumSerializer(outcome, context={"grounds": grounds}).data)

    @extend_schema(summary="Get the best fines within the contract's limits", responses=JudgedEquilibriumSerializer)
    @action(detail=False)
    def optimum(self, request: Request) -> Response:
        """In whole cents. 400 when no fines meet the limits."""
        grounds = Grounds.load()
        outcome = best_outcome(grounds.assumptions, grounds.contract.limits())
        return Response(JudgedEquilibriumSerializer(outcome, context={"grounds": grounds}).data)

    @extend_schema(summary="Solve the game", parameters=[GameQuerySerializer], responses=EquilibriumSerializer)
    @action(detail=False)
    def game(self, request: Request) -> Response:
        """As `stopcheck game`, but a parameter that is left out is the contract's. Nothing is stored."""
        query = GameQuerySerializer(data=request.query_params)
        query.is_valid(raise_exception=True)
        assumptions = Contract.load().assumptions()
        fines = [
            query.validated_data[name] for name in ("reported_fine", "hidden_fine") if name in query.validated_data
        ]
        try:
            game = PaperGame(replace(assumptions.parameters(), **query.given(Parameters)))
            limits = Limits(**query.given(Limits))
            if len(fines) == 1 or (fines and limits):
                raise ValidationError({"detail": _("Give both fines and no limits, or neither to find the best.")})
            play = equilibrium(game, *fines) if fines else optimum(game, limits)
        except InvalidParameter as error:
            raise ValidationError({error.field: [error.cause]}) from error
        return Response(EquilibriumSerializer(Outcome(assumptions, play)).data)


@extend_schema(tags=["contract"])
@extend_schema_view(
    list=extend_schema(summary="List scenarios"),
    retrieve=extend_schema(summary="Get a scenario"),
    destroy=extend_schema(summary="Delete a scenario"),
)
class ScenarioViewSet(_ForManagers, mixins.DestroyModelMixin, viewsets.ReadOnlyModelViewSet[Scenario]):
    """A scenario keeps the figures that the contract had when it was saved."""

    queryset = Scenario.objects.all()
    serializer_class = ScenarioSerializer

    @extend_schema(summary="Save a scenario")
    def create(self, request: Request) -> Response:
        scenario = new_scenario(Contract.load())
        ScenarioSerializer(scenario, data=request.data).is_valid(raise_exception=True)
        scenario.created_by_id = request.user.pk
        save_scenario(scenario, request.user)
        return Response(ScenarioSerializer(scenario).data, status.HTTP_201_CREATED)

    def perform_destroy(self, instance: Scenario) -> None:
        delete_scenario(instance, self.request.user)


@extend_schema(tags=["contract"])
@extend_schema_view(
    list=extend_schema(summary="List calibrations, latest first"),
    retrieve=extend_schema(summary="Follow a calibration, and get its curves"),
)
class CalibrationViewSet(_ForManagers, viewsets.ReadOnlyModelViewSet[Calibration]):
    """How many services an hour of control sees on the current feed."""

    queryset = Calibration.objects.prefetch_related("trials__job")
    serializer_class = CalibrationSerializer

    @extend_schema(summary="Calibrate", request=None, responses={202: CalibrationSerializer})
    def create(self, request: Request) -> Response:
        """While a calibration runs, this answers with that one."""
        return self._accepted(running.start(measure_pattern, request.user))

    @extend_schema(summary="Retry the parts that failed", request=None, responses={202: CalibrationSerializer})
    @action(detail=True, methods=["post"])
    def retry(self, request: Request, **kwargs: Any) -> Response:
        calibration = self.get_object()
        running.retry(measure_pattern, calibration, request.user)
        return self._accepted(calibration)

    @extend_schema(summary="Adopt the curve of the nightly settings", request=None, responses=ContractSerializer)
    @action(detail=True, methods=["post"])
    def adopt(self, request: Request, **kwargs: Any) -> Response:
        return Response(ContractSerializer(running.adopt(self.get_object(), request.user)).data)

    def _accepted(self, calibration: Calibration) -> Response:
        fresh = self.get_queryset().get(pk=calibration.pk)
        return Response(CalibrationSerializer(fresh).data, status.HTTP_202_ACCEPTED)


def register(router: BaseRouter) -> None:
    router.register("contract", ContractViewSet, basename="api-contract")
    router.register("scenarios", ScenarioViewSet, basename="api-scenario")
    router.register("calibrations", CalibrationViewSet, basename="api-calibration")
