from functools import partial
from typing import Any

from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from agency.api.sheets import SheetUploadSerializer
from agency.core.roles import Role
from agency.errors import InputError
from agency.models import Line
from agency.network.feeds import today
from agency.network.identity import ids_on, lines_by_id
from agency.network.ridership import MOST_PASSENGERS, import_ridership, set_passengers


class RidershipSerializer(serializers.Serializer[Any]):
    line = serializers.CharField(source="gtfs_id", trim_whitespace=False, help_text=_("The line's id."))
    name = serializers.CharField(read_only=True)
    passengers = serializers.IntegerField(
        min_value=0, max_value=MOST_PASSENGERS, allow_null=True, help_text=_("A year. Null for the estimate.")
    )


class RidershipChangeSerializer(serializers.Serializer[Any]):
    changed = serializers.IntegerField()
    unchanged = serializers.IntegerField()


class RidershipImportSerializer(RidershipChangeSerializer):
    warnings = serializers.ListField(child=serializers.CharField())


class RidershipViewSet(viewsets.ViewSet):
    """Passengers a year on each current line."""

    write_roles = (Role.PLANNER,)

    @extend_schema(responses=RidershipSerializer(many=True))
    def list(self, request: Request) -> Response:
        ids, lines = ids_on(today()), Line.objects.filter(retired=False).defer("geometry")
        rows = [{"gtfs_id": ids.id_of(line), "name": line.name, "passengers": line.passengers} for line in lines]
        return Response(RidershipSerializer(rows, many=True).data)

    @extend_schema(request=RidershipSerializer(many=True), responses=RidershipChangeSerializer)
    def create(self, request: Request) -> Response:
        """Set the passengers of several lines: of all of them, or of none."""
        sent = RidershipSerializer(data=request.data, many=True)
        sent.is_valid(raise_exception=True)
        keys = lines_by_id()
        if unknown := [row["gtfs_id"] for row in sent.validated_data if row["gtfs_id"] not in keys]:
            raise InputError(_("No line has the id “%(id)s”.") % {"id": unknown[0]})
        passengers = {keys[row["gtfs_id"]]: row["passengers"] for row in sent.validated_data}
        changed = set_passengers(passengers, request.user)
        return Response({"changed": changed, "unchanged": len(passengers) - changed})

    @extend_schema(request=SheetUploadSerializer, responses=RidershipImportSerializer)
    @action(["post"], detail=False, url_path="import", url_name="import", parser_classes=[MultiPartParser])
    def import_(self, request: Request) -> Response:
        """Take the figures of a spreadsheet: all of them, or none."""
        imported = SheetUploadSerializer(data=request.data).load(
            partial(import_ridership, user=request.user), "ridership"
        )
        return Response(imported._asdict())
