"""The fields in which a complaint or a pin names its time and days."""

from typing import Any

from django.utils.translation import gettext_lazy as _
from rest_framework import serializers


class TimedSerializer(serializers.Serializer[Any]):
    """Put it before ModelSerializer among the bases, and list its three fields in `Meta.fields`."""

    time_from = serializers.TimeField(
        required=False, allow_null=True, help_text=_("The time of the run to check, or the start of a span.")
    )
    time_to = serializers.TimeField(
        required=False, allow_null=True, help_text=_("The end of the span. One before its start is on the next day.")
    )
    weekdays = serializers.ListField(
        child=serializers.IntegerField(min_value=0, max_value=6),
        required=False,
        help_text=_("0 is Monday. With none, any day will do."),
    )

    def validate_weekdays(self, weekdays: list[int]) -> list[int]:
        return sorted(set(weekdays))

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        first, last = (attrs.get(name, getattr(self.instance, name, None)) for name in ("time_from", "time_to"))
        if first is None and last is not None:
            raise serializers.ValidationError({"time_to": _("Give the time at which the span starts too.")})
        return attrs
