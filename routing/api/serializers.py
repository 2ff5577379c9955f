import datetime
from typing import Any

from rest_framework import serializers
from rest_framework.reverse import reverse

from agency.models import Job
from routing.api.documents import FAILED_PARTS, SCHEDULED_GAIN
from routing.models import Plan
from routing.plans.access import sees_every_route

_TOTALS = [
    "prize",
    "bound",
    "scheduled_prize",
    "undiscounted_prize",
    "services_checked",
    "services_in_scope",
    "lines_checked",
    "lines_in_scope",
    "greedy_prize",
    "gain_over_greedy",
    "scheduled_gain_over_greedy",
    "runs_watched",
    "runs_in_scope",
    "greedy_runs_watched",
    "failed_parts",
]


class PlanSerializer(serializers.ModelSerializer[Plan]):
    """A plan without its routes. Its figures tell of every route, so only office staff get them."""

    url = serializers.HyperlinkedIdentityField("api-plan-detail")
    geojson = serializers.HyperlinkedIdentityField("api-plan-geojson")
    gain_over_greedy = serializers.FloatField(
        required=False,
        allow_null=True,
        help_text="The share by which the prize beats the greedy rule's, on mean travel times.",
    )
    scheduled_gain_over_greedy = serializers.FloatField(required=False, allow_null=True, help_text=SCHEDULED_GAIN)
    failed_parts = serializers.ListField(child=serializers.CharField(), required=False, help_text=FAILED_PARTS)

    class Meta:
        model = Plan
        fields = ["id", "url", "geojson", "date", "version", "status", "created_at", "feed", *_TOTALS]
        read_only_fields = ["date", "version", "status", "created_at", "feed"]
        extra_kwargs = {name: {"required": False} for name in _TOTALS}

    def to_representation(self, plan: Plan) -> dict[str, Any]:
        hidden = () if sees_every_route(self.context["request"].user) else _TOTALS
        return {name: value for name, value in super().to_representation(plan).items() if name not in hidden}


class PlannedVisitSerializer(serializers.Serializer[dict[str, Any]]):
    """Why a plan holds a visit, and what became of it."""

    visit = serializers.IntegerField(allow_null=True, help_text="Its id among the visits, once it is published.")
    status = serializers.CharField(allow_null=True, help_text="The status of that visit.")
    controller = serializers.CharField()
    stop = serializers.CharField()
    start = serializers.CharField()
    end = serializers.CharField()
    lines = serializers.ListField(child=serializers.CharField(), help_text="The lines that it checks.")
    nearby = serializers.ListField(child=serializers.CharField(), help_text="The other stops watched from there.")
    runs_watched = serializers.IntegerField(allow_null=True, help_text="Null in the plans of earlier releases.")
    prize = serializers.IntegerField(help_text="Of the stay.")
    line_prize = serializers.IntegerField(required=False, help_text="Of the lines that it is the first to check.")
    undiscounted_prize = serializers.IntegerField(required=False, help_text="Of the stay, with no history.")
    neglect_bonus = serializers.IntegerField(required=False, help_text="A part of the stay's prize.")
    days_since_covered = serializers.IntegerField(required=False, allow_null=True, help_text="Null is never.")
    days_since_visited = serializers.IntegerField(required=False, allow_null=True, help_text="Null is never.")
    complaints = serializers.ListField(child=serializers.IntegerField())
    pinned = serializers.BooleanField()


class PlanRequestSerializer(serializers.Serializer[None]):
    date = serializers.DateField(required=False, help_text="By default, the next day with work to do.")


class PlanJobSerializer(serializers.ModelSerializer[Job]):
    """The making of a plan. Ask again until `status` is `done` or `failed`."""

    url = serializers.HyperlinkedIdentityField("api-plan-job-detail")
    date = serializers.SerializerMethodField()
    progress = serializers.FloatField(read_only=True, help_text="From 0 to 1.")
    plan = serializers.SerializerMethodField(help_text="The plan's address, once the job is done.")

    class Meta:
        model = Job
        fields = ["id", "url", "date", "status", "progress", "message", "error", "plan", "created_at", "finished_at"]
        read_only_fields = fields

    def get_date(self, job: Job) -> datetime.date:
        return datetime.date.fromisoformat(job.params["date"])

    def get_plan(self, job: Job) -> str | None:
        plan = job.result.get("plan")
        return reverse("api-plan-detail", [plan], request=self.context["request"]) if plan else None
