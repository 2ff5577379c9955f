from collections.abc import Mapping, Sequence
from typing import Any

from django.utils.translation import gettext_lazy as _
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import BaseRouter

from agency.lib.clock import format_time
from routing.coverage.report import MOST_WEEKS, USUAL_WEEKS, Report
from routing.forms.coverage import DATE_LIMITS


class CoverageQuerySerializer(serializers.Serializer[Any]):
    date = serializers.DateField(
        required=False, validators=list(DATE_LIMITS), help_text=_("The last day that counts. Today by default.")
    )
    weeks = serializers.IntegerField(
        default=USUAL_WEEKS, min_value=1, max_value=MOST_WEEKS, help_text=_("How far counts and the trend look back.")
    )


class HourCountSerializer(serializers.Serializer[Any]):
    weekday = serializers.IntegerField(help_text=_("0 is Monday."))
    hour = serializers.IntegerField()
    checks = serializers.IntegerField()


class TrendDaySerializer(serializers.Serializer[Any]):
    date = serializers.DateField()
    stops_covered = serializers.IntegerField(help_text=_("In the target period that ends on this date."))
    lines_checked = serializers.IntegerField()


class TallySerializer(serializers.Serializer[Any]):
    scheduled = serializers.IntegerField(help_text=_("A run counts once on each day that it is scheduled."))
    watched = serializers.IntegerField(help_text=_("`made` and `unreported` together."))
    made = serializers.IntegerField(help_text=_("Watched in a visit that was made."))
    unreported = serializers.IntegerField(help_text=_("Watched only in visits that nobody has reported on."))
    out_of_reach = serializers.IntegerField(help_text=_("On the road only while no weekly shift can be."))
    share = serializers.FloatField(allow_null=True, help_text=_("`watched` over `scheduled`."))


class BandSerializer(serializers.Serializer[Any]):
    hour = serializers.IntegerField(help_text=_("The runs start in the two hours from this one."))
    runs = TallySerializer()


class VisitCountsSerializer(serializers.Serializer[Any]):
    made = serializers.IntegerField()
    unreported = serializers.IntegerField()
    skipped = serializers.IntegerField()


class OutOfReachSerializer(serializers.Serializer[Any]):
    weekdays = serializers.ListField(child=serializers.IntegerField(), help_text=_("0 is Monday."))
    start = serializers.CharField()
    end = serializers.CharField()


def _bands(bands: Mapping[int, object]) -> list[dict[str, object]]:
    return [{"hour": hour, "runs": runs} for hour, runs in bands.items()]


class CoverageSerializer(serializers.Serializer[Any]):
    date = serializers.DateField()
    weeks = serializers.IntegerField()
    target_days = serializers.IntegerField()
    stops_in_scope = serializers.IntegerField()
    stops_covered = serializers.IntegerField(help_text=_("In the last `target_days` days."))
    lines_in_scope = serializers.IntegerField()
    lines_checked = serializers.IntegerField(help_text=_("In the last `target_days` days."))
    checks = serializers.IntegerField(help_text=_("Visits that checked a line, in the last `weeks` weeks."))
    skipped = serializers.IntegerField()
    hours = HourCountSerializer(many=True)
    trend = TrendDaySerializer(many=True)
    all_lines_in_scope = serializers.IntegerField(help_text=_("The contract's lines, frequent or not."))
    all_lines_checked = serializers.IntegerField(help_text=_("In the last `target_days` days."))
    visits = VisitCountsSerializer()
    runs_since = serializers.DateField(source="grid.first", help_text=_("The first day whose runs count."))
    runs = TallySerializer(source="grid.total")
    bands = serializers.SerializerMethodField()
    out_of_reach = serializers.SerializerMethodField()

    @extend_schema_field(BandSerializer(many=True))
    def get_bands(self, report: Report) -> Any:
        return BandSerializer(_bands(report.grid.bands), many=True).data

    @extend_schema_field(OutOfReachSerializer(many=True))
    def get_out_of_reach(self, report: Report) -> list[dict[str, Any]]:
        return [
            {"weekdays": gap.weekdays, "start": format_time(start), "end": format_time(end)}
            for gap in report.gaps
            for start, end in gap.spans
        ]


class StopCoverageSerializer(serializers.Serializer[Any]):
    id = serializers.CharField(source="stop.gtfs_id")
    name = serializers.CharField(source="stop.name")
    lat = serializers.FloatField(source="stop.lat")
    lon = serializers.FloatField(source="stop.lon")
    last_visited = serializers.DateField(allow_null=True)
    last_covered = serializers.DateField(allow_null=True)
    days_since_covered = serializers.IntegerField(allow_null=True)


class LineCoverageSerializer(serializers.Serializer[Any]):
    id = serializers.CharField(source="line.gtfs_id")
    name = serializers.CharField(source="line.name")
    last_checked = serializers.DateField(allow_null=True)
    days_since_checked = serializers.IntegerField(allow_null=True)
    days_checked = serializers.IntegerField(help_text=_("In the last `weeks` weeks."))


class LineRunsSerializer(LineCoverageSerializer):
    frequent = serializers.BooleanField()
    runs = TallySerializer()
    bands = BandSerializer(many=True)


class _OneReport(AutoSchema):
    def _is_list_view(self, serializer: Any = None) -> bool:
        return getattr(self.view, "action", None) != "list"


@extend_schema(parameters=[CoverageQuerySerializer])
class CoverageViewSet(viewsets.GenericViewSet[Any]):
    filter_backends = ()
    schema = _OneReport()

    @extend_schema(responses=CoverageSerializer)
    def list(self, request: Request) -> Response:
        """How much of the network has been watched, at which hours, and the trend."""
        return Response(CoverageSerializer(self._report()).data)

    @action(detail=False, serializer_class=StopCoverageSerializer)
    def stops(self, request: Request) -> Response:
        """The stops of the frequent lines. Those that have waited longest come first."""
        return self._page(self._report().stops)

    @action(detail=False, serializer_class=LineCoverageSerializer)
    def lines(self, request: Request) -> Response:
        """The frequent lines. Those that have waited longest come first."""
        return self._page(self._report().lines)

    @action(detail=False, serializer_class=LineRunsSerializer)
    def runs(self, request: Request) -> Response:
        """Every line of the contract, frequent or not, with its runs scheduled and watched by time of day."""
        rows = self._report().runs_by_line
        return self._page([{**vars(own), "runs": row.total, "bands": _bands(row.bands)} for row, own in rows])

    def _report(self) -> Report:
        query = CoverageQuerySerializer(data=self.request.query_params)
        query.is_valid(raise_exception=True)
        return Report(**query.validated_data)

    def _page(self, rows: Sequence[Any]) -> Response:
        return self.get_paginated_response(self.get_serializer(self.paginate_queryset(rows), many=True).data)


def register(router: BaseRouter) -> None:
    router.register("coverage", CoverageViewSet, basename="api-coverage")
