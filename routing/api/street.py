"""What a phone talks to, and what was seen."""

from typing import Any, cast

import django_filters as filters
from django.contrib.auth.models import User
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import BaseRouter

from agency.api.filters import LineIdFilter, StopIdFilter
from agency.api.visits import DatedIdField, ServiceTimeField
from agency.core.roles import Role, has_role
from agency.models import Controller, Observation
from routing.street.access import REPORTERS, controller_for
from routing.street.day import StreetDay, is_off_today, street_day
from routing.street.replay import DETAILS
from routing.street.taps import TapSerializer, receive


class WhoseSerializer(serializers.Serializer[Any]):
    controller = serializers.IntegerField(
        required=False, min_value=1, max_value=2**63 - 1, help_text=_("For planners: whose route to show.")
    )
    guide = serializers.CharField(
        required=False, max_length=100, help_text=_("The `guide_key` of a guide that you hold, which is then left out.")
    )


class NamedSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    name = serializers.CharField()


class StreetSerializer(serializers.Serializer[Any]):
    now = serializers.SerializerMethodField(help_text=_("The server's clock, in milliseconds since 1970."))
    user = serializers.IntegerField()
    controller = NamedSerializer(allow_null=True)
    controllers = NamedSerializer(many=True, help_text=_("Those whom a planner may choose."))
    off_today = serializers.SerializerMethodField(help_text=_("The controller has no shift today."))
    day = serializers.SerializerMethodField(help_text=_("Its times are seconds of the service day."))

    def get_now(self, state: dict[str, Any]) -> int:
        return round(timezone.now().timestamp() * 1000)

    def get_off_today(self, state: dict[str, Any]) -> bool:
        return bool(state["controller"]) and is_off_today(state["controller"])

    def get_day(self, state: dict[str, Any]) -> StreetDay | None:
        return street_day(state["controller"], state["guide"]) if state["controller"] else None


@extend_schema_field(TapSerializer)
class UncheckedTapField(serializers.Field[Any, Any, Any, Any]):
    """Each tap is checked by itself, so that a bad one cannot hold up the rest."""

    def to_internal_value(self, data: Any) -> Any:
        return data


class BatchSerializer(serializers.Serializer[Any]):
    sent_at = serializers.DateTimeField(
        required=False,
        help_text=_("Now, by the sender's clock. If that clock is wrong, each `at` is shifted to match."),
    )
    taps = serializers.ListField(child=UncheckedTapField(allow_null=True), max_length=500)


class ReceiptSerializer(serializers.Serializer[Any]):
    key = serializers.CharField(allow_null=True)
    outcome = serializers.ChoiceField(["stored", "refused", "failed"], help_text=_("Send a failed tap again."))
    reason = serializers.CharField()


class ReceiptsSerializer(serializers.Serializer[Any]):
    receipts = ReceiptSerializer(many=True)


class StreetViewSet(viewsets.ViewSet):
    read_roles = write_roles = REPORTERS

    @extend_schema(parameters=[WhoseSerializer], responses=StreetSerializer)
    @action(detail=False)
    def route(self, request: Request) -> Response:
        """Your published route of today, or your next one, with all that has been reported on it."""
        whose = WhoseSerializer(data=request.query_params)
        whose.is_valid(raise_exception=True)
        state: Any = {
            "user": request.user.pk,
            "guide": whose.validated_data.get("guide", ""),
            "controller": controller_for(request.user, whose.validated_data.get("controller")),
            "controllers": Controller.objects.filter(active=True) if has_role(request.user, Role.PLANNER) else [],
        }
        return Response(StreetSerializer(state).data, headers={"Cache-Control": "no-store"})

    @extend_schema(request=BatchSerializer, responses=ReceiptsSerializer)
    @action(detail=False, methods=["post"])
    def taps(self, request: Request) -> Response:
        """Report on visits. Taps may come in any order and any number of times: each is stored once."""
        batch = BatchSerializer(data=request.data)
        batch.is_valid(raise_exception=True)
        receipts = receive(cast(User, request.user), batch.validated_data["taps"], batch.validated_data.get("sent_at"))
        return Response(ReceiptsSerializer({"receipts": receipts}).data)


class ObservationSerializer(serializers.ModelSerializer[Observation]):
    date = serializers.DateField(source="visit.date")
    stop = DatedIdField("visit.date", source="visit.stop", help_text=_("The stop of its visit."))
    nearby_stop = DatedIdField(
        "visit.date", source="stop", allow_null=True, help_text=_("The stop at which it called, if that is another.")
    )
    line = DatedIdField("visit.date", allow_null=True)
    time = ServiceTimeField(help_text=_("A service-day time, which may pass 24:00:00."))
    trip_start = ServiceTimeField(allow_null=True)
    cleanliness = serializers.IntegerField(allow_null=True, help_text=_("From 1, very poor, to 5, very good."))
    courtesy = serializers.IntegerField(allow_null=True)

    class Meta:
        model = Observation
        fields = [
            *("key", "visit", "date", "stop", "time", "time_estimated", "line", "direction", "trip_id", "trip_start"),
            *(*DETAILS, "undone", "recorded_at", "nearby_stop"),
        ]


class ObservationFilter(filters.FilterSet):
    date_from = filters.DateFilter("visit__date", "gte")
    date_to = filters.DateFilter("visit__date", "lte")
    stop = StopIdFilter("visit__stop", help_text=_("A stop's id."))
    line = LineIdFilter("line", help_text=_("A line's id."))

    class Meta:
        model = Observation
        fields = ["visit", "undone", "did_not_stop", "left_early", "turned_short"]


class ObservationViewSet(viewsets.ReadOnlyModelViewSet[Observation]):
    """The buses that controllers saw. One that is `undone` was a mistake, and is no evidence."""

    queryset = Observation.objects.select_related("visit__stop", "stop", "line").defer(
        "visit__expected", "line__geometry"
    )
    serializer_class = ObservationSerializer
    filter_backends = [DjangoFilterBackend]
    filterset_class = ObservationFilter
    lookup_field = "key"


def register(router: BaseRouter) -> None:
    router.register("street", StreetViewSet, basename="api-street")
    router.register("observations", ObservationViewSet, basename="api-observation")
