import django_filters as filters
from django.db.models import Prefetch
from django.utils.translation import gettext_lazy as _
from rest_framework import mixins, serializers

from agency.api.common import NetworkViewSet
from agency.api.filters import IdFilter
from agency.lib.clock import format_time
from agency.models import Line, Visit


class ServiceTimeField(serializers.CharField):
    def to_representation(self, value: int) -> str:  # type: ignore[override]
        return format_time(value)


class VisitSerializer(serializers.ModelSerializer[Visit]):
    stop = serializers.CharField(source="stop.gtfs_id")
    stop_name = serializers.CharField(source="stop.name")
    start = ServiceTimeField(help_text=_("A service-day time, which may pass 24:00:00."))
    end = ServiceTimeField()
    actual_start = ServiceTimeField(allow_null=True, help_text=_("When the controller really arrived."))
    actual_end = ServiceTimeField(allow_null=True)
    lines = serializers.SerializerMethodField(help_text=_("The ids of the lines checked."))

    class Meta:
        model = Visit
        fields = [
            *("id", "date", "start", "end", "stop", "stop_name", "lines", "controller"),
            *("status", "actual_start", "actual_end", "no_bus_passed", "skip_reason"),
        ]

    def get_lines(self, visit: Visit) -> list[str]:
        return [line.gtfs_id for line in visit.lines.all()]


class VisitFilter(filters.FilterSet):
    date_from = filters.DateFilter("date", "gte")
    date_to = filters.DateFilter("date", "lte")
    stop = IdFilter("stop__gtfs_id", help_text=_("A stop's id."))
    line = IdFilter("lines__gtfs_id", help_text=_("The id of a line that the visit checks."))

    class Meta:
        model = Visit
        fields = ["date", "controller", "status"]


class VisitViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, NetworkViewSet[Visit]):
    """The visits of published plans, past and to come, latest day first."""

    queryset = Visit.objects.select_related("stop").prefetch_related(Prefetch("lines", Line.objects.only("gtfs_id")))
    serializer_class = VisitSerializer
    filterset_class = VisitFilter
