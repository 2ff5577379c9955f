from typing import Any

import django_filters as filters
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, parsers, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from agency.api.common import NetworkViewSet
from agency.models import Feed, Job
from agency.network.changes import changes_of
from agency.network.feeds import feed_in_force
from agency.tasks import import_jobs, request_import


class FeedSerializer(serializers.ModelSerializer[Feed]):
    warnings = serializers.ListField(child=serializers.CharField())

    class Meta:
        model = Feed
        fields = [
            *("id", "name", "sha256", "imported_at", "is_demo", "timezone", "first_date", "last_date"),
            *("stop_count", "line_count", "trip_count", "warnings", "valid_from", "valid_to"),
        ]


class UploadSerializer(serializers.Serializer[Any]):
    file = serializers.FileField(help_text=_("A GTFS zip."))
    name = serializers.CharField(required=False, allow_blank=True, max_length=200)


class ImportSerializer(serializers.ModelSerializer[Job]):
    url = serializers.HyperlinkedIdentityField("api-import-detail")
    name = serializers.CharField(source="params.name")
    status = serializers.CharField(help_text=_("`queued`, `running`, `done` or `failed`."))
    feed = serializers.IntegerField(source="result.feed", allow_null=True, help_text=_("The feed's id, once done."))

    class Meta:
        model = Job
        fields = ["id", "url", "name", "status", "progress", "message", "error", "feed", "created_at", "finished_at"]


class MatchSerializer(serializers.Serializer[Any]):
    change = serializers.CharField(
        help_text=_("`added`, `dropped`, `renumbered`, `renamed`, `moved`, `new_id`, `runs` or `same`.")
    )
    id = serializers.CharField(source="after.id", allow_null=True)
    name = serializers.CharField(source="after.name", allow_null=True)
    id_before = serializers.CharField(source="before.id", allow_null=True)
    name_before = serializers.CharField(source="before.name", allow_null=True)


class ChangesSerializer(serializers.Serializer[Any]):
    previous = serializers.IntegerField(source="previous.pk", allow_null=True, help_text=_("The feed before it."))
    in_force_from = serializers.DateField(allow_null=True)
    runs = serializers.DictField(
        child=serializers.ListField(child=serializers.IntegerField(allow_null=True)),
        help_text=_("Before and after, on a typical `weekday`, `saturday` and `sunday`."),
    )
    lines = MatchSerializer(many=True)
    stops = MatchSerializer(many=True)


class FeedFilter(filters.FilterSet):
    in_force = filters.DateFilter(method="on_date", help_text=_("Only the feed that is in force on this date."))

    def on_date(self, feeds: QuerySet[Feed], name: str, date: Any) -> QuerySet[Feed]:
        feed = feed_in_force(date)
        return feeds.filter(pk=feed.pk) if feed else feeds.none()


class FeedViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, NetworkViewSet[Feed]):
    """Imported feeds, newest first. The first is the current one."""

    queryset = Feed.objects.all()
    serializer_class = FeedSerializer
    filterset_class = FeedFilter
    parser_classes = [parsers.MultiPartParser]

    @extend_schema(request=UploadSerializer, responses={202: ImportSerializer})
    def create(self, request: Request) -> Response:
        """Upload a feed, to be imported in the background. A real feed replaces the demo city."""
        upload = UploadSerializer(data=request.data)
        upload.is_valid(raise_exception=True)
        job = request_import(upload.validated_data["file"], upload.validated_data.get("name", ""), request.user)
        answer = ImportSerializer(job, context=self.get_serializer_context()).data
        return Response(answer, status.HTTP_202_ACCEPTED, headers={"Location": answer["url"]})

    @extend_schema(responses=ChangesSerializer)
    @action(["get"], detail=True)
    def changes(self, request: Request, pk: str) -> Response:
        """What this feed changed, next to the one imported before it."""
        return Response(ChangesSerializer(changes_of(self.get_object())).data)


class ImportViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, NetworkViewSet[Job]):
    """How each upload is getting on, newest first."""

    queryset = import_jobs()
    serializer_class = ImportSerializer
