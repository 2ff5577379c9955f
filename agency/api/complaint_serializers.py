from typing import Any

from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from agency.api.common import IdField, id_today
from agency.api.timing import TimedSerializer
from agency.complaints import edit
from agency.complaints.callers import CALLER_FIELDS, may_see_callers
from agency.complaints.references import check_reference, log_once
from agency.complaints.runs import PossibleRun, Recorded, Reported
from agency.complaints.sightings import Sighting, Unseen
from agency.core.languages import LANGUAGE_CHOICES
from agency.lib.clock import format_time
from agency.models import Line, Stop
from agency.models.complaints import LONGEST_NOTE, Complaint
from agency.network.identity import ids_on, line_with_id, stop_with_id


class PlaceField(serializers.SlugRelatedField[Any]):
    """A stop or a line by its id in the feed in force."""

    def __init__(self, model: type[Line | Stop]) -> None:
        super().__init__(
            "gtfs_id", queryset=model.objects.all(), required=False, allow_null=True, help_text=_("Its id.")
        )
        self._with_id = stop_with_id if model is Stop else line_with_id

    def to_internal_value(self, data: Any) -> Any:
        gtfs_id = serializers.CharField(trim_whitespace=False).run_validation(data)
        return self._with_id(gtfs_id) or self.fail("does_not_exist", slug_name="gtfs_id", value=gtfs_id)

    def to_representation(self, value: Any) -> str:
        return id_today(value, self.context)


class ComplaintSerializer(TimedSerializer, serializers.ModelSerializer[Complaint]):
    """Only complaints staff and administrators get or set `caller_name` and `caller_contact`."""

    url = serializers.HyperlinkedIdentityField("api-complaint-detail")
    stop = PlaceField(Stop)
    line = PlaceField(Line)
    place = serializers.CharField(read_only=True)
    retired = serializers.BooleanField(
        source="is_retired", read_only=True, help_text=_("The current feed no longer has its stop or its line.")
    )
    verdict = serializers.CharField(
        read_only=True, help_text=_("upheld, not_upheld or undecided. Empty until it is closed with one.")
    )
    left_out_shift = serializers.SerializerMethodField(help_text=_("The start and end of a shift that would reach it."))

    class Meta:
        model = Complaint
        read_only_fields = [
            *["survey", "state", "visit", "left_out_on", "left_out_reason", "outcome", "logged_at"],
            *["run", "verdict", "closed_at", "replied_at", "merged_into", "caller_erased_at"],
        ]
        fields = [
            *["id", "url", "stop", "line", "place", "retired"],
            *["category", "note", "least_stay", "due_date", "urgency", "reference"],
            *["time_from", "time_to", "weekdays", "happened_on", "happened_at", "vehicle", *CALLER_FIELDS],
            *read_only_fields,
            "left_out_shift",
        ]
        extra_kwargs = {"least_stay": {"help_text": _("In minutes. With 0, any stay will do.")}}

    def get_fields(self) -> dict[str, Any]:
        fields = super().get_fields()
        if getattr(self.context.get("view"), "swagger_fake_view", False) or "request" not in self.context:
            return fields  # for the schema
        if may_see_callers(self.context["request"].user):
            return fields
        return {name: field for name, field in fields.items() if name not in CALLER_FIELDS}

    def get_left_out_shift(self, complaint: Complaint) -> list[str] | None:
        return [format_time(seconds) for seconds in complaint.left_out_shift] if complaint.left_out_shift else None


class WrittenComplaintSerializer(ComplaintSerializer):
    ignored_fields = serializers.SerializerMethodField(
        help_text=_("The fields that were sent and not stored: unknown, not yours to set, or of a repeated reference.")
    )

    class Meta(ComplaintSerializer.Meta):
        fields = [*ComplaintSerializer.Meta.fields, "ignored_fields"]

    is_new = False

    def create(self, validated_data: dict[str, Any]) -> Complaint:
        complaint, self.is_new = log_once(self.context["request"].user, **validated_data)
        return complaint

    def update(self, instance: Complaint, validated_data: dict[str, Any]) -> Complaint:
        check_reference(validated_data.get("reference", ""), instance)
        return edit(instance, self.context["request"].user, **validated_data)

    def get_ignored_fields(self, complaint: Complaint) -> list[str]:
        taken = self.validated_data
        stored = {name for name in taken if name == "reference" or getattr(complaint, name) == taken[name]}
        return sorted(set(self.initial_data) - stored)


