"""Service quality by month and line, and survey stays."""

from typing import Any

from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, status, viewsets
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import BaseRouter

from agency.api.common import IdField, id_today
from agency.core.roles import Role
from agency.models import Line, Stop
from agency.models.complaints import LONGEST_STAY
from agency.network.identity import line_with_id, stop_with_id
from contracts.core.months import months_with_records, parse_month
from contracts.quality import surveys
from contracts.quality.monthly import MonthQuality, month_quality


class SampledShareSerializer(serializers.Serializer[Any]):
    count = serializers.IntegerField()
    sample = serializers.IntegerField()
    value = serializers.FloatField(allow_null=True)
    low = serializers.FloatField(allow_null=True, help_text=_("Of Wilson's 95% interval."))
    high = serializers.FloatField(allow_null=True)


class RunningSerializer(serializers.Serializer[Any]):
    seen = SampledShareSerializer(help_text=_("Of the runs whose whole window lay inside a visit."))
    scheduled = serializers.IntegerField()
    claimed = serializers.FloatField(allow_null=True, help_text=_("By the operator's report, if there is one."))


class PunctualitySerializer(serializers.Serializer[Any]):
    early = serializers.IntegerField()
    on_time = serializers.IntegerField()
    late = serializers.IntegerField()
    share = SampledShareSerializer()


class WaitsSerializer(serializers.Serializer[Any]):
    excess_minutes = serializers.FloatField(allow_null=True, help_text=_("Null where it is not measurable."))
    observed_minutes = serializers.FloatField(source="observed.wait_minutes", allow_null=True)
    scheduled_minutes = serializers.FloatField(source="scheduled.wait_minutes", allow_null=True)
    gaps = serializers.IntegerField(source="observed.count")
    stays = serializers.IntegerField(help_text=_("Of at least four headways, once for each line and direction."))
    short_stays = serializers.IntegerField()


class MeasuresSerializer(serializers.Serializer[Any]):
    did_not_stop = SampledShareSerializer(source="measures.did_not_stop")
    left_early = serializers.IntegerField(source="measures.left_early")
    turned_short = serializers.IntegerField(source="measures.turned_short")
    punctuality = PunctualitySerializer(source="measures.punctuality")
    waits = WaitsSerializer(source="measures.waits")


class PlaceQualitySerializer(MeasuresSerializer):
    stop = IdField()
    stop_name = serializers.CharField(source="stop.name")
    direction = serializers.IntegerField(help_text=_("-1 where it is not known."))


class LineQualitySerializer(MeasuresSerializer):
    line = IdField()
    name = serializers.CharField(source="line.name")
    running = RunningSerializer()
    places = PlaceQualitySerializer(many=True)


class QualityMonthSerializer(serializers.Serializer[Any]):
    month = serializers.CharField()


class MonthQualitySerializer(MeasuresSerializer):
    month = serializers.SerializerMethodField()
    visits = serializers.IntegerField()
    predicted = serializers.FloatField(help_text=_("The share of runs that the game expects to be made."))
    running = RunningSerializer()
    lines = LineQualitySerializer(many=True)

    def get_month(self, quality: MonthQuality) -> str:
        return f"{quality.month:%Y-%m}"


class QualityViewSet(viewsets.ViewSet):
    read_roles = (Role.MANAGER,)
    lookup_field = "month"

    @extend_schema(responses=QualityMonthSerializer(many=True))
    def list(self, request: Request) -> Response:
        """The months that have records, newest first."""
        return Response([{"month": f"{month:%Y-%m}"} for month in months_with_records()])

    @extend_schema(
        parameters=[OpenApiParameter("month", str, "path", description="Such as 2026-11.")],
        responses=MonthQualitySerializer,
    )
    def retrieve(self, request: Request, month: str) -> Response:
        """A month's service quality. Shares run from 0 to 1. The visits are not a random sample."""
        return Response(MonthQualitySerializer(month_quality(parse_month(month))).data)


class PlaceField(serializers.SlugRelatedField[Any]):
    """A line or a stop, by the id that it has today."""

    def to_internal_value(self, data: Any) -> Line | Stop:
        places: Any = self.get_queryset()
        with_id = line_with_id if places.model is Line else stop_with_id
        if (place := with_id(str(data).replace("\0", ""))) is None:
            self.fail("does_not_exist", slug_name=self.slug_field, value=str(data))
        return place

    def to_representation(self, value: Any) -> str:
        return id_today(value, self.context)


class SurveySerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(read_only=True, help_text=_("Follow it among the complaints."))
    line = PlaceField("gtfs_id", queryset=Line.objects.all())
    stop = PlaceField("gtfs_id", queryset=Stop.objects.all(), allow_null=True, default=None)
    minutes = serializers.IntegerField(
        source="least_stay",
        min_value=1,
        max_value=LONGEST_STAY,
        required=False,
        help_text=_("By default six headways."),
    )


class SurveyViewSet(viewsets.ViewSet):
    write_roles = (Role.PLANNER,)

    @extend_schema(request=SurveySerializer, responses={201: SurveySerializer})
    def create(self, request: Request) -> Response:
        """Order a stay long enough to measure a line's excess wait."""
        asked = SurveySerializer(data=request.data)
        asked.is_valid(raise_exception=True)
        data = asked.validated_data
        survey = surveys.order(data["line"], data["stop"], data.get("least_stay"), request.user)
        return Response(SurveySerializer(survey).data, status.HTTP_201_CREATED)


def register(router: BaseRouter) -> None:
    router.register("quality", QualityViewSet, basename="api-quality")
    router.register("surveys", SurveyViewSet, basename="api-survey")
