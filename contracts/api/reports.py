"""The operator's reports in the API."""

from typing import Any

from django.db import transaction
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, parsers, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import BaseRouter
from rest_framework.settings import api_settings

from agency.api.sheets import SheetUploadSerializer
from agency.api.visits import ServiceTimeField
from agency.spreadsheets import Choices
from contracts.api.common import ManagersViewSet, MonthField
from contracts.models.reports import Report, ReportPeriod, ReportRow
from contracts.previews.effects import effects_of
from contracts.reports import store
from contracts.reports.preview import KIND, UNLISTED, Preview, read_report
from contracts.reports.summary import cancelled_runs, causes_of, replacements, warnings_of


class ReportPeriodSerializer(serializers.ModelSerializer[ReportPeriod]):
    month = MonthField()
    operator = serializers.CharField(source="operator_id")

    class Meta:
        model = ReportPeriod
        fields = ["month", "operator", "in_force", "is_late"]


class ReportSerializer(serializers.ModelSerializer[Report]):
    status = serializers.CharField(help_text=_("`preview`, `accepted` or `withdrawn`."))
    periods = ReportPeriodSerializer(many=True)

    class Meta:
        model = Report
        fields = [
            *("id", "name", "sha256", "status", "is_simulated", "uploaded_at", "accepted_at"),
            *("received", "withdrawn_at", "waiver", "first_date", "last_date", "periods"),
        ]


class ReportUploadSerializer(SheetUploadSerializer):
    file = serializers.FileField(help_text=_("A TIDES trips_performed table or a plain list, as a spreadsheet."))
    dry_run = serializers.BooleanField(default=False, help_text=_("Say what the file would change, and store nothing."))
    month = MonthField(required=False, help_text=_("Take only this month's rows."))
    operator = serializers.CharField(required=False, help_text=_("Take only the lines of this agency_id."))
    received = serializers.DateField(required=False, help_text=_("The day on which it came, if not today."))
    unlisted = serializers.ChoiceField(
        UNLISTED, required=False, help_text=_("What the runs are that a table of trips performed leaves out.")
    )
    date_order = serializers.RegexField("^(dmy|mdy)$", required=False, help_text=_("How to read 03/04/2026."))  # type: ignore[assignment]

    def read(self, data: bytes, name: str, choices: Choices) -> Preview:
        given = self.validated_data
        confined = {"month": given.get("month"), "operator_id": given.get("operator")}
        return read_report(
            data, name, choices, received=given.get("received"), unlisted=given.get("unlisted"), **confined
        )


class ReportWaiverSerializer(serializers.Serializer[Any]):
    reason = serializers.CharField(max_length=2000)


class ReportEffectSerializer(serializers.Serializer[Any]):
    month = serializers.CharField()
    currency = serializers.CharField()
    total_before = serializers.CharField()
    total_after = serializers.CharField()
    hidden_before = serializers.CharField(help_text=_("The part of the total that is for hidden runs."))
    hidden_after = serializers.CharField()
    suspicions = serializers.IntegerField(help_text=_("Those waiting for review whose runs the file would report."))


class ReportOutcomeSerializer(serializers.Serializer[Any]):
    report = ReportSerializer(allow_null=True, help_text=_("Null if the file is not stored."))
    cancelled = serializers.ListField(
        child=serializers.ListField(child=serializers.CharField()), help_text=_("Each run's date, trip id and start.")
    )
    causes = serializers.ListField(child=serializers.CharField(), help_text=_("In the same order. Empty for none."))
    left_out = serializers.IntegerField(help_text=_("Scheduled runs that a table of trips performed does not list."))
    effects = ReportEffectSerializer(many=True, help_text=_("For a dry run: what it would change in money."))
    warnings = serializers.ListField(child=serializers.CharField())
    replaces = serializers.ListField(child=serializers.CharField())


class ReportRowSerializer(serializers.ModelSerializer[ReportRow]):
    fit = serializers.CharField(help_text=_("`matched`, `unmatched`, `repeated` or `outside`."))
    standing = serializers.CharField(help_text=_("`reported`, `late`, or empty where the row counts for nothing."))
    trip_start = ServiceTimeField(allow_null=True)
    line = serializers.CharField(source="line_id")
    twins = serializers.DictField(
        child=serializers.CharField(), help_text=_("Other trips that the row may as well mean, with their headsigns.")
    )

    class Meta:
        model = ReportRow
        fields = [
            *("report", "number", "written", "fit", "remark"),
            *("date", "line", "trip_id", "trip_start", "twins", "cause", "standing"),
        ]


class ReportViewSet(mixins.RetrieveModelMixin, ManagersViewSet[Report]):
    """The operator's reports, newest first."""

    queryset = Report.objects.prefetch_related("periods")
    serializer_class = ReportSerializer
    filterset_fields = ["status"]
    parser_classes = [parsers.MultiPartParser]

    @extend_schema(request=ReportUploadSerializer, responses=dict.fromkeys([200, 201], ReportOutcomeSerializer))
    def create(self, request: Request) -> Response:
        """Put a report in force for its months and operators. The answer is 200 if that changed nothing."""
        upload = ReportUploadSerializer(data=request.data)
        preview = upload.load(upload.read, KIND, remember=False)  # accepting it remembers
        given, report = upload.validated_data, store.already_loaded(preview.report)
        replaced = [] if report else replacements(preview.report, preview.periods, preview.rows)
        warnings = warnings_of(preview.report, preview.periods, preview.rows)
        effects = effects_of(preview) if given["dry_run"] else []
        if report is None and preview.periods and not given["dry_run"]:
            with transaction.atomic():
                report = store.keep(preview, request.user)
                store.accept(report, request.user)
        outcome = {
            "report": report,
            "cancelled": cancelled_runs(preview.rows),
            "causes": causes_of(preview.rows),
            "left_out": preview.report.left_out,
            "warnings": warnings,
            "effects": effects,
            "replaces": replaced,
        }
        code = status.HTTP_201_CREATED if report is preview.report else status.HTTP_200_OK
        return Response(ReportOutcomeSerializer(outcome).data, code)

    @extend_schema(request=None, responses={204: None})
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        """Take a report back. While its month is open, the one that it replaced comes back into force."""
        store.withdraw(self.get_object(), request.user)
        return Response(status=status.HTTP_204_NO_CONTENT)

    @extend_schema(request=ReportWaiverSerializer, responses=ReportSerializer)
    @action(detail=True, methods=["post"], parser_classes=api_settings.DEFAULT_PARSER_CLASSES)
    def waive(self, request: Request, pk: str) -> Response:
        """Let a report count although it came after its month closed. It replaces the one that stood then."""
        store.waive_lateness(self.get_object(), self.given(ReportWaiverSerializer)["reason"], request.user)
        return Response(ReportSerializer(self.get_object()).data)


class ReportRowViewSet(ManagersViewSet[ReportRow]):
    """The cancellations of each report, with the run that each was matched to or the reason why none was."""

    queryset = ReportRow.objects.all()
    serializer_class = ReportRowSerializer
    filterset_fields = ["report", "fit", "date"]


def register(router: BaseRouter) -> None:
    router.register("reports", ReportViewSet, basename="api-report")
    router.register("report-rows", ReportRowViewSet, basename="api-report-row")
