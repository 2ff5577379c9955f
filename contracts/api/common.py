"""What the contract's API views share."""

import datetime
from typing import Any, TypeVar

import django_filters as filters
from django.db.models import Model, QuerySet
from django.utils.translation import gettext_lazy as _
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import mixins, serializers, viewsets

from agency.core.roles import Role
from agency.errors import InputError
from contracts.core.months import parse_month

_Row = TypeVar("_Row", bound=Model)


@extend_schema_field({"type": "string", "example": "2026-11"})
class MonthField(serializers.Field[datetime.date, str, str, Any]):
    def to_internal_value(self, data: str) -> datetime.date:
        try:
            return parse_month(str(data))
        except InputError as error:
            raise serializers.ValidationError(str(error)) from error

    def to_representation(self, value: datetime.date) -> str:
        return f"{value:%Y-%m}"


@extend_schema_field(OpenApiTypes.OBJECT)
class ObjectField(serializers.JSONField):
    pass


class ManagersViewSet(mixins.ListModelMixin, viewsets.GenericViewSet[_Row]):
    read_roles = write_roles = (Role.MANAGER,)
    filter_backends = [DjangoFilterBackend]

    def given(self, shape: type[serializers.Serializer[Any]]) -> dict[str, Any]:
        serializer = shape(data=self.request.data)
        serializer.is_valid(raise_exception=True)
        return dict(serializer.validated_data)


class MonthFilter(filters.FilterSet):
    month = filters.CharFilter(method="in_month", help_text=_("Such as 2026-11."))
    month_field = "month"

    def in_month(self, rows: QuerySet[Any], name: str, text: str) -> QuerySet[Any]:
        return rows.filter(**{self.month_field: parse_month(text)})
