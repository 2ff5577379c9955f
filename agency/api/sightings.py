from functools import partial
from typing import Any

from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import parsers, serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import BaseRouter

from agency.api.sheets import SheetUploadSerializer
from agency.core.roles import Role
from agency.sightings.importing import KIND, import_sightings


class ImportedSightingsSerializer(serializers.Serializer[Any]):
    visits = serializers.IntegerField(help_text=_("In the file."))
    buses = serializers.IntegerField()
    added = serializers.IntegerField()
    corrected = serializers.IntegerField(help_text=_("Visits that were imported before, with other buses or times."))
    unchanged = serializers.IntegerField()
    warnings = serializers.ListField(child=serializers.CharField())


class SightingsViewSet(viewsets.ViewSet):
    write_roles = (Role.PLANNER, Role.MANAGER)
    parser_classes = [parsers.MultiPartParser]

    @extend_schema(request=SheetUploadSerializer, responses=ImportedSightingsSerializer)
    def create(self, request: Request) -> Response:
        """Import visits that were made without a plan or a phone. A row is a bus."""
        imported = SheetUploadSerializer(data=request.data).load(partial(import_sightings, user=request.user), KIND)
        return Response(ImportedSightingsSerializer(imported).data)


def register(router: BaseRouter) -> None:
    router.register("sightings", SightingsViewSet, basename="api-sightings")
