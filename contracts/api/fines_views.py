"""Reports, findings and statements, for managers."""

import datetime
from typing import Any, TypeVar

import django_filters as filters
from django.db import transaction
from django.db.models import Model, QuerySet
from django.http import HttpResponse
from django.utils.translation import gettext_lazy as _
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins, parsers, serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from agency.api.filters import IdFilter
from agency.core.responses import download
from agency.core.roles import Role
from agency.errors import InputError
from agency.spreadsheets import XLSX_TYPE, Ambiguous, Choices
from agency.spreadsheets.reading import check_size
from contracts.api import fines_serializers as shapes
from contracts.core.months import parse_month
from contracts.findings.refresh import check_month
from contracts.findings.review import review
from contracts.models.findings import CheckedRun, Finding, MonthCheck
from contracts.models.reports import Report, ReportPeriod, ReportRow
from contracts.models.statements import Statement
from contracts.reports import store
from contracts.reports.preview import Preview, read_report
from contracts.reports.summary import cancelled_runs, replacements, warnings_of
from contracts.statements.document import substance
from contracts.statements.drafting import draft
from contracts.statements.issuing import issue
from contracts.statements.workbook import workbook

_Row = TypeVar("_Row", bound=Model)


class _ManagersViewSet(mixins.ListModelMixin, viewsets.GenericViewSet[_Row]):
    read_roles = write_roles = (Role.MANAGER,)
    filter_backends = [DjangoFilterBackend]

    def given(self, shape: type[serializers.Serializer[Any]]) -> dict[str, Any]:
        serializer = shape(data=self.request.data)
        serializer.is_valid(raise_exception=True)
        return dict(serializer.validated_data)


class _ComparedViewSet(_ManagersViewSet[_Row]):
    def list(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        chosen = request.query_params.get("month")
        for month in [parse_month(chosen)] if chosen else _compared_months():
            check_month(month)
        return super().list(request, *args, **kwargs)


class _MonthFilter(filters.FilterSet):
    month = filters.CharFilter(method="in_month", help_text=_("Such as 2026-11."))
    month_field = "month"

    def in_month(self, rows: QuerySet[Any], name: str, text: str) -> QuerySet[Any]:
        return rows.filter(**{self.month_field: parse_month(text)})


class _FindingFilter(_MonthFilter):
    line = IdFilter("line__gtfs_id", help_text=_("A line's id."))

    class Meta:
        model = Finding
        fields = ["date", "kind", "state"]


class _CheckedRunFilter(_MonthFilter):
    line = IdFilter("line__gtfs_id", help_text=_("A line's id."))
    month_field = "month_check__month"

    class Meta:
        model = CheckedRun
        fields = ["date", "verdict"]


class ReportViewSet(mixins.RetrieveModelMixin, _ManagersViewSet[Report]):
    """The operator's reports, newest first."""

    queryset = Report.objects.prefetch_related("periods")
    serializer_class = shapes.ReportSerializer
    filterset_fields = ["status"]
    parser_classes = [parsers.MultiPartParser]

    @extend_schema(
        request=shapes.ReportUploadSerializer, responses=dict.fromkeys([200, 201], shapes.ReportOutcomeSerializer)
    )
    def create(self, request: Request) -> Response:
        """Put a report in force for its months and operators. The answer is 200 if that changed nothing."""
        given = self.given(shapes.ReportUploadSerializer)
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
        return Response(shapes.ReportOutcomeSerializer(outcome).data, code)

    @extend_schema(request=None, responses={204: None})
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        """Take a report back. The ones that it replaced come back into force."""
        store.withdraw(self.get_object(), request.user)
        return Response(status=status.HTTP_204_NO_CONTENT)


class ReportRowViewSet(_ManagersViewSet[ReportRow]):
    """The cancellations of each report, with the run that each was matched to or the reason why none was."""

    queryset = ReportRow.objects.all()
    serializer_class = shapes.ReportRowSerializer
    filterset_fields = ["report", "fit", "date"]


class FindingViewSet(mixins.RetrieveModelMixin, _ComparedViewSet[Finding]):
    """Where a report and the sightings differ. A month that has changed is compared again before it is listed."""

    queryset = Finding.objects.select_related("line").defer("line__geometry")
    serializer_class = shapes.FindingSerializer
    filterset_class = _FindingFilter

    @extend_schema(request=shapes.ReviewSerializer)
    @action(detail=True, methods=["post"])
    def review(self, request: Request, pk: str) -> Response:
        """Confirm or dismiss a suspicion."""
        finding, given = self.get_object(), self.given(shapes.ReviewSerializer)
        decision = Finding.Decision(given["decision"])
        review(finding, decision, given["reason"], request.user, fingerprint=given["fingerprint"])
        return Response(self.get_serializer(finding).data)


class CheckedRunViewSet(_ComparedViewSet[CheckedRun]):
    """Each run that was due during a visit, with its verdict."""

    queryset = CheckedRun.objects.select_related("line").defer("line__geometry")
    serializer_class = shapes.CheckedRunSerializer
    filterset_class = _CheckedRunFilter


class StatementViewSet(mixins.RetrieveModelMixin, _ManagersViewSet[Statement]):
    """Issued statements, latest first. A month's highest version is the one that stands."""

    queryset = Statement.objects.defer("document")
    filterset_class = _MonthFilter

    def get_serializer_class(self) -> type[shapes.StatementSerializer]:
        return shapes.StatementSerializer if self.action == "list" else shapes.FullStatementSerializer

    @extend_schema(request=shapes.IssueSerializer, responses={201: shapes.FullStatementSerializer})
    def create(self, request: Request) -> Response:
        """Issue a month's statement, or a correction of it."""
        statement = issue(user=request.user, **self.given(shapes.IssueSerializer))
        return Response(self.get_serializer(statement).data, status.HTTP_201_CREATED)

    @extend_schema(parameters=[OpenApiParameter("month", required=True)], responses=shapes.StatementDraftSerializer)
    @action(detail=False)
    def draft(self, request: Request) -> Response:
        """The statement that issuing a month would give now."""
        document = draft(check_month(parse_month(request.query_params.get("month", ""))))
        return Response({"digest": substance(document), "document": document})

    @extend_schema(responses={(200, XLSX_TYPE): OpenApiTypes.BINARY})
    @action(detail=True)
    def xlsx(self, request: Request, pk: str) -> HttpResponse:
        """The statement as a workbook, with its evidence."""
        statement = self.get_object()
        return download(workbook(statement), f"statement-{statement.month:%Y-%m}-{statement.version}.xlsx", XLSX_TYPE)


def _compared_months() -> set[datetime.date]:
    reported = ReportPeriod.objects.filter(in_force=True).values_list("month", flat=True)
    return {*reported, *MonthCheck.objects.values_list("month", flat=True)}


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
