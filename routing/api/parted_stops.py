from typing import Any

from rest_framework import mixins, serializers, viewsets

from agency.core.roles import Role
from routing.api.fields import StopField
from routing.models import PartedStops
from routing.plans.parted_stops import join_stops, part_stops


class PartedStopsSerializer(serializers.ModelSerializer[PartedStops]):
    first = StopField()
    second = StopField()

    class Meta:
        model = PartedStops
        fields = ["id", "first", "second"]
        validators: list[Any] = []  # parting them twice gives the same record

    def create(self, validated_data: dict[str, Any]) -> PartedStops:
        return part_stops(validated_data["first"], validated_data["second"], self.context["request"].user)


class PartedStopsViewSet(mixins.CreateModelMixin, mixins.DestroyModelMixin, viewsets.ReadOnlyModelViewSet[PartedStops]):
    """Pairs of stops that are close, but cannot be watched from each other. Their order does not matter."""

    queryset = PartedStops.objects.select_related("first", "second")
    serializer_class = PartedStopsSerializer
    write_roles = (Role.PLANNER,)

    def perform_destroy(self, instance: PartedStops) -> None:
        join_stops(instance, self.request.user)
