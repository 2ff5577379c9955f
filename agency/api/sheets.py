"""Spreadsheets sent to the API."""

import dataclasses
from collections.abc import Callable
from typing import Any, TypeVar

from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from agency.models.sheets import SheetMapping
from agency.spreadsheets import Ambiguous, Choices, Outline
from agency.spreadsheets.choices import OPTIONS
from agency.spreadsheets.errors import UnknownColumns, UnknownWords
from agency.spreadsheets.reading import check_size
from agency.spreadsheets.times import FORMATS

_Result = TypeVar("_Result")


class SheetUploadSerializer(serializers.Serializer[Any]):
    file = serializers.FileField(help_text=_("xlsx, xls, ods or CSV."))
    date_order = serializers.ChoiceField(["dmy", "mdy"], required=False, help_text=_("For dates like 01/02/2026."))
    decimal_mark = serializers.ChoiceField(
        [".", ","], required=False, help_text=_("For numbers like 1.200: the mark before the decimals.")
    )
    sheet = serializers.CharField(required=False, trim_whitespace=False, help_text=_("The title of the sheet to read."))
    time_format = serializers.ChoiceField(FORMATS, required=False, help_text=_("For times like 0.25 or 8.75."))
    columns = serializers.JSONField(
        required=False, help_text=_('Which column is which, as JSON: `{"Giorno": "date", "Turno": "ignore"}`.')
    )
    words = serializers.JSONField(
        required=False, help_text=_('What the words of each column mean, as JSON: `{"status": {"Fatta": "ran"}}`.')
    )

    def validate_columns(self, columns: Any) -> Any:
        if not _is_texts(columns):
            raise serializers.ValidationError(_("Give an object with a key for each title."))
        return columns

    def validate_words(self, words: Any) -> Any:
        if not isinstance(words, dict) or not all(map(_is_texts, words.values())):
            raise serializers.ValidationError(_("Give an object for each column, with a meaning for each word."))
        return words

    def load(
        self, reader: Callable[[bytes, str, Choices], _Result], kind: str = "", *, remember: bool = True
    ) -> _Result:
        """The result of `reader(data, name, choices)`. A question is answered with 400 and the option to set.

        The columns and words are remembered for the next file of that `kind`.
        """
        self.is_valid(raise_exception=True)
        sent, outline = self.validated_data, Outline()
        upload = sent["file"]
        check_size(upload.size, upload.name)
        given = Choices(**{name: sent[name] for name in (*OPTIONS, "columns", "words") if name in sent})
        choices = dataclasses.replace(SheetMapping.added_to(given, kind), outline=outline)
        try:
            result = reader(upload.read(), upload.name, choices)
        except (Ambiguous, UnknownColumns, UnknownWords) as question:
            raise serializers.ValidationError({"detail": str(question), **_asked(question, outline)}) from None
        if remember:
            SheetMapping.remember(kind, outline)
        return result


def _is_texts(value: Any) -> bool:
    return isinstance(value, dict) and all(isinstance(text, str) for text in value.values())


def _asked(question: Ambiguous | UnknownColumns | UnknownWords, outline: Outline) -> dict[str, Any]:
    if isinstance(question, Ambiguous):
        return {"option": question.option, "alternatives": _labelled(dict(question.alternatives))}
    if isinstance(question, UnknownColumns):
        keys = {key: outline.labels.get(key, _("Not read")) for key in question.keys}
        titles = [question.title] if question.title else outline.unread
        return {"option": "columns", "titles": titles, "alternatives": _labelled(keys)}
    words = [{"column": key, "word": word, "alternatives": _labelled(its)} for key, word, its in question.words]
    return {"option": "words", "words": words}


def _labelled(labels: Any) -> list[dict[str, str]]:
    return [{"value": value, "label": str(label)} for value, label in labels.items()]
