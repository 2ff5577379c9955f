from typing import Any

from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from agency.api.common import id_today
from agency.models import Stop
from agency.network.identity import stop_with_id


class StopField(serializers.SlugRelatedField[Stop]):
    """A stop by its id in the feed in force."""

    def __init__(self) -> None:
        super().__init__("gtfs_id", queryset=Stop.objects.all(), help_text=_("The stop's GTFS id."))

    def to_internal_value(self, data: Any) -> Stop:
        stop_id = serializers.CharField(trim_whitespace=False).run_validation(data)
        return stop_with_id(stop_id) or self.fail("does_not_exist", slug_name="gtfs_id", value=stop_id)

    def to_representation(self, value: Any) -> str:
        return id_today(value, self.context)
