from operator import attrgetter
from typing import Any

import django_filters as filters
from django.db.models import Prefetch
from django.utils.translation import gettext_lazy as _
from rest_framework import mixins, serializers

from agency.api.common import NetworkViewSet
from agency.api.filters import LineIdFilter, StopIdFilter
from agency.lib.clock import format_time
from agency.models import Line, Visit
from agency.network.dated_ids import id_on


class ServiceTimeField(serializers.CharField):
    def to_representation(self, value: int) -> str:  # type: ignore[override]
        return format_time(value)


class DatedIdField(serializers.CharField):
    """The id that a line or a stop had on a date of the record, which a later feed does not change."""

    def __init__(self, date: str, **options: Any) -> None:
        super().__init__(**options)
        self._date_of = attrgetter(date)

    def get_attribute(self, instance: Any) -> Any:
        place: Any = super().get_attribute(instance)
        return place and id_on(self._date_of(instance), place)


class VisitSerializer(serializers.ModelSerializer[Visit]):
    stop = DatedIdField("date")
    stop_name = serializers.CharField(source="stop.name")
    start = ServiceTimeField(help_text=_("A service-day time, which may pass 24:00:00."))
    end = ServiceTimeField()
    actual_start = ServiceTimeField(allow_null=True, help_text=_("When the controller really arrived."))
    actual_end = ServiceTimeField(allow_null=True)
    lines = serializers.SerializerMethodField(help_text=_("The ids of the lines checked."))
    nearby_stops = serializers.SerializerMethodField(help_text=_("The ids of the other stops watched from there."))

    class Meta:
        model = Visit
        fields = [
            *("id", "date", "start", "end", "stop", "stop_name", "lines", "controller"),
            *("status", "actual_start", "actual_end", "no_bus_passed", "skip_reason"),
            *("nearby_stops", "count_incomplete", "origin", "surveyor", "for_request"),
        ]

    def get_lines(self, visit: Visit) -> list[str]:
        return [id_on(visit.date, line) for line in visit.lines.all()]

    def get_nearby_stops(self, visit: Visit) -> list[str]:
        return [id_on(visit.date, place.stop) for place in visit.nearby.all()]


class VisitFilter(filters.FilterSet):
    date_from = filters.DateFilter("date", "gte")
    date_to = filters.DateFilter("date", "lte")
    stop = StopIdFilter("stop", help_text=_("A stop's id."))
    line = LineIdFilter("lines", help_text=_("The id of a line that the visit checks."))

    class Meta:
        model = Visit
        fields = ["date", "controller", "status", "origin"]


class VisitViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, NetworkViewSet[Visit]):
    """The visits of published plans, past and to come, latest day first."""

    queryset = Visit.objects.select_related("stop").prefetch_related(
        Prefetch("lines", Line.objects.only("gtfs_id")), "nearby__stop"
    )
    serializer_class = VisitSerializer
    filterset_class = VisitFilter
