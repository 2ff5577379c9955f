"""Notices, and the operator's replies, in the API."""

from functools import partial
from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext_lazy as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins, serializers, status
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import BaseRouter

from agency.api.sheets import SheetUploadSerializer
from agency.spreadsheets import XLSX_TYPE
from contracts.api.common import ManagersViewSet, MonthField, MonthFilter, ObjectField
from contracts.api.statements import language_field
from contracts.core.months import parse_month
from contracts.findings.refresh import check_month
from contracts.models.notices import Notice
from contracts.notices import replies
from contracts.notices.sending import draft_notice, notice_digest, send_notice
from contracts.views.notices import notice_download


class NoticeSerializer(serializers.ModelSerializer[Notice]):
    month = MonthField()

    class Meta:
        model = Notice
        fields = ["id", "month", "version", "sent_at", "sent_by", "answer_by", "language", "note"]


class FullNoticeSerializer(NoticeSerializer):
    document = ObjectField(help_text=_("The frozen findings and queries, in the format `notice/1`."))

    class Meta(NoticeSerializer.Meta):
        fields = [*NoticeSerializer.Meta.fields, "document"]


class NoticeDraftSerializer(serializers.Serializer[Any]):
    digest = serializers.CharField()
    document = ObjectField()


class SendNoticeSerializer(serializers.Serializer[Any]):
    month = MonthField()
    answer_by = serializers.DateField(required=False, help_text=_("By default the earliest that the contract allows."))
    note = serializers.CharField(default="", allow_blank=True, max_length=2000)
    language = language_field()
    digest = serializers.CharField(default="", help_text=_("If given, the month's draft must still have this one."))
    early = serializers.BooleanField(default=False, help_text=_("Needed to close a month that is not over."))


class ReplyUploadSerializer(SheetUploadSerializer):
    received_on = serializers.DateField(required=False, help_text=_("By default today."))


class ReplyReadSerializer(serializers.Serializer[Any]):
    admitted = serializers.IntegerField()
    contested = serializers.IntegerField()
    changed = serializers.IntegerField(help_text=_("The answers that are new, or differ from the last."))
    unanswered = serializers.IntegerField(help_text=_("The notice's findings that still have no answer."))
    warnings = serializers.ListField(child=serializers.CharField())
    currency = serializers.CharField()
    admitted_fines = serializers.DecimalField(None, 2, help_text=_("The most that the admitted findings can be fined."))
    contested_fines = serializers.DecimalField(None, 2, help_text=_("The same, for those that it contests."))


class NoticeViewSet(mixins.RetrieveModelMixin, ManagersViewSet[Notice]):
    """Notices of findings, latest first."""

    queryset = Notice.objects.defer("document")
    filterset_class = MonthFilter

    def get_serializer_class(self) -> type[NoticeSerializer]:
        return NoticeSerializer if self.action == "list" else FullNoticeSerializer

    @extend_schema(request=SendNoticeSerializer, responses={201: FullNoticeSerializer})
    def create(self, request: Request) -> Response:
        """Freeze the month's next notice. This closes the month."""
        notice = send_notice(user=request.user, **self.given(SendNoticeSerializer))
        return Response(self.get_serializer(notice).data, status.HTTP_201_CREATED)

    @extend_schema(parameters=[OpenApiParameter("month", required=True)], responses=NoticeDraftSerializer)
    @action(detail=False)
    def draft(self, request: Request) -> Response:
        """The notice that a month would get now."""
        document = draft_notice(check_month(parse_month(request.query_params.get("month", ""))).month)
        return Response({"digest": notice_digest(document), "document": document})

    @extend_schema(responses={(200, XLSX_TYPE): OpenApiTypes.BINARY})
    @action(detail=True)
    def xlsx(self, request: Request, pk: str) -> HttpResponse:
        """The workbook in which the operator answers."""
        return notice_download(self.get_object())

    @extend_schema(request=ReplyUploadSerializer, responses=ReplyReadSerializer)
    @action(detail=True, methods=["post"], parser_classes=[MultiPartParser])
    def reply(self, request: Request, pk: str) -> Response:
        """Import the workbook as it came back."""
        notice, upload = self.get_object(), ReplyUploadSerializer(data=request.data)
        upload.is_valid(raise_exception=True)
        received_on = upload.validated_data.get("received_on")
        reader = partial(replies.import_reply, notice=notice, user=request.user, received_on=received_on)
        return Response(ReplyReadSerializer(upload.load(reader, replies.KIND)).data)


def register(router: BaseRouter) -> None:
    router.register("notices", NoticeViewSet, basename="api-notice")
