from typing import Any

from django.db import transaction
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from agency.api.common import FiniteField, NetworkViewSet
from agency.models import Controller, Office, WeeklyShift
from agency.staff.changes import Row, delete_audited, save_audited
from agency.staff.office import check_office_place, set_office
from agency.staff.roster import Week, accounts_for, check_room_for, set_week, week_faults, week_of


class OfficeSerializer(serializers.ModelSerializer[Office]):
    lat = FiniteField(min_value=-90, max_value=90)
    lon = FiniteField(min_value=-180, max_value=180)

    class Meta:
        model = Office
        fields = ["name", "lat", "lon"]

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        check_office_place(attrs["lat"], attrs["lon"])
        return attrs


class WeeklyShiftSerializer(serializers.ModelSerializer[WeeklyShift]):
    weekday = serializers.IntegerField(min_value=0, max_value=6, help_text=_("Monday is 0."))

    class Meta:
        model = WeeklyShift
        fields = ["weekday", "start", "end", "latest_start", "break_minutes"]

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        # A PATCH makes every nested field optional.
        if not attrs.keys() >= {"weekday", "start", "end"}:
            raise serializers.ValidationError(_("A shift needs a weekday, a start and an end."))
        return attrs


class AccountField(serializers.SlugRelatedField[Any]):
    default_error_messages = {"does_not_exist": _("“{value}” is not a free account with the controller role.")}

    def get_queryset(self) -> Any:
        return accounts_for(self.parent.instance)


class ControllerSerializer(serializers.ModelSerializer[Controller]):
    account = AccountField("username", source="user", allow_null=True, required=False)
    shifts = WeeklyShiftSerializer(
        many=True,
        required=False,
        help_text=_("When given, it replaces the whole week. Two on one weekday are a split shift."),
    )

    class Meta:
        model = Controller
        fields = ["id", "name", "active", "account", "shifts", "is_stand_in"]

    def validate_shifts(self, shifts: list[dict[str, Any]]) -> Week:
        week = week_of(WeeklyShift(**shift) for shift in shifts)
        if faults := week_faults(week):
            raise serializers.ValidationError(list(faults.values()))
        return week

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        controller = self.instance if isinstance(self.instance, Controller) else None
        if attrs.get("active", controller is None):
            check_room_for(controller)
        return attrs

    @transaction.atomic
    def save(self, **kwargs: Any) -> Controller:
        week = self.validated_data.pop("shifts", None)
        controller = super().save(is_stand_in=False, **kwargs)
        if week is not None:
            set_week(controller, week)
        return controller


class OfficeViewSet(NetworkViewSet[Office]):
    serializer_class = OfficeSerializer
    metadata_class = None  # OPTIONS would look the office up by an id

    @action(detail=False)
    def office(self, request: Request) -> Response:
        """Where every route starts and ends. 404 until it is set."""
        return Response(OfficeSerializer(get_object_or_404(Office)).data)

    @office.mapping.put
    def set_office(self, request: Request) -> Response:
        """Set the office. A place far from every stop is refused."""
        sent = OfficeSerializer(data=request.data)
        sent.is_valid(raise_exception=True)
        return Response(OfficeSerializer(set_office(request.user, **sent.validated_data)).data)


class RosterViewSet(NetworkViewSet[Row]):
    """Each change goes into the audit trail."""

    def perform_create(self, serializer: serializers.BaseSerializer[Row]) -> None:
        save_audited(self.request.user, None, serializer.save)

    def perform_update(self, serializer: serializers.BaseSerializer[Row]) -> None:
        save_audited(self.request.user, serializer.instance, serializer.save)

    def perform_destroy(self, instance: Row) -> None:
        delete_audited(self.request.user, instance)


class ControllerViewSet(
    RosterViewSet[Controller],
    mixins.ListModelMixin,
    mixins.CreateModelMixin,
    mixins.RetrieveModelMixin,
    mixins.UpdateModelMixin,
):
    """Controllers and their weekly shifts. One who leaves is made inactive, so that their visits keep their name."""

    queryset = Controller.objects.select_related("user").prefetch_related("shifts")
    serializer_class = ControllerSerializer
    filterset_fields = ["active"]
