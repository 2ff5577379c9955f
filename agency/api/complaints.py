from functools import partial

import django_filters as filters
from django.utils.translation import gettext_lazy as _
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, viewsets
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import BaseRouter

from agency import complaints
from agency.api.complaint_serializers import (
    ComplaintEventSerializer,
    ComplaintImportSerializer,
    ComplaintRemarkSerializer,
    ComplaintSerializer,
    ComplaintSightingSerializer,
)
from agency.api.filters import IdFilter
from agency.api.ridership import RidershipViewSet
from agency.api.sheets import SheetUploadSerializer
from agency.complaints.actions import HANDLERS
from agency.complaints.events import history_of
from agency.complaints.importing import import_complaints
from agency.complaints.search import search_complaints
from agency.complaints.sightings import sightings_of
from agency.models.complaints import Complaint, ComplaintQuerySet


class ComplaintFilter(filters.FilterSet):
    search = filters.CharFilter(method="by_words", help_text=_("Words of the place, the note or the reference."))
    state = filters.MultipleChoiceFilter(choices=Complaint.State.choices, distinct=False)
    stop = IdFilter("stop__gtfs_id", help_text=_("A stop's id."))
    line = IdFilter("line__gtfs_id", help_text=_("A line's id."))
    due_by = filters.DateFilter("due_date", "lte")

    class Meta:
        model = Complaint
        fields = ["category", "urgency", "survey", "reference"]

    def by_words(self, found: ComplaintQuerySet, name: str, text: str) -> ComplaintQuerySet:
        return search_complaints(found, text)


class ComplaintViewSet(
    mixins.ListModelMixin,
    mixins.RetrieveModelMixin,
    mixins.CreateModelMixin,
    mixins.UpdateModelMixin,
    viewsets.GenericViewSet[Complaint],
):
    """Complaints and surveys, latest first. They are closed, never deleted."""

    queryset = Complaint.objects.with_places()
    serializer_class = ComplaintSerializer
    filter_backends = [DjangoFilterBackend]
    filterset_class = ComplaintFilter
    http_method_names = ["get", "post", "patch", "head", "options"]
    write_roles = HANDLERS

    @extend_schema(request=ComplaintRemarkSerializer)
    @action(["post"], detail=True)
    def close(self, request: Request, pk: str) -> Response:
        """Close it. The note is its outcome."""
        return Response(self.get_serializer(complaints.close(self.get_object(), request.user, _note(request))).data)

    @extend_schema(request=ComplaintRemarkSerializer)
    @action(["post"], detail=True)
    def reopen(self, request: Request, pk: str) -> Response:
        """Ask for another visit to a checked or closed complaint."""
        return Response(self.get_serializer(complaints.reopen(self.get_object(), request.user, _note(request))).data)

    @extend_schema(responses=ComplaintEventSerializer(many=True))
    @action(detail=True, pagination_class=None, filter_backends=[])
    def history(self, request: Request, pk: str) -> Response:
        """Who did what, latest first."""
        return Response(ComplaintEventSerializer(history_of(self.get_object()), many=True).data)

    @extend_schema(responses=ComplaintSightingSerializer(many=True))
    @action(detail=True, pagination_class=None, filter_backends=[])
    def sightings(self, request: Request, pk: str) -> Response:
        """The runs due and the buses seen during the visit that checked it."""
        return Response(ComplaintSightingSerializer(sightings_of(self.get_object()), many=True).data)

    @extend_schema(request=SheetUploadSerializer, responses=ComplaintImportSerializer)
    @action(["post"], detail=False, url_path="import", url_name="import", parser_classes=[MultiPartParser])
    def import_(self, request: Request) -> Response:
        """Take the complaints of a spreadsheet: all of them, or none. Those taken before are passed over."""
        imported = SheetUploadSerializer(data=request.data).load(partial(import_complaints, user=request.user))
        return Response(imported._asdict())


def _note(request: Request) -> str:
    remark = ComplaintRemarkSerializer(data=request.data)
    remark.is_valid(raise_exception=True)
    return str(remark.validated_data["note"])


def register(router: BaseRouter) -> None:
    router.register("complaints", ComplaintViewSet, basename="api-complaint")
    router.register("ridership", RidershipViewSet, basename="api-ridership")
