"""The operator's record: uploads, what a month of it shows, and the live feed."""

from typing import Any

import django_filters as filters
from django.conf import settings
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins, parsers, serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import BaseRouter

from agency.api.common import IdField
from agency.core.roles import Role
from agency.lib.clock import format_time
from agency.models import Job
from contracts.api.common import ManagersViewSet, MonthField, ObjectField
from contracts.core.months import days_of, parse_month
from contracts.models.records import RecordImport, RecordRemark
from contracts.previews.record_upload import import_jobs, request_import
from contracts.quality.measuring import measure_month
from contracts.quality.record_summary import DaySummary, RecordSummary, months_with_a_record, record_summary
from contracts.quality.remark_wording import sentence_for
from contracts.records import fetching, importing, polling
from contracts.tasks.records import request_review


class RecordFilesSerializer(serializers.Serializer[Any]):
    file = serializers.ListField(
        child=serializers.FileField(),
        allow_empty=False,
        help_text=_("TIDES tables, GTFS-Realtime messages or archives of them. Repeat it for each file."),
    )
    date_order = serializers.ChoiceField(["dmy", "mdy"], required=False, help_text=_("For dates like 01/02/2026."))
    preview = serializers.BooleanField(
        default=False, help_text=_("Say what it would change in money. It counts only once its import is accepted.")
    )


class RecordUploadSerializer(serializers.ModelSerializer[Job]):
    url = serializers.HyperlinkedIdentityField("api-record-upload-detail")
    status = serializers.CharField(help_text=_("`queued`, `running`, `done` or `failed`."))
    result = ObjectField(help_text=_("Once done, what `import_record --json` prints, and the `import`'s id."))

    class Meta:
        model = Job
        fields = ["id", "url", "status", "progress", "message", "error", "result", "created_at", "finished_at"]


class RecordUploadViewSet(mixins.RetrieveModelMixin, ManagersViewSet[Job]):
    """How each upload of a record is getting on, newest first."""

    queryset = import_jobs()
    serializer_class = RecordUploadSerializer
    parser_classes = [parsers.MultiPartParser]

    @extend_schema(request=RecordFilesSerializer, responses={202: RecordUploadSerializer})
    def create(self, request: Request) -> Response:
        """Upload a record, to be imported in the background."""
        given = self.given(RecordFilesSerializer)
        job = request_import(given["file"], given.get("date_order", ""), request.user, preview=given["preview"])
        answer = self.get_serializer(job).data
        return Response(answer, status.HTTP_202_ACCEPTED, headers={"Location": answer["url"]})


class RecordImportSerializer(serializers.ModelSerializer[RecordImport]):
    warnings = serializers.ListField(child=serializers.CharField())

    class Meta:
        model = RecordImport
        fields = [
            *("id", "name", "received_at", "is_generated", "first_date", "last_date"),
            *("run_count", "time_count", "warnings", "is_preview", "withdrawn_at"),
        ]


class RecordImportViewSet(mixins.RetrieveModelMixin, ManagersViewSet[RecordImport]):
    """The files of the record that were taken in, newest first."""

    queryset = RecordImport.objects.all()
    serializer_class = RecordImportSerializer

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def accept(self, request: Request, pk: str) -> Response:
        """Let a preview count."""
        importing.accept(found := self.get_object(), request.user)
        request_review(found, request.user)
        return Response(self.get_serializer(found).data)

    @extend_schema(request=None, responses={200: RecordImportSerializer, 204: None})
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        """Stop using files that were loaded by mistake. A preview is deleted."""
        importing.withdraw(found := self.get_object(), request.user)
        if found.is_preview:
            return Response(status=status.HTTP_204_NO_CONTENT)
        return Response(self.get_serializer(self.get_object()).data)


class TrackedSerializer(serializers.Serializer[Any]):
    count = serializers.IntegerField(help_text=_("The runs with a passing time."))
    sample = serializers.IntegerField(help_text=_("The runs not called cancelled that the record could have held."))
    value = serializers.FloatField(allow_null=True)


class RecordDaySerializer(serializers.Serializer[Any]):
    date = serializers.DateField()
    sources = serializers.ListField(child=serializers.CharField())
    tracked = TrackedSerializer()
    not_covered = serializers.IntegerField(source="unheard")
    gaps = serializers.SerializerMethodField(help_text=_("When a live feed was not heard: from and to."))

    def get_gaps(self, day: DaySummary) -> list[list[str]]:
        return [[format_time(start), format_time(end)] for start, end in day.gaps]


class LongDelaysSerializer(serializers.Serializer[Any]):
    runs = serializers.IntegerField(help_text=_("Due where a controller stood."))
    found = serializers.IntegerField(help_text=_("Of those, the ones far later than usual."))
    expected = serializers.FloatField()
    is_suspect = serializers.BooleanField()


