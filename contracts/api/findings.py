"""Findings and checked runs in the API."""

import datetime
from typing import Any, TypeVar

from django.db.models import Model
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import BaseRouter

from agency.api.filters import IdFilter
from agency.api.visits import ServiceTimeField
from agency.lib.clock import format_time
from contracts.api.common import ManagersViewSet, MonthFilter, ObjectField
from contracts.core.months import parse_month
from contracts.findings.refresh import check_month
from contracts.findings.review import review
from contracts.models.findings import CheckedRun, Finding, MonthCheck
from contracts.models.reports import ReportPeriod

_Row = TypeVar("_Row", bound=Model)


class FindingSerializer(serializers.ModelSerializer[Finding]):
    kind = serializers.CharField(help_text=_("`hidden`, or `seen_anyway` for a run reported cancelled but seen."))
    state = serializers.CharField(help_text=_("`open`, `changed`, `confirmed`, `dismissed`, `flagged` or `lapsed`."))
    line = serializers.CharField(source="line.gtfs_id")
    time = ServiceTimeField()
    runs = serializers.SerializerMethodField(help_text=_("Each run's trip id and start. `count` of them are missing."))
    evidence = serializers.ListField(
        child=ObjectField(), help_text=_("One entry a visit, with times in seconds of the service day.")
    )

    class Meta:
        model = Finding
        fields = [
            *("id", "kind", "state", "date", "time", "line", "headsign", "runs", "count", "evidence", "fingerprint"),
            *("reason", "reviewed_by", "reviewed_at"),
        ]

    def get_runs(self, finding: Finding) -> list[list[str]]:
        return [[trip_id, format_time(start)] for trip_id, start in finding.runs]


class ReviewSerializer(serializers.Serializer[Any]):
    decision = serializers.ChoiceField(Finding.Decision.choices)
    reason = serializers.CharField(max_length=2000)
    fingerprint = serializers.CharField(default="", help_text=_("If given, the evidence must still have this one."))


class CheckedRunSerializer(serializers.ModelSerializer[CheckedRun]):
    line = serializers.CharField(source="line.gtfs_id")
    trip_start = ServiceTimeField()
    visit = serializers.IntegerField(source="visit_id")
    due = ServiceTimeField()
    seen = ServiceTimeField(allow_null=True)

    class Meta:
        model = CheckedRun
        fields = ["date", "line", "trip_id", "trip_start", "visit", "stop_name", "due", "seen", "verdict", "ground"]


class _ComparedViewSet(ManagersViewSet[_Row]):
    def list(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        chosen = request.query_params.get("month")
        for month in [parse_month(chosen)] if chosen else _compared_months():
            check_month(month)
        return super().list(request, *args, **kwargs)


class _FindingFilter(MonthFilter):
    line = IdFilter("line__gtfs_id", help_text=_("A line's id."))

    class Meta:
        model = Finding
        fields = ["date", "kind", "state"]


class _CheckedRunFilter(MonthFilter):
    line = IdFilter("line__gtfs_id", help_text=_("A line's id."))
    month_field = "month_check__month"

    class Meta:
        model = CheckedRun
        fields = ["date", "verdict"]


class FindingViewSet(mixins.RetrieveModelMixin, _ComparedViewSet[Finding]):
    """Where a report and the sightings differ. A month that has changed is compared again before it is listed."""

    queryset = Finding.objects.select_related("line").defer("line__geometry")
    serializer_class = FindingSerializer
    filterset_class = _FindingFilter

    @extend_schema(request=ReviewSerializer)
    @action(detail=True, methods=["post"])
    def review(self, request: Request, pk: str) -> Response:
        """Confirm or dismiss a suspicion."""
        finding, given = self.get_object(), self.given(ReviewSerializer)
        decision = Finding.Decision(given["decision"])
        review(finding, decision, given["reason"], request.user, fingerprint=given["fingerprint"])
        return Response(self.get_serializer(finding).data)


class CheckedRunViewSet(_ComparedViewSet[CheckedRun]):
    """Each run that was due during a visit, with its verdict."""

    queryset = CheckedRun.objects.select_related("line").defer("line__geometry")
    serializer_class = CheckedRunSerializer
    filterset_class = _CheckedRunFilter


def _compared_months() -> set[datetime.date]:
    reported = ReportPeriod.objects.filter(in_force=True).values_list("month", flat=True)
    return {*reported, *MonthCheck.objects.values_list("month", flat=True)}


def register(router: BaseRouter) -> None:
    router.register("findings", FindingViewSet, basename="api-finding")
    router.register("checked-runs", CheckedRunViewSet, basename="api-checked-run")
