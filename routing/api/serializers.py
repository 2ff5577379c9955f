import datetime

from rest_framework import serializers
from rest_framework.reverse import reverse

from agency.models import Job
from routing.models import Plan


class PlanSerializer(serializers.ModelSerializer[Plan]):
    """A plan's figures, without its routes."""

    url = serializers.HyperlinkedIdentityField("api-plan-detail")
    geojson = serializers.HyperlinkedIdentityField("api-plan-geojson")
    gain_over_greedy = serializers.FloatField(
        read_only=True, allow_null=True, help_text="The share by which the prize beats the greedy rule's."
    )

    class Meta:
        model = Plan
        fields = [
            "id",
            "url",
            "geojson",
            "date",
            "version",
            "status",
            "created_at",
            "feed",
            "prize",
            "bound",
            "scheduled_prize",
            "services_checked",
            "services_in_scope",
            "lines_checked",
            "lines_in_scope",
            "greedy_prize",
            "gain_over_greedy",
        ]
        read_only_fields = fields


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
