from typing import Any

from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema, extend_schema_serializer
from rest_framework import mixins, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from agency.api.common import ByGtfsIdViewSet, FiniteField, GtfsUrlField, IdField, NetworkViewSet, ids_today
from agency.api.filters import LineFilter, StopFilter
from agency.gtfs.modes import mode_of
from agency.models import Line, LineStop, Operator, Stop
from agency.network.geojson import as_geojson
from agency.network.identity import line_with_id, operator_with_id, stop_with_id
from agency.network.operators import set_in_contract
from agency.network.ridership import MOST_PASSENGERS, set_passengers
from agency.network.search import with_lines


class OperatorSerializer(serializers.ModelSerializer[Operator]):
    id = serializers.CharField(source="gtfs_id", read_only=True)
    url = GtfsUrlField("api-operator-detail")

    class Meta:
        model = Operator
        fields = ["id", "url", "name", "in_contract", "retired"]
        read_only_fields = ["name", "retired"]

    def update(self, instance: Operator, validated_data: dict[str, Any]) -> Operator:
        if "in_contract" in validated_data:
            set_in_contract({instance.pk: validated_data["in_contract"]}, self.context["request"].user)
        return Operator.objects.get(pk=instance.pk)


class LineSerializer(serializers.ModelSerializer[Line]):
    id = IdField(source="*")
    url = GtfsUrlField("api-line-detail")
    operator = serializers.CharField(source="operator.gtfs_id", read_only=True)
    mode = serializers.SerializerMethodField()
    route_ids = serializers.SerializerMethodField(help_text=_("Its routes in the feed in force."))

    class Meta:
        model = Line
        read_only_fields = ["short_name", "long_name", "route_type", "colour", "km", "daily_runs", "retired"]
        fields = ["id", "url", "operator", "mode", *read_only_fields, "passengers", "route_ids"]
        extra_kwargs = {"passengers": {"max_value": MOST_PASSENGERS}}

    def update(self, instance: Line, validated_data: dict[str, Any]) -> Line:
        if "passengers" in validated_data:
            set_passengers({instance.pk: validated_data["passengers"]}, self.context["request"].user)
        return Line.objects.get(pk=instance.pk)

    def get_mode(self, line: Line) -> str:
        return mode_of(line.route_type)

    def get_route_ids(self, line: Line) -> list[str]:
        return [route for route, pk in ids_today(self.context).line_pk.items() if pk == line.pk]


class CallSerializer(serializers.ModelSerializer[LineStop]):
    line = IdField()
    direction = serializers.SerializerMethodField()

    class Meta:
        model = LineStop
        fields = ["line", "direction", "headsign"]

    def get_direction(self, call: LineStop) -> int | None:
        return None if call.direction < 0 else call.direction


class StopSerializer(serializers.ModelSerializer[Stop]):
    id = IdField(source="*")
    url = GtfsUrlField("api-stop-detail")
    own_value = FiniteField(min_value=0, max_value=1000, allow_null=True, help_text=_("Null for the usual value."))
    lines = CallSerializer(source="line_stops", many=True, read_only=True)
    distance = serializers.IntegerField(read_only=True, allow_null=True, help_text=_("Metres from `near`, if given."))

    class Meta:
        model = Stop
        read_only_fields = ["code", "name", "lat", "lon", "is_terminal", "retired"]
        fields = ["id", "url", *read_only_fields, "own_value", "lines", "distance"]


@extend_schema_serializer(many=False)
class FeatureCollectionSerializer(serializers.Serializer[Any]):
    type = serializers.CharField()
    features = serializers.ListField(child=serializers.DictField())


class OperatorViewSet(
    mixins.ListModelMixin, mixins.RetrieveModelMixin, mixins.UpdateModelMixin, ByGtfsIdViewSet[Operator]
):
    """The operators of the feeds. A planner may say which of them the contract covers."""

    queryset = Operator.objects.all()
    serializer_class = OperatorSerializer
    with_id = staticmethod(operator_with_id)
    filterset_fields = ["in_contract", "retired"]


class LineViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, mixins.UpdateModelMixin, ByGtfsIdViewSet[Line]):
    """Lines, retired ones included. A planner may set a line's passengers a year."""

    queryset = Line.objects.select_related("operator").defer("geometry")
    serializer_class = LineSerializer
    with_id = staticmethod(line_with_id)
    filterset_class = LineFilter


class StopViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, mixins.UpdateModelMixin, ByGtfsIdViewSet[Stop]):
    """Stops, retired ones included. A planner may set a stop's own value."""

    queryset = with_lines(Stop.objects.all())
    serializer_class = StopSerializer
    with_id = staticmethod(stop_with_id)
    filterset_class = StopFilter


class LineFeatureViewSet(NetworkViewSet[Line]):
    """Every line that matches, as one GeoJSON FeatureCollection."""

    queryset = Line.objects.all()
    serializer_class = FeatureCollectionSerializer
    filterset_class = LineFilter
    pagination_class = None

    @extend_schema(filters=True)
    def list(self, request: Request) -> Response:
        return Response(as_geojson(lines=self.filter_queryset(self.get_queryset())))


class StopFeatureViewSet(NetworkViewSet[Stop]):
    """Every stop that matches, as one GeoJSON FeatureCollection."""

    queryset = Stop.objects.all()
    serializer_class = FeatureCollectionSerializer
    filterset_class = StopFilter
    pagination_class = None

    @extend_schema(filters=True)
    def list(self, request: Request) -> Response:
        return Response(as_geojson(stops=self.filter_queryset(self.get_queryset())))
