"""Reports, findings and statements as the API gives and takes them."""

import datetime
from typing import Any

from django.utils.translation import gettext_lazy as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from agency.api.visits import ServiceTimeField
from agency.errors import InputError
from agency.lib.clock import format_time
from contracts.core.months import parse_month
from contracts.models.findings import CheckedRun, Finding
from contracts.models.reports import Report, ReportPeriod, ReportRow
from contracts.models.statements import Statement


@extend_schema_field({"type": "string", "example": "2026-11"})
class MonthField(serializers.Field[datetime.date, str, str, Any]):
    def to_internal_value(self, data: str) -> datetime.date:
        try:
            return parse_month(str(data))
        except InputError as error:
            raise serializers.ValidationError(str(error)) from error

    def to_representation(self, value: datetime.date) -> str:
        return f"{value:%Y-%m}"


@extend_schema_field(OpenApiTypes.OBJECT)
class ObjectField(serializers.JSONField):
    pass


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


class FindingSerializer(serializers.ModelSerializer[Finding]):
    kind = serializers.CharField(help_text=_("`hidden`, or `seen_anyway` for a run reported cancelled but seen."))
    state = serializers.CharField(help_text=_("`open`, `changed`, `confirmed`, `dismissed`, `flagged` or `lapsed`."))
    line = serializers.CharField(source="line.gtfs_id")
    time = ServiceTimeField()
    runs = serializers.SerializerMethodField(help_text=_("Each run's trip id and start. `count` of them are missing."))
    evidence = serializers.ListField(
        child=ObjectField(), help_text=_("One entry a visit, with times in seconds of the service day.")
    )

    class Meta:
        model = Finding
        fields = [
            *("id", "kind", "state", "date", "time", "line", "headsign", "runs", "count", "evidence", "fingerprint"),
            *("reason", "reviewed_by", "reviewed_at"),
        ]

    def get_runs(self, finding: Finding) -> list[list[str]]:
        return [[trip_id, format_time(start)] for trip_id, start in finding.runs]


class ReviewSerializer(serializers.Serializer[Any]):
    decision = serializers.ChoiceField(Finding.Decision.choices)
    reason = serializers.CharField(max_length=2000)
    fingerprint = serializers.CharField(default="", help_text=_("If given, the evidence must still have this one."))


class CheckedRunSerializer(serializers.ModelSerializer[CheckedRun]):
    line = serializers.CharField(source="line.gtfs_id")
    trip_start = ServiceTimeField()
    visit = serializers.IntegerField(source="visit_id")
    due = ServiceTimeField()
    seen = ServiceTimeField(allow_null=True)

    class Meta:
        model = CheckedRun
        fields = ["date", "line", "trip_id", "trip_start", "visit", "stop_name", "due", "seen", "verdict", "ground"]


class StatementSerializer(serializers.ModelSerializer[Statement]):
    month = MonthField()

    class Meta:
        model = Statement
        fields = ["id", "month", "version", "issued_at", "issued_by", "note", "currency", "total", "digest"]


class FullStatementSerializer(StatementSerializer):
    document = ObjectField(help_text=_("The frozen terms, charges and evidence, in the format `statement/1`."))

    class Meta(StatementSerializer.Meta):
        fields = [*StatementSerializer.Meta.fields, "document"]


class StatementDraftSerializer(serializers.Serializer[Any]):
    digest = serializers.CharField()
    document = ObjectField()


class IssueSerializer(serializers.Serializer[Any]):
    month = MonthField()
    note = serializers.CharField(default="", allow_blank=True, max_length=2000, help_text=_("A correction needs one."))
    digest = serializers.CharField(default="", help_text=_("If given, the month's draft must still have this one."))
