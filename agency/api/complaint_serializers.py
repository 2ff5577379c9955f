from typing import Any

from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from agency.complaints import edit, log
from agency.complaints.sightings import Sighting
from agency.lib.clock import format_time
from agency.models import Line, Stop
from agency.models.complaints import LONGEST_NOTE, Complaint


class PlaceField(serializers.SlugRelatedField[Any]):
    def __init__(self, model: type[Line | Stop]) -> None:
        super().__init__(
            "gtfs_id", queryset=model.objects.all(), required=False, allow_null=True, help_text=_("Its id.")
        )

    def to_internal_value(self, data: Any) -> Any:
        return super().to_internal_value(serializers.CharField(trim_whitespace=False).run_validation(data))


class ComplaintSerializer(serializers.ModelSerializer[Complaint]):
    url = serializers.HyperlinkedIdentityField("api-complaint-detail")
    stop = PlaceField(Stop)
    line = PlaceField(Line)
    place = serializers.CharField(read_only=True)
    retired = serializers.BooleanField(
        source="is_retired", read_only=True, help_text=_("The current feed no longer has its stop or its line.")
    )

    class Meta:
        model = Complaint
        read_only_fields = ["survey", "state", "visit", "left_out_on", "left_out_reason", "outcome", "logged_at"]
        fields = [
            *["id", "url", "stop", "line", "place", "retired"],
            *["category", "note", "least_stay", "due_date", "urgency", "reference"],
            *read_only_fields,
        ]
        extra_kwargs = {"least_stay": {"help_text": _("In minutes. With 0, any stay will do.")}}

    def create(self, validated_data: dict[str, Any]) -> Complaint:
        return log(self.context["request"].user, **validated_data)

    def update(self, instance: Complaint, validated_data: dict[str, Any]) -> Complaint:
        return edit(instance, self.context["request"].user, **validated_data)


class ComplaintRemarkSerializer(serializers.Serializer[Any]):
    note = serializers.CharField(default="", allow_blank=True, max_length=LONGEST_NOTE)


class ComplaintEventSerializer(serializers.Serializer[Any]):
    at = serializers.DateTimeField()
    user = serializers.CharField(help_text=_("Empty where Stopcheck acted by itself."))
    action = serializers.CharField()
    summary = serializers.CharField()
    details = serializers.ListField(child=serializers.CharField())


class ComplaintSightingSerializer(serializers.Serializer[Any]):
    line = serializers.CharField(source="line.gtfs_id", allow_null=True)
    trip_id = serializers.CharField(source="due.trip_id", allow_null=True)
    due = serializers.SerializerMethodField(help_text=_("Null for a bus that was not on the list."))
    seen = serializers.SerializerMethodField(help_text=_("Null for a run that was not seen."))
    minutes_late = serializers.IntegerField(allow_null=True)
    observation = serializers.UUIDField(source="seen.key", allow_null=True)
    did_not_stop = serializers.BooleanField(source="seen.did_not_stop", default=False)
    left_early = serializers.BooleanField(source="seen.left_early", default=False)
    turned_short = serializers.BooleanField(source="seen.turned_short", default=False)
    note = serializers.CharField(source="seen.note", default="")

    def get_due(self, sighting: Sighting) -> str | None:
        return format_time(sighting.due.time) if sighting.due else None

    def get_seen(self, sighting: Sighting) -> str | None:
        return format_time(sighting.seen.time) if sighting.seen else None


class ComplaintImportSerializer(serializers.Serializer[Any]):
    added = serializers.IntegerField()
    known = serializers.IntegerField(help_text=_("Rows that were imported before."))
    closed = serializers.IntegerField(help_text=_("Rows left out because the file calls them closed."))
    warnings = serializers.ListField(child=serializers.CharField())
