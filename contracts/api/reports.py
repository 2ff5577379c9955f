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

from agency.api.visits import ServiceTimeField
from agency.errors import InputError
from agency.spreadsheets import Ambiguous, Choices
from agency.spreadsheets.reading import check_size
from contracts.api.common import ManagersViewSet, MonthField
from contracts.models.reports import Report, ReportPeriod, ReportRow
from contracts.reports import store
from contracts.reports.preview import Preview, read_report
from contracts.reports.summary import cancelled_runs, replacements, warnings_of


class ReportPeriodSerializer(serializers.ModelSerializer[ReportPeriod]):
    month = MonthField()
    operator = serializers.CharField(source="operator_id")

    class Meta:
        model = ReportPeriod
        fields = ["month", "operator", "in_force"]


class ReportSerializer(serializers.ModelSerializer[Report]):
    status = serializers.CharField(help_text=_("`preview`, `accepted` or `withdrawn`."))
    periods = ReportPeriodSerializer(many=True)

    class Meta:
        model = Report
        fields = [
            *("id", "name", "sha256", "status", "is_simulated", "uploaded_at", "accepted_at"),
            *("first_date", "last_date", "periods"),
        ]


class ReportUploadSerializer(serializers.Serializer[Any]):
    file = serializers.FileField(help_text=_("A TIDES trips_performed table or a plain list, as CSV or xlsx."))
    dry_run = serializers.BooleanField(default=False, help_text=_("Say what the file holds, and store nothing."))
    month = MonthField(required=False, help_text=_("Take only this month's rows."))
    operator = serializers.CharField(required=False, help_text=_("Take only the lines of this agency_id."))
    date_order = serializers.RegexField("^(dmy|mdy)$", required=False, help_text=_("How to read 03/04/2026."))
    sheet = serializers.CharField(required=False, help_text=_("The sheet to read, where several fit."))


class ReportOutcomeSerializer(serializers.Serializer[Any]):
    report = ReportSerializer(allow_null=True, help_text=_("Null if the file is not stored."))
    cancelled = serializers.ListField(
        child=serializers.ListField(child=serializers.CharField()), help_text=_("Each run's date, trip id and start.")
    )
    warnings = serializers.ListField(child=serializers.CharField())
    replaces = serializers.ListField(child=serializers.CharField())


class ReportRowSerializer(serializers.ModelSerializer[ReportRow]):
    fit = serializers.CharField(help_text=_("`matched`, `unmatched`, `repeated` or `outside`."))
    trip_start = ServiceTimeField(allow_null=True)
    line = serializers.CharField(source="line_id")
    twins = serializers.DictField(
        child=serializers.CharField(), help_text=_("Other trips that the row may as well mean, with their headsigns.")
    )

    class Meta:
        model = ReportRow
        fields = [
            *("report", "number", "written", "fit", "remark"),
            *("date", "line", "trip_id", "trip_start", "twins", "cause"),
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
        given = self.given(ReportUploadSerializer)
        preview = _read(given)
        report = store.already_loaded(preview.report)
        replaced = [] if report else replacements(preview.periods, preview.rows)
        if report is None and preview.periods and not given["dry_run"]:
            with transaction.atomic():
                report = store.keep(preview, request.user)
                store.accept(report, request.user)
        outcome = {
            "report": report,
            "cancelled": cancelled_runs(preview.rows),
            "warnings": warnings_of(preview.report, preview.periods, preview.rows),
            "replaces": replaced,
        }
        code = status.HTTP_201_CREATED if report is preview.report else status.HTTP_200_OK
        return Response(ReportOutcomeSerializer(outcome).data, code)

    @extend_schema(request=None, responses={204: None})
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        """Take a report back. The ones that it replaced come back into force."""
        store.withdraw(self.get_object(), request.user)
        return Response(status=status.HTTP_204_NO_CONTENT)


class ReportRowViewSet(ManagersViewSet[ReportRow]):
    """The cancellations of each report, with the run that each was matched to or the reason why none was."""

    queryset = ReportRow.objects.all()
    serializer_class = ReportRowSerializer
    filterset_fields = ["report", "fit", "date"]


def _read(given: dict[str, Any]) -> Preview:
    file, choices = given["file"], Choices(date_order=given.get("date_order"), sheet=given.get("sheet"))
    check_size(file.size, file.name)
    try:
        return read_report(file.read(), file.name, choices, month=given.get("month"), operator_id=given.get("operator"))
    except Ambiguous as question:
        answers = ", ".join(f"{question.option}={value} ({label})" for value, label in question.alternatives)
        raise InputError(
            _("%(question)s Send one of: %(answers)s.") % {"question": question, "answers": answers}
        ) from None


def register(router: BaseRouter) -> None:
    router.register("reports", ReportViewSet, basename="api-report")
    router.register("report-rows", ReportRowViewSet, basename="api-report-row")
