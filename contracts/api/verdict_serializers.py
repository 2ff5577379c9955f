from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from agency.network.feeds import today
from agency.network.identity import ids_on
from contracts.api.common import MonthField
from contracts.findings.hiding import Range
from contracts.verdict.control import Basis
from contracts.verdict.doubts import Doubt, Reason
from contracts.verdict.evidence import Evidence, Figures, Period
from contracts.verdict.judging import Answer, Grounds, Verdict
from contracts.verdict.recommendation import Recommendation, recommend
from contracts.verdict.remedies import Remedies, lines_where_hiding_pays, remedies_for


class ForecastRangeSerializer(serializers.Serializer[Range[float]]):
    estimate = serializers.FloatField()
    low = serializers.FloatField()
    high = serializers.FloatField()


class DoubtSerializer(serializers.Serializer[Doubt]):
    reason = serializers.ChoiceField([reason.value for reason in Reason])
    text = serializers.CharField()


class FinesVerdictSerializer(serializers.Serializer[Verdict]):
    """What two fines lead to at a given control. Shares run from 0 to 1."""

    hiding_pays_on = serializers.ChoiceField([answer.value for answer in Answer], source="answer")
    is_sound = serializers.SerializerMethodField(help_text="Hiding pays nowhere, and there is no doubt.")
    summary = serializers.CharField(source="name")
    doubts = DoubtSerializer(many=True, help_text="Where the forecast leaves what the figures support.")
    currency = serializers.CharField()
    reported_fine = serializers.FloatField(source="play.reported_fine")
    hidden_fine = serializers.FloatField(source="play.hidden_fine")
    control_hours = serializers.FloatField(source="control.hours", help_text="On an average day of the week.")
    control_basis = serializers.ChoiceField([basis.value for basis in Basis], source="control.basis")
    share_watched = serializers.FloatField(source="control.share")
    share_needed = serializers.FloatField(help_text="Hiding pays on a line and hour that is watched less: f/F.")
    share_exposed = serializers.FloatField(source="exposed", help_text="Of the runs, those on which hiding pays.")
    runs_made = serializers.FloatField(source="play.quality")
    misses_reported = serializers.FloatField(source="play.honesty")
    spending_a_run = serializers.FloatField(source="play.investment")
    missed_a_year = serializers.FloatField()
    hidden_a_year = serializers.FloatField()
    risk_a_year = serializers.FloatField()
    operator_cost_a_year = serializers.FloatField()
    utility_a_year = serializers.FloatField()

    def get_is_sound(self, verdict: Verdict) -> bool:
        return verdict.tone == "success"


class RemediesSerializer(serializers.Serializer[Remedies]):
    by_roster = FinesVerdictSerializer(help_text="The same fines, with every line and hour watched enough.")
    added_hours = serializers.FloatField(help_text="A day, at least.")
    by_fine = FinesVerdictSerializer(allow_null=True, help_text="The same control, with a higher hidden fine.")
    never_watched = serializers.FloatField(help_text="The share of the runs for which no fine can make up.")


class ExposedHoursSerializer(serializers.Serializer[Any]):
    line = serializers.CharField(help_text="Its id in the feed in force.")
    line_name = serializers.CharField()
    hour = serializers.IntegerField(help_text="The runs start in the two hours from this one.")
    share_watched = serializers.FloatField()
    runs_a_day = serializers.FloatField()
    exposed_a_day = serializers.FloatField(help_text="Those of them on which hiding pays.")


class MissesSerializer(serializers.Serializer[Figures]):
    missed = ForecastRangeSerializer(help_text="A share of the runs.")
    reported = ForecastRangeSerializer(allow_null=True, help_text="A share of the misses.")


class ObservedPeriodSerializer(serializers.Serializer[Period]):
    month = MonthField(allow_null=True)
    predicted = MissesSerializer(help_text="At the month's fines and today's control, with figures a fifth off.")
    measured = MissesSerializer(help_text="With 95% intervals.")


class ForecastEvidenceSerializer(serializers.Serializer[Evidence]):
    months = ObservedPeriodSerializer(many=True)
    in_all = ObservedPeriodSerializer()
    refitted_beta = ForecastRangeSerializer(source="refit", allow_null=True, help_text="What a refit would adopt.")


class RecommendationSerializer(serializers.Serializer[Recommendation]):
    """Its ranges are changes from today, in a year."""

    sentences = serializers.ListField(child=serializers.CharField())
    cautions = serializers.ListField(child=serializers.CharField())
    proposed = FinesVerdictSerializer()
    control_cost = ForecastRangeSerializer()
    operator_cost = ForecastRangeSerializer()
    balance = ForecastRangeSerializer()
    runs_made = ForecastRangeSerializer()


class ContractVerdictSerializer(serializers.Serializer[Grounds]):
    verdict = FinesVerdictSerializer(help_text="On the contract's newest fines, at the control that the agency has.")
    remedies = serializers.SerializerMethodField()
    where_hiding_pays = serializers.SerializerMethodField(help_text="Empty until there are 14 days of visits.")
    evidence = ForecastEvidenceSerializer(allow_null=True)
    recommendation = serializers.SerializerMethodField()

    @extend_schema_field(RemediesSerializer(allow_null=True))
    def get_remedies(self, grounds: Grounds) -> dict[str, Any] | None:
        remedies = remedies_for(grounds, grounds.verdict)
        return RemediesSerializer(remedies).data if remedies else None

    @extend_schema_field(ExposedHoursSerializer(many=True))
    def get_where_hiding_pays(self, grounds: Grounds) -> list[dict[str, Any]]:
        ids = ids_on(today())
        return [
            {
                "line": ids.id_of(row.line),
                "line_name": row.line.name,
                "hour": hour,
                "share_watched": own.share,
                "runs_a_day": own.runs,
                "exposed_a_day": own.exposed,
            }
            for row in lines_where_hiding_pays(grounds.verdict)
            for hour, own in row.bands.items()
            if row.line and own and own.exposed
        ]

    @extend_schema_field(RecommendationSerializer)
    def get_recommendation(self, grounds: Grounds) -> dict[str, Any]:
        return RecommendationSerializer(recommend(grounds)).data