class RecordMonthNameSerializer(serializers.Serializer[Any]):
    month = MonthField()


class RecordMonthSerializer(RecordMonthNameSerializer):
    tracked = TrackedSerializer()
    tracked_by_contract = serializers.FloatField(source="required", allow_null=True)
    days_without_record = serializers.ListField(child=serializers.DateField())
    remarks = serializers.DictField(child=serializers.IntegerField(), help_text=_("How many there are of each kind."))
    cancelled_but_not_reported = serializers.IntegerField(source="unreported")
    long_delays = LongDelaysSerializer()
    on_time = serializers.SerializerMethodField(help_text=_("The share of departures, by the record."))
    days = RecordDaySerializer(many=True)

    def get_on_time(self, summary: RecordSummary) -> float | None:
        return summary.punctuality.share.value


class RecordMonthViewSet(viewsets.ViewSet):
    read_roles = (Role.MANAGER,)
    lookup_field = "month"

    @extend_schema(responses=RecordMonthNameSerializer(many=True))
    def list(self, request: Request) -> Response:
        """The months that have a record, newest first."""
        return Response([{"month": f"{month:%Y-%m}"} for month in months_with_a_record()])

    @extend_schema(
        parameters=[OpenApiParameter("month", str, "path", description="Such as 2026-11.")],
        responses=RecordMonthSerializer,
    )
    def retrieve(self, request: Request, month: str) -> Response:
        """What a month of the record shows. It is gone through first, if anything has changed."""
        return Response(RecordMonthSerializer(record_summary(measure_month(parse_month(month)).month)).data)


class RecordRemarkSerializer(serializers.ModelSerializer[RecordRemark]):
    date = serializers.DateField(source="day.date")
    kind = serializers.CharField(help_text=", ".join(f"`{kind}`" for kind in RecordRemark.Kind.values))
    line = IdField()
    trip_start = serializers.SerializerMethodField()
    text = serializers.SerializerMethodField()
    detail = ObjectField()

    class Meta:
        model = RecordRemark
        fields = ["date", "kind", "line", "trip_id", "trip_start", "headsign", "text", "detail"]

    def get_trip_start(self, remark: RecordRemark) -> str:
        return format_time(remark.trip_start)

    def get_text(self, remark: RecordRemark) -> str:
        return sentence_for(remark)


class RecordRemarkFilter(filters.FilterSet):
    month = filters.CharFilter(method="in_month", help_text=_("Such as 2026-11."))
    kind = filters.ChoiceFilter(choices=RecordRemark.Kind.choices)

    def in_month(self, rows: QuerySet[RecordRemark], name: str, text: str) -> QuerySet[RecordRemark]:
        return rows.filter(day__date__in=days_of(measure_month(parse_month(text)).month))


class RecordRemarkViewSet(ManagersViewSet[RecordRemark]):
    """The runs that stand out in the record. None is a finding by itself."""

    queryset = RecordRemark.objects.select_related("day", "line").defer("day__figures", "line__geometry")
    serializer_class = RecordRemarkSerializer
    filterset_class = RecordRemarkFilter


class LiveFeedSerializer(serializers.Serializer[Any]):
    is_set_up = serializers.BooleanField()
    heard_at = serializers.DateTimeField(allow_null=True, help_text=_("When a fresh message last came."))
    silent_since = serializers.DateTimeField(allow_null=True, help_text=_("Silence counts only while runs are due."))
    fault = serializers.CharField(help_text=_("Of the last poll."))


class LiveFeedViewSet(viewsets.ViewSet):
    read_roles = (Role.PLANNER, Role.MANAGER)

    @extend_schema(responses=LiveFeedSerializer)
    @action(detail=False)
    def status(self, request: Request) -> Response:
        """How the polling of the operator's GTFS-Realtime feed is going."""
        live = polling.live_feed()
        facts = {
            "is_set_up": bool(settings.REALTIME_URLS),
            "heard_at": live and live.heard_at,
            "silent_since": live and live.silent_since,
            "fault": fetching.describe(live.fault) if live else "",
        }
        return Response(LiveFeedSerializer(facts).data)


def register(router: BaseRouter) -> None:
    router.register("record-uploads", RecordUploadViewSet, basename="api-record-upload")
    router.register("record-imports", RecordImportViewSet, basename="api-record-import")
    router.register("record-remarks", RecordRemarkViewSet, basename="api-record-remark")
    router.register("records", RecordMonthViewSet, basename="api-record")
    router.register("live-feed", LiveFeedViewSet, basename="api-live-feed")
