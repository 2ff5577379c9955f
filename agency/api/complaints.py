from functools import partial
from typing import Any

import django_filters as filters
from django.utils.translation import gettext_lazy as _
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, viewsets
from rest_framework.decorators import action
from rest_framework.exceptions import PermissionDenied
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import BaseRouter
from rest_framework.serializers import Serializer

from agency import complaints
from agency.api.complaint_serializers import (
    ComplaintClosingSerializer,
    ComplaintEventSerializer,
    ComplaintImportSerializer,
    ComplaintMergeSerializer,
    ComplaintRemarkSerializer,
    ComplaintSerializer,
    ComplaintSightingSerializer,
    GivenReplySerializer,
    PossibleRunSerializer,
    ReplyLanguageSerializer,
    ReplySerializer,
    RunChoiceSerializer,
    WrittenComplaintSerializer,
)
from agency.api.filters import LineIdFilter, StopIdFilter
from agency.api.ridership import RidershipViewSet
from agency.api.sheets import SheetUploadSerializer
from agency.complaints.actions import HANDLERS, choose_run
from agency.complaints.callers import CALLER_READERS, erase_caller, may_see_callers
from agency.complaints.events import history_of
from agency.complaints.importing import KIND, import_complaints
from agency.complaints.merging import merge
from agency.complaints.replies import Reply, draft_reply, mark_replied, send_reply
from agency.complaints.runs import runs_of
from agency.complaints.search import search_complaints
from agency.complaints.sightings import sightings_of
from agency.core.languages import current_language
from agency.core.roles import OFFICE_STAFF, Role
from agency.models.complaints import Complaint, ComplaintQuerySet


class ComplaintFilter(filters.FilterSet):
    search = filters.CharFilter(method="by_words", help_text=_("Words of the place, the note or the reference."))
    state = filters.MultipleChoiceFilter(choices=Complaint.State.choices, distinct=False)
    stop = StopIdFilter("stop", help_text=_("A stop's id."))
    line = LineIdFilter("line", help_text=_("A line's id."))
    due_by = filters.DateFilter("due_date", "lte")

    class Meta:
        model = Complaint
        fields = ["category", "urgency", "survey", "reference", "verdict"]

    def by_words(self, found: ComplaintQuerySet, name: str, text: str) -> ComplaintQuerySet:
        return search_complaints(found, text, by_caller=bool(self.request and may_see_callers(self.request.user)))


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
    read_roles: tuple[Role, ...] = OFFICE_STAFF
    write_roles: tuple[Role, ...] = HANDLERS

    def get_serializer_class(self) -> type[ComplaintSerializer]:
        return WrittenComplaintSerializer if self.action in ("create", "partial_update") else ComplaintSerializer

    @extend_schema(responses={201: WrittenComplaintSerializer, 200: WrittenComplaintSerializer})
    def create(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        """Log a complaint. If one has that `reference` already, the answer is 200 with that one, unchanged."""
        written = WrittenComplaintSerializer(data=request.data, context=self.get_serializer_context())
        written.is_valid(raise_exception=True)
        written.save()
        return Response(written.data, 201 if written.is_new else 200, headers=self.get_success_headers(written.data))

    @extend_schema(request=ComplaintClosingSerializer)
    @action(["post"], detail=True)
    def close(self, request: Request, pk: str) -> Response:
        """Close it with a verdict. The note is its outcome."""
        complaint, sent = self.get_object(), _valid(ComplaintClosingSerializer(data=request.data))
        return self._answer(complaints.close(complaint, request.user, sent["note"], sent["verdict"]))

    @extend_schema(request=ComplaintRemarkSerializer)
    @action(["post"], detail=True)
    def reopen(self, request: Request, pk: str) -> Response:
        """Ask for another visit to a checked or closed complaint."""
        complaint, sent = self.get_object(), _valid(ComplaintRemarkSerializer(data=request.data))
        return self._answer(complaints.reopen(complaint, request.user, sent["note"]))

    @extend_schema(request=ComplaintMergeSerializer)
    @action(["post"], detail=True)
    def merge(self, request: Request, pk: str) -> Response:
        """Close it as a duplicate of another, whose verdict it will take."""
        complaint, sent = self.get_object(), _valid(ComplaintMergeSerializer(data=request.data))
        return self._answer(merge(complaint, sent["into"], request.user))

    @extend_schema(request=None)
    @action(["post"], detail=True, write_roles=CALLER_READERS)
    def erase(self, request: Request, pk: str) -> Response:
        """Erase the caller's name and contact."""
        return self._answer(erase_caller(self.get_object(), request.user))

    @extend_schema(responses=PossibleRunSerializer(many=True))
    @action(detail=True, pagination_class=None, filter_backends=[])
    def runs(self, request: Request, pk: str) -> Response:
        """The runs that it may have been, with what the operator's report and record say of each."""
        return Response(PossibleRunSerializer(runs_of(self.get_object()), many=True).data)

    @extend_schema(request=RunChoiceSerializer)
    @runs.mapping.post
    def choose_run(self, request: Request, pk: str) -> Response:
        """Say which run it was."""
        complaint, sent = self.get_object(), _valid(RunChoiceSerializer(data=request.data))
        return self._answer(choose_run(complaint, request.user, sent["run"]))

    @extend_schema(parameters=[ReplyLanguageSerializer], responses=ReplySerializer)
    @action(detail=True, read_roles=HANDLERS, filter_backends=[])
    def reply(self, request: Request, pk: str) -> Response:
        """A draft of the reply to the caller."""
        sent = _valid(ReplyLanguageSerializer(data=request.query_params))
        return Response(self._draft(self.get_object(), sent)._asdict())

    @extend_schema(request=GivenReplySerializer)
    @reply.mapping.post
    def give_reply(self, request: Request, pk: str) -> Response:
        """Email the reply, or mark it as given in another way."""
        complaint, sent = self.get_object(), _valid(GivenReplySerializer(data=request.data))
        if not sent["send"]:
            mark_replied(complaint, request.user)
        elif may_see_callers(request.user):
            draft = self._draft(complaint, sent)
            send_reply(complaint, Reply(sent.get("subject", draft.subject), sent.get("text", draft.text)), request.user)
        else:
            raise PermissionDenied(_("Only complaints staff can write to a caller."))
        return self._answer(complaint)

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
        imported = SheetUploadSerializer(data=request.data).load(partial(import_complaints, user=request.user), KIND)
        return Response(imported._asdict())

    def _answer(self, complaint: Complaint) -> Response:
        return Response(self.get_serializer(complaint).data)

    def _draft(self, complaint: Complaint, sent: dict[str, Any]) -> Reply:
        language = sent.get("language") or current_language()
        return draft_reply(complaint, language, by_name=may_see_callers(self.request.user))


def _valid(serializer: Serializer[Any]) -> dict[str, Any]:
    serializer.is_valid(raise_exception=True)
    return dict(serializer.validated_data)


def register(router: BaseRouter) -> None:
    router.register("complaints", ComplaintViewSet, basename="api-complaint")
    router.register("ridership", RidershipViewSet, basename="api-ridership")
