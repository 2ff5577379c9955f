"""What the network's API views share."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

from django.db.models import Model
from django.http import Http404
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers, viewsets
from rest_framework.reverse import reverse

from agency.core.converters import GtfsIdConverter
from agency.core.roles import Role
from agency.models import Line, Operator, Stop
from agency.network.feeds import today
from agency.network.identity import FeedIds, ids_on

Row = TypeVar("Row", bound=Model)


class NetworkViewSet(viewsets.GenericViewSet[Row]):
    """Office staff read, and planners write."""

    write_roles = (Role.PLANNER,)
    filter_backends = [DjangoFilterBackend]


class ByGtfsIdViewSet(NetworkViewSet[Row]):
    lookup_field = "gtfs_id"
    lookup_value_regex = GtfsIdConverter.regex
    http_method_names = ["get", "patch", "head", "options"]
    with_id: Callable[[str], Row | None]

    def initial(self, request: Any, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if "gtfs_id" in kwargs:
            self.kwargs = {"gtfs_id": GtfsIdConverter().to_python(kwargs["gtfs_id"])}

    def get_object(self) -> Row:
        row = type(self).with_id(self.kwargs["gtfs_id"])
        if row is None or (found := self.filter_queryset(self.get_queryset()).filter(pk=row.pk).first()) is None:
            raise Http404
        self.check_object_permissions(self.request, found)
        return found


def id_today(row: Line | Stop | Operator, context: Any) -> str:
    """Its id in the feed in force, which is the one that leads back to it, or else the last that it had."""
    return row.gtfs_id if isinstance(row, Operator) else ids_today(context).id_of(row)


def ids_today(context: Any) -> FeedIds:
    """Read once for all the rows of an answer."""
    if "feed_ids" not in context:
        context["feed_ids"] = ids_on(today())
    ids: FeedIds = context["feed_ids"]
    return ids


@extend_schema_field(str)
class IdField(serializers.RelatedField[Any, Any, str]):
    """A line or a stop, by `id_today`."""

    def __init__(self, **options: Any) -> None:
        options["read_only"] = True
        super().__init__(**options)

    @classmethod
    def many_init(cls, *args: Any, **options: Any) -> Any:
        return super().many_init(*args, **options | {"read_only": True})

    def to_representation(self, value: Any) -> str:
        return id_today(value, self.context)


class GtfsUrlField(serializers.URLField):
    """The address of a row that goes by its GTFS id."""

    def __init__(self, route: str) -> None:
        super().__init__(source="*", read_only=True)
        self.route = route

    def to_representation(self, value: Any) -> str:
        gtfs_id = GtfsIdConverter().to_url(id_today(value, self.context))
        return reverse(self.route, args=[gtfs_id], request=self.context["request"])


class FiniteField(serializers.FloatField):
    """NaN slips through every limit, and JSON cannot hold it."""

    def to_internal_value(self, data: Any) -> float:
        number = super().to_internal_value(data)
        if not math.isfinite(number):
            self.fail("invalid")
        return number
