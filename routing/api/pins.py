from typing import Any

import django_filters
from django.db.models import QuerySet
from django_filters.rest_framework import DjangoFilterBackend
from rest_framework import mixins, viewsets

from agency.api.absences import PeriodFilter, PeriodSerializer
from agency.api.timing import TimedSerializer
from agency.core.roles import Role
from agency.network.identity import stop_with_id
from routing.api.fields import StopField
from routing.models import Pin
from routing.plans.pins import set_pin


class PinSerializer(TimedSerializer, PeriodSerializer[Pin]):
    stop = StopField()

    class Meta:
        model = Pin
        fields = ["id", "stop", "kind", "first_date", "last_date", "least_stay", "time_from", "time_to", "weekdays"]

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        return PeriodSerializer.validate(self, super().validate(attrs))

    def create(self, validated_data: dict[str, Any]) -> Pin:
        return set_pin(Pin(created_by=self.context["request"].user, **validated_data))


class PinFilter(PeriodFilter):
    stop = django_filters.CharFilter(method="at_stop")
    kind = django_filters.ChoiceFilter(choices=Pin.Kind.choices)

    def at_stop(self, pins: QuerySet[Pin], name: str, stop_id: str) -> QuerySet[Pin]:
        return pins.filter(stop=stop_with_id(stop_id))


class PinViewSet(mixins.CreateModelMixin, mixins.DestroyModelMixin, viewsets.ReadOnlyModelViewSet[Pin]):
    """Stops that plans must visit, or keep away from. Where two orders for a stop clash, the newer holds."""

    queryset = Pin.objects.select_related("stop")
    serializer_class = PinSerializer
    filter_backends = [DjangoFilterBackend]
    filterset_class = PinFilter
    write_roles = (Role.PLANNER,)
