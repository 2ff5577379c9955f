"""Spreadsheets sent to the API."""

from collections.abc import Callable
from typing import Any, TypeVar

from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from agency.spreadsheets import Ambiguous, Choices
from agency.spreadsheets.reading import check_size

_Result = TypeVar("_Result")


class SheetUploadSerializer(serializers.Serializer[Any]):
    file = serializers.FileField(help_text=_("CSV or xlsx."))
    date_order = serializers.ChoiceField(["dmy", "mdy"], required=False, help_text=_("For dates like 01/02/2026."))
    decimal_mark = serializers.ChoiceField(
        [".", ","], required=False, help_text=_("For numbers like 1.200: the mark before the decimals.")
    )
    sheet = serializers.CharField(required=False, trim_whitespace=False, help_text=_("The title of the sheet to read."))

    def load(self, reader: Callable[[bytes, str, Choices], _Result]) -> _Result:
        """The result of `reader(data, name, choices)`. An ambiguous file is answered with the option to set."""
        self.is_valid(raise_exception=True)
        sent = self.validated_data
        upload = sent["file"]
        check_size(upload.size, upload.name)
        choices = Choices(sent.get("date_order"), sent.get("decimal_mark"), sent.get("sheet"))
        try:
            return reader(upload.read(), upload.name, choices)
        except Ambiguous as question:
            alternatives = [{"value": value, "label": label} for value, label in question.alternatives]
            answer: dict[str, Any] = {"detail": str(question), "option": question.option, "alternatives": alternatives}
            raise serializers.ValidationError(answer) from None
