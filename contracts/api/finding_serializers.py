from typing import Any

from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from agency.api.common import IdField
from agency.api.visits import ServiceTimeField
from agency.lib.clock import format_time
from contracts.api.common import ObjectField
from contracts.decisions.dossiers import Dossier, dossiers_of
from contracts.decisions.reasons import STOCK_REASONS
from contracts.findings.wording import why
from contracts.models.findings import CheckedRun, Finding
from contracts.models.notices import Answer, Attachment
from contracts.notices.answers import LONGEST_REASON

_MOST_AT_ONCE = 1000


class AttachmentSerializer(serializers.ModelSerializer[Attachment]):
    class Meta:
        model = Attachment
        fields = ["id", "name", "sha256", "added_at", "added_by"]


class HearingSerializer(serializers.Serializer[Dossier]):
    """What the operator did about a finding."""

    response = serializers.CharField(help_text=_("`unsent`, `awaited`, `silent`, `admitted` or `contested`."))
    notice = serializers.IntegerField(source="notice.pk", allow_null=True)
    answer_by = serializers.DateField(source="notice.answer_by", allow_null=True)
    received_on = serializers.DateField(source="answer.received_on", allow_null=True)
    reason = serializers.CharField(source="answer.reason", default="")
    admitted_late = serializers.IntegerField(help_text=_("How many of its runs were first admitted after closing."))
    waived = serializers.IntegerField(help_text=_("How many of those count as reported misses."))
    waiver = serializers.CharField(source="waiver.reason", default="")
    later_times = serializers.SerializerMethodField(help_text=_("Whether a record gave new times after the notice."))

    def get_later_times(self, dossier: Dossier) -> bool:
        return bool(dossier.later_times)


class FindingSerializer(serializers.ModelSerializer[Finding]):
    kind = serializers.CharField(help_text=_("`hidden`, or `seen_anyway` for a run reported cancelled but seen."))
    state = serializers.CharField(
        help_text=_("`open`, `query`, `changed`, `confirmed`, `dismissed`, `flagged` or `lapsed`.")
    )
    line = IdField()
    time = ServiceTimeField()
    runs = serializers.SerializerMethodField(help_text=_("Each run's trip id and start. `count` of them are missing."))
    evidence = serializers.ListField(
        child=ObjectField(), help_text=_("One entry a visit, with times in seconds of the service day.")
    )
    why = serializers.SerializerMethodField(help_text=_("The evidence in words."))
    operator = serializers.SerializerMethodField()
    attachments = AttachmentSerializer(many=True)

    class Meta:
        model = Finding
        fields = [
            *("id", "kind", "state", "date", "time", "line", "headsign", "runs", "count", "evidence", "fingerprint"),
            *("reason", "reviewed_by", "reviewed_at", "chance", "firm", "why", "operator", "attachments"),
        ]

    def get_runs(self, finding: Finding) -> list[list[str]]:
        return [[trip_id, format_time(start)] for trip_id, start in finding.runs]

    def get_why(self, finding: Finding) -> str:
        return why(finding.evidence, finding.count, finding.chance)

    @extend_schema_field(HearingSerializer)
    def get_operator(self, finding: Finding) -> dict[str, Any]:
        context: Any = self.context
        if "dossiers" not in context:  # a whole page's are read at once
            shown: Any = self.parent.instance if self.parent else [finding]
            context["dossiers"] = {each.finding.pk: each for each in dossiers_of(shown)}
        return HearingSerializer(context["dossiers"][finding.pk]).data


class _DecisionSerializer(serializers.Serializer[Any]):
    decision = serializers.ChoiceField(Finding.Decision.choices)
    reason = serializers.CharField(max_length=2000, default="", help_text=_("Needed, unless there is a `stock` one."))
    stock = serializers.ChoiceField(list(STOCK_REASONS), required=False, help_text=_("The key of a stock reason."))

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if not attrs["reason"] and "stock" not in attrs:
            raise serializers.ValidationError(
                {"reason": [self.fields["reason"].error_messages["required"]]}, "required"
            )
        return attrs


class ReviewSerializer(_DecisionSerializer):
    fingerprint = serializers.CharField(default="", help_text=_("If given, the evidence must still have this one."))


def _ids() -> serializers.ListField:
    return serializers.ListField(child=serializers.IntegerField(min_value=1, max_value=2**62), max_length=_MOST_AT_ONCE)


class BulkReviewSerializer(_DecisionSerializer):
    findings = _ids()
    fingerprints = serializers.DictField(
        child=serializers.CharField(), default=dict, help_text=_("By id, those that the evidence must still have.")
    )


class WaiverSerializer(serializers.Serializer[Any]):
    reason = serializers.CharField(max_length=2000)


class BulkWaiverSerializer(WaiverSerializer):
    findings = _ids()


class StockReasonSerializer(serializers.Serializer[Any]):
    key = serializers.CharField()
    decision = serializers.ChoiceField(Finding.Decision.choices)
    text = serializers.CharField()


class AnswerSerializer(serializers.Serializer[Any]):
    position = serializers.ChoiceField(Answer.Position.choices)
    reason = serializers.CharField(max_length=LONGEST_REASON, default="", allow_blank=True)
    received_on = serializers.DateField(required=False, help_text=_("By default today."))


class AttachSerializer(serializers.Serializer[Any]):
    file = serializers.FileField()


class CheckedRunSerializer(serializers.ModelSerializer[CheckedRun]):
    line = IdField()
    trip_start = ServiceTimeField()
    visit = serializers.IntegerField(source="visit_id")
    due = ServiceTimeField()
    seen = ServiceTimeField(allow_null=True)

    class Meta:
        model = CheckedRun
        fields = ["date", "line", "trip_id", "trip_start", "visit", "stop_name", "due", "seen", "verdict", "ground"]
