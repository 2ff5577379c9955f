"""Findings and checked runs in the API."""

import datetime
from collections.abc import Collection
from typing import Any, TypeVar

import django_filters as filters
from django.db.models import Model, Prefetch, QuerySet
from django.http import HttpResponse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, status, viewsets
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import BaseRouter

from agency.api.filters import LineIdFilter
from agency.core.responses import download
from agency.core.roles import Role
from contracts.api import finding_serializers as shapes
from contracts.api.common import ManagersViewSet, MonthFilter
from contracts.core.months import parse_month
from contracts.decisions import deciding
from contracts.decisions.dossiers import dossiers_of
from contracts.decisions.filters import RESPONSE_CHOICES, has_response
from contracts.decisions.reasons import STOCK_REASONS
from contracts.findings.refresh import check_month
from contracts.models.findings import CheckedRun, Finding, MonthCheck
from contracts.models.notices import Attachment
from contracts.models.reports import ReportPeriod
from contracts.notices import answers
from contracts.views.finding import UNKNOWN_TYPE

_Row = TypeVar("_Row", bound=Model)


class _ComparedViewSet(ManagersViewSet[_Row]):
    def list(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        chosen = request.query_params.get("month")
        for month in [parse_month(chosen)] if chosen else _compared_months():
            check_month(month)
        return super().list(request, *args, **kwargs)


class _FindingFilter(MonthFilter):
    line = LineIdFilter("line", help_text=_("A line's id."))
    least_chance = filters.NumberFilter("chance", "gte", help_text=_("From 0 to 1."))
    response = filters.ChoiceFilter(choices=RESPONSE_CHOICES, method="responded")

    class Meta:
        model = Finding
        fields = ["date", "kind", "state", "firm"]

    def responded(self, findings: QuerySet[Finding], name: str, choice: str) -> QuerySet[Finding]:
        return findings.filter(pk__in=[each.finding.pk for each in dossiers_of(findings) if has_response(each, choice)])


class _CheckedRunFilter(MonthFilter):
    line = LineIdFilter("line", help_text=_("A line's id."))
    month_field = "month_check__month"

    class Meta:
        model = CheckedRun
        fields = ["date", "verdict"]


class FindingViewSet(mixins.RetrieveModelMixin, _ComparedViewSet[Finding]):
    """Where a report and the sightings differ. A month that has changed is compared again before it is listed."""

    queryset = (
        Finding.objects.select_related("line")
        .defer("line__geometry")
        .prefetch_related(Prefetch("attachments", Attachment.objects.defer("data")))
    )
    serializer_class = shapes.FindingSerializer
    filterset_class = _FindingFilter

    @extend_schema(request=shapes.ReviewSerializer)
    @action(detail=True, methods=["post"])
    def review(self, request: Request, pk: str) -> Response:
        """Confirm or dismiss a finding or a query."""
        finding, given = self.get_object(), self.given(shapes.ReviewSerializer)
        self._decide({finding.pk: given["fingerprint"]}, given)
        return self.retrieve(request)

    @extend_schema(request=shapes.BulkReviewSerializer, responses=shapes.FindingSerializer(many=True))
    @action(detail=False, methods=["post"], url_path="review-all", pagination_class=None, filter_backends=[])
    def review_all(self, request: Request) -> Response:
        """Confirm or dismiss several: all of them, or none."""
        given = self.given(shapes.BulkReviewSerializer)
        self._decide({pk: given["fingerprints"].get(str(pk), "") for pk in given["findings"]}, given)
        return self._several(given["findings"])

    @extend_schema(responses=shapes.StockReasonSerializer(many=True))
    @action(detail=False, url_path="stock-reasons", pagination_class=None, filter_backends=[])
    def stock_reasons(self, request: Request) -> Response:
        """The stock reasons for each decision."""
        reasons = STOCK_REASONS.items()
        return Response([{"key": key, "decision": each.decision, "text": gettext(each.text)} for key, each in reasons])

    @extend_schema(request=shapes.WaiverSerializer)
    @action(detail=True, methods=["post"])
    def waiver(self, request: Request, pk: str) -> Response:
        """Let the runs that were admitted late count as reported misses."""
        deciding.waive([self.get_object().pk], self.given(shapes.WaiverSerializer)["reason"], request.user)
        return self.retrieve(request)

    @extend_schema(request=None, responses={200: shapes.FindingSerializer})
    @waiver.mapping.delete
    def revoke_waiver(self, request: Request, pk: str) -> Response:
        """Take a waiver back."""
        deciding.revoke_waiver(self.get_object(), request.user)
        return self.retrieve(request)

    @extend_schema(request=shapes.BulkWaiverSerializer, responses=shapes.FindingSerializer(many=True))
    @action(detail=False, methods=["post"], url_path="waive-all", pagination_class=None, filter_backends=[])
    def waive_all(self, request: Request) -> Response:
        """Waive several: all of them, or none."""
        given = self.given(shapes.BulkWaiverSerializer)
        deciding.waive(given["findings"], given["reason"], request.user)
        return self._several(given["findings"])

    @extend_schema(request=shapes.AnswerSerializer)
    @action(detail=True, methods=["post"])
    def answer(self, request: Request, pk: str) -> Response:
        """Record an answer that came outside the notice's workbook."""
        answers.record_answer(self.get_object(), user=request.user, **self.given(shapes.AnswerSerializer))
        return self.retrieve(request)

    @extend_schema(request=shapes.AttachSerializer, responses={201: shapes.AttachmentSerializer})
    @action(detail=True, methods=["post"], parser_classes=[MultiPartParser])
    def attach(self, request: Request, pk: str) -> Response:
        """Attach a file of up to 20 MB."""
        kept = answers.attach(self.get_object(), self.given(shapes.AttachSerializer)["file"], request.user)
        return Response(shapes.AttachmentSerializer(kept).data, status.HTTP_201_CREATED)

    def _decide(self, fingerprints: dict[int, str], given: dict[str, Any]) -> None:
        decision, stock = Finding.Decision(given["decision"]), given.get("stock", "")
        deciding.decide(fingerprints, decision, self.request.user, reason=given["reason"], stock=stock)

    def _several(self, ids: Collection[int]) -> Response:
        return Response(self.get_serializer(list(self.get_queryset().filter(pk__in=ids)), many=True).data)


class AttachmentViewSet(mixins.DestroyModelMixin, viewsets.GenericViewSet[Attachment]):
    """A file that is attached to a finding."""

    read_roles = write_roles = (Role.MANAGER,)
    queryset = Attachment.objects.defer("data")
    serializer_class = shapes.AttachmentSerializer

    @extend_schema(responses={(200, UNKNOWN_TYPE): OpenApiTypes.BINARY})
    def retrieve(self, request: Request, pk: str) -> HttpResponse:
        kept = self.get_object()
        return download(bytes(kept.data), kept.name, UNKNOWN_TYPE)

    def perform_destroy(self, instance: Attachment) -> None:
        answers.detach(instance, self.request.user)


class CheckedRunViewSet(_ComparedViewSet[CheckedRun]):
    """Each run that was due during a visit, with its verdict."""

    queryset = CheckedRun.objects.select_related("line").defer("line__geometry")
    serializer_class = shapes.CheckedRunSerializer
    filterset_class = _CheckedRunFilter


def _compared_months() -> set[datetime.date]:
    reported = ReportPeriod.objects.filter(in_force=True).values_list("month", flat=True)
    return {*reported, *MonthCheck.objects.values_list("month", flat=True)}


def register(router: BaseRouter) -> None:
    router.register("findings", FindingViewSet, basename="api-finding")
    router.register("attachments", AttachmentViewSet, basename="api-attachment")
    router.register("checked-runs", CheckedRunViewSet, basename="api-checked-run")
