"""The share of runs hidden in all, in the API."""

from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import BaseRouter

from agency.api.common import IdField
from agency.core.roles import Role
from contracts.api.common import MonthField, ObjectField
from contracts.core.months import PATTERN, parse_month
from contracts.findings.hiding import hiding_by_line, hiding_in
from contracts.findings.refresh import check_month
from contracts.models.findings import MonthCheck


class ShareRangeSerializer(serializers.Serializer[Any]):
    estimate = serializers.FloatField()
    low = serializers.FloatField()
    high = serializers.FloatField()


class RunRangeSerializer(serializers.Serializer[Any]):
    estimate = serializers.IntegerField()
    low = serializers.IntegerField()
    high = serializers.IntegerField()


class MoneyRangeSerializer(serializers.Serializer[Any]):
    estimate = serializers.DecimalField(None, 2, min_value=Decimal(0))
    low = serializers.DecimalField(None, 2, min_value=Decimal(0))
    high = serializers.DecimalField(None, 2, min_value=Decimal(0))


class HiddenSerializer(serializers.Serializer[Any]):
    scheduled = serializers.IntegerField(help_text=_("Runs on the days that a report covers."))
    reported = serializers.IntegerField()
    buses_expected = serializers.FloatField()
    buses_seen = serializers.FloatField()
    share = ShareRangeSerializer(help_text=_("Of the runs scheduled, with a 95% interval."))
    runs = RunRangeSerializer()
    fines_not_paid = MoneyRangeSerializer(allow_null=True, help_text=_("What reporting them would have cost."))


class HiddenOfLineSerializer(serializers.Serializer[Any]):
    line = IdField()
    hidden = HiddenSerializer()


class SelectivitySerializer(serializers.Serializer[Any]):
    watched = serializers.IntegerField(help_text=_("Runs due where a controller stood."))
    reported = serializers.IntegerField()
    expected = serializers.FloatField(help_text=_("If they had been reported like the runs around them."))
    by_luck = serializers.FloatField(help_text=_("The one-sided p-value."))
    is_selective = serializers.BooleanField()


class HidingSerializer(serializers.Serializer[Any]):
    month = MonthField()
    currency = serializers.CharField()
    hidden = HiddenSerializer(allow_null=True)
    selectivity = SelectivitySerializer(allow_null=True)
    assumed = ObjectField(allow_null=True, help_text=_("What was learnt of delays, the record and the controllers."))


class HidingByLineSerializer(HidingSerializer):
    lines = HiddenOfLineSerializer(many=True)


class HiddenShareViewSet(viewsets.GenericViewSet[MonthCheck]):
    read_roles = write_roles = (Role.MANAGER,)
    queryset = MonthCheck.objects.only("month", "estimates").order_by("-month")
    serializer_class = HidingSerializer
    filter_backends = []
    lookup_field, lookup_value_regex = "month", PATTERN

    def list(self, request: Request) -> Response:
        """Each month as it was last compared, newest first."""
        page = self.paginate_queryset(self.get_queryset()) or []
        return self.get_paginated_response(HidingSerializer([hiding_in(check) for check in page], many=True).data)

    @extend_schema(parameters=[OpenApiParameter("month", str, "path")], responses=HidingByLineSerializer)
    def retrieve(self, request: Request, month: str) -> Response:
        """One month, with its lines. It is compared again first if it has changed."""
        check = check_month(parse_month(month))
        lines = [{"line": line, "hidden": hidden} for line, hidden in hiding_by_line(check)]
        return Response(HidingByLineSerializer({**vars(hiding_in(check)), "lines": lines}).data)


def register(router: BaseRouter) -> None:
    router.register("hidden-share", HiddenShareViewSet, basename="api-hidden-share")
