from typing import Any

import django_filters
from django.utils.translation import gettext_lazy as _
from django_filters.rest_framework import DjangoFilterBackend
from rest_framework import mixins, serializers, viewsets

from agency.api.absences import PeriodFilter, PeriodSerializer
from agency.core.roles import Role
from agency.models import Stop
from routing.models import Pin
from routing.plans.pins import set_pin


class PinSerializer(PeriodSerializer[Pin]):
    stop = serializers.SlugRelatedField("gtfs_id", queryset=Stop.objects.all(), help_text=_("The stop's GTFS id."))

    class Meta:
        model = Pin
        fields = ["id", "stop", "kind", "first_date", "last_date", "least_stay"]

    def create(self, validated_data: dict[str, Any]) -> Pin:
        return set_pin(Pin(created_by=self.context["request"].user, **validated_data))


class PinFilter(PeriodFilter):
    stop = django_filters.CharFilter("stop__gtfs_id")
    kind = django_filters.ChoiceFilter(choices=Pin.Kind.choices)


class PinViewSet(mixins.CreateModelMixin, mixins.DestroyModelMixin, viewsets.ReadOnlyModelViewSet[Pin]):
    """Stops that plans must visit, or keep away from. Where two periods overlap for a stop, the newer holds."""

    queryset = Pin.objects.select_related("stop")
    serializer_class = PinSerializer
    filter_backends = [DjangoFilterBackend]
    filterset_class = PinFilter
    write_roles = (Role.PLANNER,)
