"""Claimed excuses in the API."""

from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from agency.api.visits import ServiceTimeField
from agency.errors import InputError
from agency.lib.clock import parse_time
from contracts.api.common import ManagersViewSet
from contracts.checking.runs import RunKey
from contracts.core.months import parse_month
from contracts.decisions import excuses
from contracts.models.statements import RejectedExcuse


class ExcuseSerializer(serializers.Serializer[excuses.Admission]):
    date = serializers.DateField(source="run.date")
    trip_id = serializers.CharField(source="run.trip_id")
    trip_start = ServiceTimeField(source="run.start")
    cause = serializers.CharField(source="row.cause")
    excused = serializers.BooleanField(source="is_excused")
    reason = serializers.CharField(source="rejection.reason", default="", help_text="Why it was rejected.")


class ExcusedRunSerializer(serializers.Serializer[Any]):
    date = serializers.DateField()
    trip_id = serializers.CharField(trim_whitespace=False)
    trip_start = serializers.CharField(help_text="Such as 08:10:00.")

    def validate_trip_start(self, text: str) -> int:
        try:
            return parse_time(text)
        except (InputError, ValueError) as error:
            raise serializers.ValidationError(_("Write a time like 08:10:00.")) from error


class RejectExcuseSerializer(ExcusedRunSerializer):
    reason = serializers.CharField(max_length=500)


class ExcuseViewSet(ManagersViewSet[RejectedExcuse]):
    """The reported misses whose cause would excuse them."""

    queryset = RejectedExcuse.objects.none()
    serializer_class = ExcuseSerializer  # type: ignore[assignment]

    @extend_schema(parameters=[OpenApiParameter("month", required=True)])
    def list(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        claims: Any = excuses.excuses_in(parse_month(request.query_params.get("month", "")))
        return self.get_paginated_response(self.get_serializer(self.paginate_queryset(claims), many=True).data)

    @extend_schema(request=RejectExcuseSerializer, responses={204: None})
    @action(detail=False, methods=["post"])
    def reject(self, request: Request) -> Response:
        """Fine one run as a reported miss, whatever cause is claimed."""
        given = self.given(RejectExcuseSerializer)
        excuses.reject([_run(given)], given["reason"], request.user)
        return Response(status=status.HTTP_204_NO_CONTENT)

    @extend_schema(request=ExcusedRunSerializer, responses={204: None})
    @action(detail=False, methods=["post"])
    def allow(self, request: Request) -> Response:
        """Take a rejection back."""
        excuses.allow([_run(self.given(ExcusedRunSerializer))], request.user)
        return Response(status=status.HTTP_204_NO_CONTENT)


def _run(given: dict[str, Any]) -> RunKey:
    return RunKey(given["date"], given["trip_id"], given["trip_start"])
