"""Statements in the API."""

from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext_lazy as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import BaseRouter

from agency.core.languages import LANGUAGE_CHOICES
from agency.core.responses import download
from agency.spreadsheets import XLSX_TYPE
from contracts.api.common import ManagersViewSet, MonthField, MonthFilter, ObjectField
from contracts.api.excuses import ExcuseViewSet
from contracts.core.months import parse_month
from contracts.findings.refresh import check_month
from contracts.models.statements import Statement
from contracts.statements.document import substance
from contracts.statements.drafting import draft
from contracts.statements.issuing import issue
from contracts.statements.workbook import workbook


def language_field() -> serializers.ChoiceField:
    return serializers.ChoiceField(LANGUAGE_CHOICES, required=False, help_text=_("By default the request's own."))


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
    language = language_field()
    note = serializers.CharField(default="", allow_blank=True, max_length=2000, help_text=_("A correction needs one."))
    digest = serializers.CharField(default="", help_text=_("If given, the month's draft must still have this one."))


class StatementViewSet(mixins.RetrieveModelMixin, ManagersViewSet[Statement]):
    """Issued statements, latest first. A month's highest version is the one that stands."""

    queryset = Statement.objects.defer("document")
    filterset_class = MonthFilter

    def get_serializer_class(self) -> type[StatementSerializer]:
        return StatementSerializer if self.action == "list" else FullStatementSerializer

    @extend_schema(request=IssueSerializer, responses={201: FullStatementSerializer})
    def create(self, request: Request) -> Response:
        """Issue a month's statement, or a correction of it."""
        statement = issue(user=request.user, **self.given(IssueSerializer))
        return Response(self.get_serializer(statement).data, status.HTTP_201_CREATED)

    @extend_schema(parameters=[OpenApiParameter("month", required=True)], responses=StatementDraftSerializer)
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


def register(router: BaseRouter) -> None:
    router.register("statements", StatementViewSet, basename="api-statement")
    router.register("excuses", ExcuseViewSet, basename="api-excuse")
