"""What the network's API views share."""

import math
from typing import Any, TypeVar

from django.db.models import Model
from django_filters.rest_framework import DjangoFilterBackend
from rest_framework import serializers, viewsets
from rest_framework.reverse import reverse

from agency.core.converters import GtfsIdConverter
from agency.core.roles import Role

Row = TypeVar("Row", bound=Model)


class NetworkViewSet(viewsets.GenericViewSet[Row]):
    """Office staff read, and planners write."""

    write_roles = (Role.PLANNER,)
    filter_backends = [DjangoFilterBackend]


class ByGtfsIdViewSet(NetworkViewSet[Row]):
    lookup_field = "gtfs_id"
    lookup_value_regex = GtfsIdConverter.regex
    http_method_names = ["get", "patch", "head", "options"]

    def initial(self, request: Any, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if "gtfs_id" in kwargs:
            self.kwargs = {"gtfs_id": GtfsIdConverter().to_python(kwargs["gtfs_id"])}


class GtfsUrlField(serializers.URLField):
    """The address of a row that goes by its GTFS id."""

    def __init__(self, route: str) -> None:
        super().__init__(source="gtfs_id", read_only=True)
        self.route = route

    def to_representation(self, value: str) -> str:
        return reverse(self.route, args=[GtfsIdConverter().to_url(value)], request=self.context["request"])


class FiniteField(serializers.FloatField):
    """NaN slips through every limit, and JSON cannot hold it."""

    def to_internal_value(self, data: Any) -> float:
        number = super().to_internal_value(data)
        if not math.isfinite(number):
            self.fail("invalid")
        return number
