from typing import Any, cast

from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.http import HttpResponse
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import mixins, status, viewsets
from rest_framework.decorators import action
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.request import Request
from rest_framework.response import Response

from agency.core.roles import OFFICE_STAFF, Role
from agency.models import Job
from routing.api.documents import PLAN_FILE, PLAN_GEOJSON
from routing.api.serializers import PlanJobSerializer, PlannedVisitSerializer, PlanRequestSerializer, PlanSerializer
from routing.exports.plan_json import explained_visits, plan_document
from routing.exports.responses import calendar_file, csv_file
from routing.models import Plan
from routing.plans.access import PLAN_READERS, sees_every_route, visible_plans, visible_routes
from routing.plans.dates import next_plan_date
from routing.plans.filters import PlanFilter
from routing.plans.publishing import publish_draft
from routing.tasks import plan_routes, request_plan


class _AnyAccept(DefaultContentNegotiation):
    """A file has one type, whatever was asked for, and an error is JSON."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: str | None = None) -> Any:
        return renderers[0], renderers[0].media_type


@extend_schema_view(list=extend_schema(summary="List plans, latest day first"))
class PlanViewSet(mixins.ListModelMixin, viewsets.GenericViewSet[Plan]):
    """Office staff get every version. A controller gets the published plans in which they have a route."""

    queryset = Plan.objects.none()  # tells the schema the model
    serializer_class = PlanSerializer
    filter_backends = [DjangoFilterBackend]
    filterset_class = PlanFilter
    read_roles = PLAN_READERS
    write_roles = (Role.PLANNER,)

    def get_queryset(self) -> QuerySet[Plan]:
        return visible_plans(self.request.user)

    @extend_schema(summary="Get a plan with its routes", responses={200: PLAN_FILE})
    def retrieve(self, request: Request, **kwargs: Any) -> Response:
        """The plan file that `stopcheck plan` writes. A controller gets only their own route, and no totals."""
        plan = self.get_object()
        document = plan_document(plan, visible_routes(request.user, plan), totals=sees_every_route(request.user))
        return Response({"id": plan.pk, "version": plan.version, "status": plan.status, **document})

    @extend_schema(summary="Get a plan as GeoJSON", responses={200: PLAN_GEOJSON})
    @action(detail=True)
    def geojson(self, request: Request, **kwargs: Any) -> Response:
        """Walks and rides as lines, and the places as points. A controller gets only their own route."""
        from routing.exports.plan_geojson import plan_geojson  # geopandas is slow to load

        plan = self.get_object()
        return Response(plan_geojson(plan, visible_routes(request.user, plan)))

    @extend_schema(summary="Get a plan as CSV", responses={(200, "text/csv"): OpenApiTypes.STR})
    @action(detail=True, content_negotiation_class=_AnyAccept)
    def csv(self, request: Request, **kwargs: Any) -> HttpResponse:
        """A row for each walk, ride, visit and break. A controller gets only their own."""
        plan = self.get_object()
        return csv_file(plan, visible_routes(request.user, plan))

    @extend_schema(summary="Get a plan as iCalendar", responses={(200, "text/calendar"): OpenApiTypes.STR})
    @action(detail=True, content_negotiation_class=_AnyAccept)
    def calendar(self, request: Request, **kwargs: Any) -> HttpResponse:
        """An event for each visit. A controller gets only their own."""
        plan = self.get_object()
        return calendar_file(plan, visible_routes(request.user, plan), everyone=sees_every_route(request.user))

    @extend_schema(summary="Explain a plan's visits", responses=PlannedVisitSerializer(many=True))
    @action(detail=True, pagination_class=None, filter_backends=[], read_roles=OFFICE_STAFF)
    def visits(self, request: Request, **kwargs: Any) -> Response:
        """For office staff."""
        return Response(explained_visits(visible_routes(request.user, self.get_object())))

    @extend_schema(summary="Publish a draft", request=None)
    @action(detail=True, methods=["post"], read_roles=OFFICE_STAFF)
    def publish(self, request: Request, **kwargs: Any) -> Response:
        """For planners. A draft that the day has overtaken is refused, with the cause."""
        plan = self.get_object()
        publish_draft(plan)
        return Response(self.get_serializer(plan).data)

    @extend_schema(summary="Plan a day", request=PlanRequestSerializer, responses={202: PlanJobSerializer})
    def create(self, request: Request) -> Response:
        """For planners. Queues the work that "Plan now" does, and answers with the job to follow.

        A day that is under way keeps what has been done, and goes on from the present time.
        """
        asked = PlanRequestSerializer(data=request.data)
        asked.is_valid(raise_exception=True)
        job = request_plan(asked.validated_data.get("date") or next_plan_date(), cast(User, request.user))
        body = PlanJobSerializer(job, context=self.get_serializer_context()).data
        return Response(body, status.HTTP_202_ACCEPTED, headers={"Location": body["url"]})


@extend_schema(tags=["plans"])
@extend_schema_view(
    list=extend_schema(summary="List planning jobs, latest first"),
    retrieve=extend_schema(summary="Follow a planning job"),
)
class PlanJobViewSet(viewsets.ReadOnlyModelViewSet[Job]):
    """For office staff. The nightly jobs are here too."""

    queryset = Job.objects.filter(task=plan_routes.name)
    serializer_class = PlanJobSerializer
    filter_backends = [DjangoFilterBackend]
    filterset_fields = ["status"]
    read_roles = OFFICE_STAFF