class ComplaintRemarkSerializer(serializers.Serializer[Any]):
    note = serializers.CharField(default="", allow_blank=True, max_length=LONGEST_NOTE)


class ComplaintClosingSerializer(ComplaintRemarkSerializer):
    verdict = serializers.ChoiceField(Complaint.Verdict.choices, default=Complaint.Verdict.UNDECIDED.value)


class ComplaintMergeSerializer(serializers.Serializer[Any]):
    into = serializers.PrimaryKeyRelatedField(
        queryset=Complaint.objects.all(), pk_field=serializers.IntegerField(), help_text=_("The complaint that stays.")
    )


class RunChoiceSerializer(serializers.Serializer[Any]):
    run = serializers.CharField(help_text=_("The `key` of one of the runs that it may have been."))


class PossibleRunSerializer(serializers.Serializer[Any]):
    key = serializers.CharField()
    date = serializers.DateField(help_text=_("Its service day."))
    trip_id = serializers.CharField()
    trip_start = serializers.SerializerMethodField()
    line = serializers.SerializerMethodField()
    headsign = serializers.CharField()
    due = serializers.SerializerMethodField()
    report = serializers.ChoiceField(Reported.choices, source="operator.report")
    record = serializers.ChoiceField(Recorded.choices, source="operator.record")
    recorded = serializers.SerializerMethodField(help_text=_("When the operator's record has it at the stop."))
    minutes_late = serializers.IntegerField(allow_null=True)
    vehicle = serializers.CharField(source="operator.vehicle")
    seen = serializers.SerializerMethodField(help_text=_("When a controller saw it there."))

    def get_trip_start(self, run: PossibleRun) -> str:
        return format_time(run.trip_start)

    def get_line(self, run: PossibleRun) -> str:
        return ids_on(run.date).id_of(run.line)

    def get_due(self, run: PossibleRun) -> str:
        return format_time(run.time)

    def get_recorded(self, run: PossibleRun) -> str | None:
        return None if run.operator.time is None else format_time(run.operator.time)

    def get_seen(self, run: PossibleRun) -> str | None:
        return format_time(run.seen.time) if run.seen else None


class ReplyLanguageSerializer(serializers.Serializer[Any]):
    language = serializers.ChoiceField(LANGUAGE_CHOICES, required=False)


class ReplySerializer(serializers.Serializer[Any]):
    subject = serializers.CharField()
    text = serializers.CharField()


class GivenReplySerializer(ReplyLanguageSerializer):
    send = serializers.BooleanField(default=False, help_text=_("Email it. Otherwise it is only marked as given."))
    subject = serializers.CharField(required=False, max_length=200, help_text=_("In place of the draft's."))
    text = serializers.CharField(required=False, max_length=3 * LONGEST_NOTE, help_text=_("In place of the draft's."))


class ComplaintEventSerializer(serializers.Serializer[Any]):
    at = serializers.DateTimeField()
    user = serializers.CharField(help_text=_("Empty where Stopcheck acted by itself."))
    action = serializers.CharField()
    summary = serializers.CharField()
    details = serializers.ListField(child=serializers.CharField())


class ComplaintSightingSerializer(serializers.Serializer[Any]):
    line = IdField(allow_null=True)
    trip_id = serializers.CharField(source="due.trip_id", allow_null=True)
    due = serializers.SerializerMethodField(help_text=_("Null for a bus that was not on the list."))
    seen = serializers.SerializerMethodField(help_text=_("Null for a run that was not seen."))
    unseen = serializers.ChoiceField(Unseen.choices, allow_null=True, help_text=_("What a null `seen` means."))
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
